/* The clauses that this file cites are those of TS 31.102, unless it names another standard. */
#include "perso/build/identity.h"

#include <stdio.h>

#include "apdu/error.h"
#include "apdu/tlv.h"
#include "codec/layout.h"
#include "codec/services.h"
#include "perso/profile/builtin.h"
#include "perso/profile/lookup.h"
#include "perso/profile/mnc.h"

#define USIM "ADF.USIM/"
#define ISIM "ADF.ISIM/"
#define GSM "DF.GSM/"
#define TEST_NETWORK "00101"

enum {
    MNC_LENGTH_BITS = 0x0F,
    SERVICE_SUPI_NAI = 130,
    ACC_SIZE = 2,
    SPECIAL_CLASSES = 0xF800, /* 11 to 15 */
    TAG_IMS_NAME = 0x80,
};

struct source {
    const struct settings *settings;
    struct identity identity;
};

/* Each writes to the first record of its file, or to all of a transparent one. */
typedef void field_writer(const struct source *source, struct vusim_buffer *out);

/* Overwrites from `offset` on. */
static void put_at(struct vusim_buffer *out, size_t offset, bytes_t bytes)
{
    buffer_extend(out, offset);
    buffer_put(out, bytes);
}

/* TS 102 221 §13.2 */
static void write_iccid(const struct source *source, struct vusim_buffer *out)
{
    uint8_t bytes[ICCID_SIZE];
    code_bcd(setting_text(source->settings, SETTING_ICCID), bytes, sizeof bytes);
    buffer_put(out, BYTES_OF(bytes));
}

static void write_imsi(const struct source *source, struct vusim_buffer *out)
{
    uint8_t bytes[IMSI_SIZE];
    code_imsi(setting_text(source->settings, SETTING_IMSI), bytes);
    buffer_put(out, BYTES_OF(bytes));
}

/* §4.2.15. Classes 0 to 9 are to be spread evenly over subscribers. */
static void write_access_class(const struct source *source, struct vusim_buffer *out)
{
    const char *imsi = source->identity.imsi;
    uint64_t before =
        bytes_to_number(bytes_slice((bytes_t){out->data, out->capacity}, 0, ACC_SIZE));
    uint64_t special = before == UINT16_MAX ? 0 : before & SPECIAL_CLASSES;
    if (imsi[0])
        buffer_put_number(out, special | 1U << (imsi[strlen(imsi) - 1] - '0'), ACC_SIZE);
}

/* §4.2.18. In TS 51.011 the byte is optional, and 2 goes without saying. */
static void write_mnc_length(const struct source *source, struct vusim_buffer *out)
{
    if (out->capacity > AD_MNC_LENGTH || source->identity.mnc_length != 2)
        put_at(out, AD_MNC_LENGTH, BYTES((uint8_t)source->identity.mnc_length));
}

/* §4.2.12 */
static void write_spn(const struct source *source, struct vusim_buffer *out)
{
    put_at(out, 1, setting_bytes(source->settings, SETTING_SPN));
}

/* §4.2.26 */
static void write_msisdn(const struct source *source, struct vusim_buffer *out)
{
    size_t name_size =
        out->capacity > DIALLING_NUMBER_SIZE ? out->capacity - DIALLING_NUMBER_SIZE : 0;
    put_at(out, name_size, setting_bytes(source->settings, SETTING_MSISDN));
}

/* The home network domain name, after `scheme` and the IMSI unless `scheme` is NULL */
static void write_ims_name(const struct identity *identity, const char *scheme,
                           struct vusim_buffer *out)
{
    if (!identity->imsi[0])
        return;
    memset(out->data, 0xFF, out->capacity);
    size_t name = tlv_begin(out, TAG_IMS_NAME);
    if (scheme) {
        buffer_put(out, bytes_of_text(scheme));
        buffer_put(out, bytes_of_text(identity->imsi));
        buffer_put(out, BYTES('@'));
    }
    code_ims_domain(identity->imsi, identity->mnc_length, out);
    tlv_end(out, name);
}

/* TS 23.003 §13.2 */
static void write_domain(const struct source *source, struct vusim_buffer *out)
{
    write_ims_name(&source->identity, NULL, out);
}

/* TS 23.003 §13.3 */
static void write_impi(const struct source *source, struct vusim_buffer *out)
{
    write_ims_name(&source->identity, "", out);
}

/* TS 23.003 §13.4B */
static void write_impu(const struct source *source, struct vusim_buffer *out)
{
    write_ims_name(&source->identity, "sip:", out);
}

static const struct field {
    enum setting setting;
    bool is_derived; /* else it is where the setting stands */
    field_writer *write;
    const char *paths[2]; /* a clone has no links between them */
} fields[] = {
    {SETTING_ICCID, false, write_iccid, {"EF.ICCID"}},
    {SETTING_IMSI, false, write_imsi, {USIM "EF.IMSI", GSM "EF.IMSI"}},
    {SETTING_MNC_LENGTH, false, write_mnc_length, {USIM "EF.AD", GSM "EF.AD"}},
    {SETTING_SPN, false, write_spn, {USIM "EF.SPN", GSM "EF.SPN"}},
    {SETTING_MSISDN, false, write_msisdn, {USIM "EF.MSISDN", "DF.TELECOM/EF.MSISDN"}},
    {SETTING_IMSI, true, write_access_class, {USIM "EF.ACC", GSM "EF.ACC"}},
    {SETTING_IMSI, true, write_domain, {ISIM "EF.DOMAIN"}},
    {SETTING_IMSI, true, write_impi, {ISIM "EF.IMPI"}},
    {SETTING_IMSI, true, write_impu, {ISIM "EF.IMPU"}},
    {SETTING_MNC_LENGTH, true, write_domain, {ISIM "EF.DOMAIN"}},
    {SETTING_MNC_LENGTH, true, write_impi, {ISIM "EF.IMPI"}},
    {SETTING_MNC_LENGTH, true, write_impu, {ISIM "EF.IMPU"}},
};

/* Where the home PLMN may stand */
static const struct place {
    const char *paths[2];
    size_t offset, step; /* 0 for a step if it stands there once */
} plmn_places[] = {
    {{USIM "EF.LOCI", GSM "EF.LOCI"}, 4, 0},
    {{USIM "EF.PSLOCI", GSM "EF.LOCIGPRS"}, 7, 0},
    {{USIM "EF.EPSLOCI"}, 12, 0},
    {{USIM "DF.5GS/EF.5GS3GPPLOCI", USIM "DF.5GS/EF.5GSN3GPPLOCI"}, 13, 0},
    {{USIM "EF.HPLMNwAcT", GSM "EF.HPLMNwAcT"}, 0, 5},
    {{USIM "EF.EHPLMN"}, 0, 3},
};

void identity_add_files(struct subset *set)
{
    for (size_t i = 0; i < COUNT_OF(fields->paths); i++) {
        for (const struct field *field = fields; field < fields + COUNT_OF(fields); field++)
            subset_add_standard(set, field->paths[i]);
        for (size_t place = 0; place < COUNT_OF(plmn_places); place++)
            subset_add_standard(set, plmn_places[place].paths[i]);
    }
}

/* NULL unless there is an EF */
static struct entry *body_at(const struct profile *profile, const char *path)
{
    const struct entry *entry = path ? profile_find_standard(profile, path) : NULL;
    return entry && entry->definition.structure != VUSIM_DF ? entry_body(entry) : NULL;
}

static const struct entry *either_body(const struct profile *profile, const char *path,
                                       const char *other)
{
    const struct entry *entry = body_at(profile, path);
    return entry ? entry : body_at(profile, other);
}

static bytes_t either_content(const struct profile *profile, const char *path, const char *other)
{
    const struct entry *entry = either_body(profile, path, other);
    return entry ? blob_bytes(entry->content) : NO_BYTES;
}

static unsigned stored_mnc_length(bytes_t ad)
{
    return bytes_to_number(bytes_slice(ad, AD_MNC_LENGTH, 1)) & MNC_LENGTH_BITS;
}

/* §4.2.18: the length is 0 in a USIM whose SUPI is no IMSI. */
static bool has_invalid_mnc_length(const struct profile *profile, const char *path)
{
    bytes_t ad = either_content(profile, path, NULL);
    bytes_t ust = either_content(profile, USIM "EF.UST", NULL);
    unsigned length = stored_mnc_length(ad);
    return ad.len > AD_MNC_LENGTH && length != 2 && length != 3 &&
           !(length == 0 && service_is_on(SERVICES_UST, ust, SERVICE_SUPI_NAI));
}

/* Leaves `identity` as it is unless the content holds more digits than its MCC and MNC. */
static void read_imsi(bytes_t content, struct identity *identity)
{
    json_t *imsi = layout_decode(layout_named("imsi"), content, &(struct vusim_error){0});
    const char *digits = json_string_value(json_object_get(imsi, "imsi"));
    if (digits && strspn(digits, DIGITS) > MCC_LENGTH + identity->mnc_length)
        snprintf(identity->imsi, sizeof identity->imsi, "%s", digits);
    json_decref(imsi);
}

struct identity identity_of_files(const struct profile *profile)
{
    bytes_t ad = either_content(profile, USIM "EF.AD", GSM "EF.AD");
    struct identity identity = {.mnc_length = stored_mnc_length(ad) == 3 ? 3 : 2};
    read_imsi(either_content(profile, USIM "EF.IMSI", GSM "EF.IMSI"), &identity);
    return identity;
}

static bool is_set_within(const struct settings *settings, enum setting setting, unsigned first,
                          unsigned last)
{
    return setting_layer(settings, setting) >= first && setting_layer(settings, setting) <= last;
}

void identity_update(struct identity *identity, const struct settings *settings, unsigned first,
                     unsigned last)
{
    if (is_set_within(settings, SETTING_IMSI, first, last))
        snprintf(identity->imsi, sizeof identity->imsi, "%.*s", IMSI_DIGITS_MAX,
                 setting_text(settings, SETTING_IMSI));
    if (is_set_within(settings, SETTING_MNC_LENGTH, first, last))
        identity->mnc_length = (unsigned)setting_number(settings, SETTING_MNC_LENGTH);
}

void identity_home_plmn(const struct identity *identity, uint8_t plmn[PLMN_SIZE])
{
    if (identity->imsi[0])
        code_plmn(identity->imsi, identity->mnc_length, plmn);
    else
        code_plmn(TEST_NETWORK, 2, plmn);
}

bool removal_follows(const struct profile *profile, unsigned layer)
{
    return profile->removed && profile->removed->layer >= layer;
}

/* Whether a content takes the place of what `layer` sets */
static bool is_overruled(const struct entry *entry, unsigned layer)
{
    return entry && entry->definition.content_layer >= layer;
}

/* Writes the field over a copy of the start of the entry's content, all of which is the result. */
static struct vusim_buffer draft(const struct entry *entry, const struct field *field,
                                 const struct source *source, uint8_t room[UINT8_MAX])
{
    size_t length = definition_length(&entry->definition);
    bytes_t held =
        bytes_slice(blob_bytes(entry->content), 0, length < UINT8_MAX ? length : UINT8_MAX);
    struct vusim_buffer out = {.capacity = held.len};
    out.data = room;
    buffer_put(&out, held);
    out.len = 0;
    field->write(source, &out);
    out.len = held.len;
    return out;
}

static void note(struct profile *profile, const struct entry *entry, const char *what,
                 const struct field *field)
{
    struct vusim_error line;
    error_set(&line, "%s the setting %s", what, setting_key(field->setting));
    entry_fail(entry, &line);
    profile_note(profile, line.message);
}

/* What is derived stays as a profile gave it, until the setting takes another value. */
static bool write_field(struct profile *profile, const struct field *field,
                        const struct source *source, struct vusim_error *error)
{
    const struct setting_value *value = &source->settings->values[field->setting];
    const char *key = setting_key(field->setting);
    bool has_file = false;
    for (size_t i = 0; i < COUNT_OF(field->paths); i++) {
        const struct entry *entry = body_at(profile, field->paths[i]);
        has_file |= entry != NULL;
        if (!entry || is_overruled(entry, field->is_derived ? value->since : value->layer))
            continue;
        uint8_t room[UINT8_MAX];
        struct vusim_buffer out = draft(entry, field, source, room);
        if (!out.overflow)
            memcpy(entry->content.data, room, out.len);
        else if (field->is_derived)
            note(profile, entry, "it is too small to follow", field);
        else
            return FAIL(
                       error,
                       "%zu bytes are too few for the setting %s; enlarge it, or give it a content",
                       out.capacity, key) ||
                   entry_fail(entry, error);
    }
    return has_file || field->is_derived || removal_follows(profile, value->layer) ||
           FAIL(error, "setting %s: the card has no %s for it", key, field->paths[0]) ||
           settings_fail(profile, field->setting, field->setting, error);
}

static void move_home(const struct entry *entry, const struct place *place,
                      const uint8_t old[PLMN_SIZE], const uint8_t new[PLMN_SIZE])
{
    struct blob content = entry->content;
    for (size_t at = place->offset; at + PLMN_SIZE <= content.len;
         at += place->step ? place->step : content.len)
        if (memcmp(content.data + at, old, PLMN_SIZE) == 0)
            memcpy(content.data + at, new, PLMN_SIZE);
}

static void move_homes(const struct profile *profile, unsigned layer, const struct identity *from,
                       const struct identity *to)
{
    uint8_t old[PLMN_SIZE];
    uint8_t new[PLMN_SIZE];
    identity_home_plmn(from, old);
    identity_home_plmn(to, new);
    for (const struct place *place = plmn_places; place < plmn_places + COUNT_OF(plmn_places);
         place++) {
        for (size_t i = 0; i < COUNT_OF(place->paths); i++) {
            const struct entry *entry = body_at(profile, place->paths[i]);
            if (entry && !is_overruled(entry, layer))
                move_home(entry, place, old, new);
        }
    }
}

/* The document of the profile that gave the setting mnc_length; NULL if none did */
static struct document *giver_of_mnc_length(const struct profile *profile)
{
    unsigned layer = setting_layer(&profile->settings, SETTING_MNC_LENGTH);
    struct document *document = layer ? profile->documents : NULL;
    while (document && document->layer != layer)
        document = document->next;
    return document;
}

/* The MNC length for an IMSI that came without one. `before` is what the files held until then. */
static struct mnc_plan plan_for(const struct profile *profile, const struct identity *before,
                                const char *imsi)
{
    struct document *giver = giver_of_mnc_length(profile);
    struct node given = map_value((struct node){giver, giver ? giver->root : NULL}, "settings");
    const char *given_imsi = json_string_value(map_value(given, setting_key(SETTING_IMSI)).json);
    const char *old_imsi = before->imsi[0] ? before->imsi : given_imsi;
    bool is_users = giver && giver->source && !builtin_named(giver->source);
    struct mnc_plan kept = {before->mnc_length, MNC_CERTAIN}, plan = mnc_plan_of(imsi);

    /* A profile that gives a length and no IMSI means it for whichever IMSI follows. */
    if ((is_users && !given_imsi) || (!old_imsi && kept.length == 3))
        return kept;
    if (!old_imsi || strncmp(old_imsi, imsi, MCC_LENGTH) != 0)
        return plan;
    if (strncmp(old_imsi, imsi, MCC_LENGTH + kept.length) != 0) {
        /* Within an MCC the length stays, unless the plan knows better that there are three. */
        bool needs_three = plan.length == 3 &&
                           (plan.certainty == MNC_CERTAIN || mnc_plan_of(old_imsi).length == 2);
        return needs_three || plan.length == kept.length ? plan
                                                         : (struct mnc_plan){kept.length, MNC_OPEN};
    }
    /* The network stays, unless it is one like 310-41, which cannot exist. */
    return !is_users && plan.certainty == MNC_CERTAIN && plan.length == 3 ? plan : kept;
}

static void note_doubt(struct profile *profile, const char *imsi, unsigned mnc_length)
{
    struct vusim_error line;
    mnc_describe_doubt(imsi, mnc_length, &line);
    profile_note(profile, line.message);
}

/* Gives `identity` the MNC length that suits its new IMSI, and writes that to EF.AD. */
static void follow_mcc(struct profile *profile, const struct identity *before,
                       struct identity *identity)
{
    static const struct field ad = {
        SETTING_IMSI, true, write_mnc_length, {USIM "EF.AD", GSM "EF.AD"}};
    const char *imsi = identity->imsi;
    struct mnc_plan plan = plan_for(profile, before, imsi);
    if (strlen(imsi) <= MCC_LENGTH + plan.length ||
        is_overruled(either_body(profile, USIM "EF.AD", GSM "EF.AD"),
                     profile->settings.values[SETTING_IMSI].since))
        return;
    identity->mnc_length = plan.length;

    bool is_corrected = plan.length > before->mnc_length &&
                        strncmp(before->imsi, imsi, MCC_LENGTH + before->mnc_length) == 0;
    if (plan.certainty == MNC_OPEN || is_corrected)
        note_doubt(profile, imsi, plan.length);
    /* For an IMSI whose plan has three digits, a short EF.AD has grown by a byte. */
    if (plan.length != before->mnc_length || mnc_plan_of(imsi).length == 3 ||
        has_invalid_mnc_length(profile, ad.paths[0]) ||
        has_invalid_mnc_length(profile, ad.paths[1]))
        (void)write_field(profile, &ad, &(struct source){&profile->settings, *identity},
                          &(struct vusim_error){0}); /* a derived field cannot fail */
}

bool identity_write(struct profile *profile, unsigned layer, struct vusim_error *error)
{
    const struct settings *settings = &profile->settings;
    struct source source = {.settings = settings};
    if (setting_layer(settings, SETTING_IMSI) == layer ||
        setting_layer(settings, SETTING_MNC_LENGTH) == layer) {
        struct identity before = source.identity = identity_of_files(profile);
        identity_update(&source.identity, settings, layer, layer);
        bool has_other_imsi =
            is_overruled(either_body(profile, USIM "EF.IMSI", GSM "EF.IMSI"), layer);
        if (has_other_imsi)
            memcpy(source.identity.imsi, before.imsi, sizeof before.imsi);
        if (is_overruled(either_body(profile, USIM "EF.AD", GSM "EF.AD"), layer))
            source.identity.mnc_length = before.mnc_length;
        else if (!has_other_imsi && setting_layer(settings, SETTING_MNC_LENGTH) < layer)
            follow_mcc(profile, &before, &source.identity);
        if (source.identity.imsi[0] &&
            strlen(source.identity.imsi) <= MCC_LENGTH + source.identity.mnc_length)
            return FAIL(error,
                        "the imsi ends with its MNC; give a longer one, or another mnc_length") ||
                   settings_fail(profile, SETTING_IMSI, SETTING_MNC_LENGTH, error);
        move_homes(profile, layer, &before, &source.identity);
    }
    for (const struct field *field = fields; field < fields + COUNT_OF(fields); field++)
        if (setting_layer(settings, field->setting) == layer &&
            !write_field(profile, field, &source, error))
            return false;
    return true;
}

/* The latest layer that gave the file a content, or changed a field of it */
static unsigned edit_layer(const struct entry *entry)
{
    const struct definition *definition = &entry->definition;
    return definition->edits ? definition->edits->layer : definition->content_layer;
}

/* A content for EF.IMSI changes no other file, so the MNC length in EF.AD may not suit it. */
static void note_unsuited_mnc_length(struct profile *profile)
{
    const struct settings *settings = &profile->settings;
    const struct entry *imsi = either_body(profile, USIM "EF.IMSI", GSM "EF.IMSI");
    const struct entry *ad = either_body(profile, USIM "EF.AD", GSM "EF.AD");
    if (!imsi || !ad || edit_layer(imsi) <= edit_layer(ad) ||
        edit_layer(imsi) <= setting_layer(settings, SETTING_MNC_LENGTH) ||
        edit_layer(imsi) < setting_layer(settings, SETTING_IMSI))
        return;
    struct identity now = identity_of_files(profile), before = {.mnc_length = now.mnc_length};
    if (imsi->source_file)
        read_imsi(file_content(imsi->source_file), &before);
    identity_update(&before, settings, 1, edit_layer(imsi) - 1);
    before.mnc_length = now.mnc_length;
    if (!now.imsi[0])
        return;
    struct mnc_plan plan = plan_for(profile, &before, now.imsi);
    if (plan.length != now.mnc_length || plan.certainty == MNC_OPEN)
        note_doubt(profile, now.imsi, now.mnc_length);
}

void identity_note_conflicts(struct profile *profile)
{
    struct source source = {.settings = &profile->settings};
    identity_update(&source.identity, source.settings, 1, profile->layer);
    for (const struct field *field = fields; field < fields + COUNT_OF(fields); field++) {
        const struct entry *entry = body_at(profile, field->paths[0]);
        if (field->is_derived || !entry ||
            entry->layer != setting_layer(source.settings, field->setting))
            continue;
        uint8_t room[UINT8_MAX];
        struct vusim_buffer wanted = draft(entry, field, &source, room);
        if (!bytes_start_with(blob_bytes(entry->content), buffer_bytes(&wanted)))
            note(profile, entry, "within one profile, its content wins over", field);
    }
    note_unsuited_mnc_length(profile);
}
