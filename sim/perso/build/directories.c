/* This step of a build writes the records of EF.ARR, for the files' access rules, and those of
 * EF.DIR, for the applications. */
#include <stdlib.h>

#include "apdu/error.h"
#include "apdu/tlv.h"
#include "fs/access.h"
#include "perso/build/build.h"
#include "runtime/pin.h"

/* TS 102 221 table 13.2 */
enum {
    TAG_APPLICATION_TEMPLATE = 0x61,
    TAG_APPLICATION_ID = 0x4F,
    TAG_APPLICATION_LABEL = 0x50,
    LABEL_SIZE_MAX = 32,
};

/* Lengthens a record file or its records, with FF. */
static bool enlarge(struct entry *entry, size_t records, size_t length, struct vusim_error *error)
{
    struct definition *definition = &entry->definition;
    if (records > RECORD_COUNT_MAX)
        return FAIL(error, "%s is full", entry->name);
    struct blob content = {malloc(records * length), records * length};
    if (!content.data)
        return FAIL_NO_MEMORY(error);
    memset(content.data, 0xFF, content.len);
    for (size_t i = 0; i < definition->records; i++)
        memcpy(content.data + i * length, entry->content.data + i * definition->record_length,
               definition->record_length);
    blob_free(&entry->content);
    entry->content = content;
    definition->records = records;
    definition->record_length = length;
    return true;
}

static bool holds_only(bytes_t record, bytes_t value)
{
    return bytes_start_with(record, value) && bytes_are_erased(bytes_from(record, value.len));
}

/* The number of the first record that holds `value` and then only FF; 0 if none does. */
static size_t find_record(const struct entry *entry, bytes_t value)
{
    size_t length = entry->definition.record_length;
    for (size_t i = 0; i < entry->definition.records; i++)
        if (holds_only(bytes_slice(blob_bytes(entry->content), i * length, length), value))
            return i + 1;
    return 0;
}

/* An empty record that a file names is that file's way to grant nothing. */
static bool is_free(const struct entry *entry, size_t number)
{
    size_t length = entry->definition.record_length;
    return !(entry->named_records[number / 8] >> number % 8 & 1) &&
           bytes_are_erased(bytes_slice(blob_bytes(entry->content), (number - 1) * length, length));
}

/* Finds `value` among a file's records, or else puts it into a free one. */
static bool place_record(struct entry *entry, bytes_t value, size_t *number,
                         struct vusim_error *error)
{
    const struct definition *definition = &entry->definition;
    if (definition->structure != VUSIM_LINEAR || definition->original)
        return FAIL(error, "%s must be a linear file, and no link", entry->name);
    *number = find_record(entry, value);
    if (*number)
        return true;

    for (*number = 1; *number <= RECORD_COUNT_MAX && !is_free(entry, *number);)
        ++*number;
    size_t records = *number > definition->records ? *number : definition->records;
    size_t length = value.len > definition->record_length ? value.len : definition->record_length;
    if (records * length > entry->content.len && !enlarge(entry, records, length, error))
        return false;
    memcpy(entry->content.data + (*number - 1) * length, value.data, value.len);
    return true;
}

/* TS 102 221 §9.2.7. NULL if there is none that can take a rule. */
static struct entry *nearest_arr(const struct profile *profile, const struct entry *entry)
{
    for (const struct entry *df = entry->parent ? entry->parent : entry; df; df = df->parent) {
        const struct entry *arr = entry_child(profile, df, ARR_NAME);
        if (arr)
            return arr->definition.original ? NULL : (struct entry *)arr;
        if (df->definition.aid.len > 0)
            break;
    }
    return NULL;
}

/* The card would look for the rules of its DF in it. */
static bool hides(const struct entry *entry, const struct entry *arr)
{
    return entry->definition.id == arr->definition.id && entry->parent != arr->parent;
}

static void refer_to(struct entry *entry, const struct entry *arr, size_t record)
{
    number_to_bytes(arr->definition.id, entry->rule_reference, ID_SIZE);
    entry->rule_reference[ID_SIZE] = (uint8_t)record;
}

bool find_rule(const struct profile *profile, struct entry *entry)
{
    const struct entry *arr = nearest_arr(profile, entry);
    if (!arr)
        return true;
    uint8_t bytes[RULE_SIZE_MAX];
    struct vusim_buffer rule = BUFFER_OF(bytes);
    entry_encode_rule(entry, &rule);
    size_t record =
        arr->definition.structure == VUSIM_LINEAR ? find_record(arr, buffer_bytes(&rule)) : 0;
    refer_to(entry, arr, record);
    access_rule_make_universal(&rule);
    entry->universal_record = record > 0 ? (uint8_t)find_record(arr, buffer_bytes(&rule)) : 0;
    return record > 0 && !hides(entry, arr);
}

bool lacks_universal_record(const struct entry *entry)
{
    return entry->rule_reference[ID_SIZE] > 0 && entry->universal_record == 0;
}

/* A card's file stays with its record, so that a change to that record changes its rule. */
static bool keeps_record(const struct entry *entry, const struct entry *arr)
{
    return entry->source_file && arr->source_file && !entry->definition.rule_is_new &&
           !entry_body(entry)->definition.rule_is_new && entry->rule_reference[ID_SIZE] > 0;
}

static bool place_rule(const struct profile *profile, struct entry *entry,
                       struct vusim_error *error)
{
    struct entry *arr = nearest_arr(profile, entry);
    if (!arr || entry_body(entry)->definition.fcp.len > 0) {
        memset(entry->rule_reference, 0, sizeof entry->rule_reference);
        return true;
    }
    if (hides(entry, arr))
        return FAIL(error, "it has the id of the " ARR_NAME " with its rule; give it another");
    uint8_t bytes[RULE_SIZE_MAX];
    struct vusim_buffer rule = BUFFER_OF(bytes);
    entry_encode_rule(entry, &rule);
    size_t record = entry->rule_reference[ID_SIZE];
    if (!keeps_record(entry, arr) && !place_record(arr, buffer_bytes(&rule), &record, error))
        return false;
    refer_to(entry, arr, record);
    return true;
}

/* Whether build_platform has given the card one */
static bool has_universal_pin(const struct profile *profile)
{
    char name[PIN_NAME_SIZE];
    pin_name(VUSIM_UNIVERSAL_PIN, name);
    const struct raw_object *given = profile_object(profile, name);
    return (given && given->value.len > 0) ||
           (setting_layer(&profile->settings, SETTING_UPIN) &&
            settings_prevail(profile, SETTING_UPIN, SETTING_UPIN, name));
}

/* vusim 0.1.0 gave a card with a universal PIN no rules for it. Such a card, and its export, stay
 * as they are. They show by an EF.ARR that came together with that PIN, and lacks such a rule. */
static bool has_one_environment(const struct profile *profile)
{
    unsigned layer = setting_layer(&profile->settings, SETTING_UPIN);
    for (struct entry *entry = profile->mf; layer && entry; entry = entry->next) {
        const struct entry *arr = nearest_arr(profile, entry);
        if (!arr || arr->definition.content_layer != layer || entry->definition.fcp.len > 0)
            continue;
        if (!entry->source_file && !arr->source_file)
            (void)find_rule(profile, entry);
        if (lacks_universal_record(entry))
            return true;
    }
    return false;
}

/* TS 102 221 §9.4.1: the rule for SE00 is the file's other one, with the universal PIN for PIN1. */
static bool place_universal_rule(const struct profile *profile, struct entry *entry,
                                 struct vusim_error *error)
{
    struct entry *arr = nearest_arr(profile, entry);
    size_t record = entry->rule_reference[ID_SIZE];
    if (!arr || record == 0 || (keeps_record(entry, arr) && entry->universal_record > 0))
        return true;
    size_t length = arr->definition.record_length;
    bytes_t other = bytes_slice(blob_bytes(arr->content), (record - 1) * length, length);
    uint8_t bytes[UINT8_MAX];
    struct vusim_buffer rule = BUFFER_OF(bytes);
    buffer_put(&rule, other);
    access_rule_make_universal(&rule);
    if (!bytes_equal(buffer_bytes(&rule), other) &&
        !place_record(arr, buffer_bytes(&rule), &record, error))
        return false;
    entry->universal_record = (uint8_t)record;
    return true;
}

/* Marks the record in every EF.ARR that the reference may mean, and says whether there is one. */
static bool reserve(const struct profile *profile, const struct entry *entry,
                    struct rule_reference reference)
{
    bool found = false;
    for (const struct entry *df = entry; df; df = df->parent) {
        struct entry *arr = entry_child(profile, df, ARR_NAME);
        if (arr && arr->definition.id == reference.id) {
            entry_body(arr)->named_records[reference.record / 8] |=
                (uint8_t)(1 << reference.record % 8);
            found = true;
        }
    }
    return found;
}

static bool has_lost_its_arr(const struct profile *profile, const struct entry *entry, uint16_t id)
{
    for (const struct entry *gone = profile->removed; gone; gone = gone->next)
        if (gone->definition.id == id && entry_is_within(entry, gone->parent))
            return true;
    return false;
}

static bool reserve_records(const struct profile *profile, const struct entry *entry,
                            struct vusim_error *error)
{
    struct fcp fcp;
    if (!fcp_decode(entry->definition.fcp, &fcp) || fcp.security_format != TAG_SECURITY_REFERENCED)
        return true;
    for (uint8_t environment = 0; environment <= 1; environment++) {
        struct rule_reference reference = access_reference(fcp.security, environment);
        if (!reserve(profile, entry, reference) && has_lost_its_arr(profile, entry, reference.id))
            return FAIL(error, "its rule is in an " ARR_NAME " that is removed; keep that");
    }
    return true;
}

/* The record of EF.DIR that names the AID; no bytes if none does. */
static struct blob listing_of(const struct entry *dir, bytes_t aid)
{
    const uint8_t *found = dir && aid.len > 0 && dir->content.len > 0
                               ? memmem(dir->content.data, dir->content.len, aid.data, aid.len)
                               : NULL;
    if (!found)
        return (struct blob){0};
    size_t length = definition_length(&dir->definition);
    size_t index = (size_t)(found - dir->content.data) / length;
    return (struct blob){dir->content.data + index * length, length};
}

bool is_listed_application(const struct profile *profile, const struct entry *adf)
{
    return listing_of(profile_find(profile, DIR_PATH), adf->definition.aid).len > 0;
}

/* A content of EF.DIR stands against all but later layers. */
static void unlist(const struct entry *dir, bytes_t aid, unsigned layer)
{
    struct blob record = listing_of(dir, aid);
    if (record.len > 0 && dir->definition.content_layer < layer)
        memset(record.data, 0xFF, record.len);
}

/* With what else the `old` record says */
static bool encode_listing(const struct definition *adf, bytes_t old, struct vusim_buffer *out,
                           struct vusim_error *error)
{
    uint8_t label_bytes[LABEL_SIZE_MAX];
    struct vusim_buffer label = BUFFER_OF(label_bytes);
    if (adf->label && !code_text(adf->label, &label, error))
        return FAIL_IN(error, "label");
    size_t template = tlv_begin(out, TAG_APPLICATION_TEMPLATE);
    tlv_put(out, TAG_APPLICATION_ID, adf->aid);
    if (label.len > 0)
        tlv_put(out, TAG_APPLICATION_LABEL, buffer_bytes(&label));
    bytes_t rest = NO_BYTES;
    tlv_find(old, TAG_APPLICATION_TEMPLATE, &rest);
    for (struct tlv object; tlv_next(&rest, &object);)
        if (object.tag != TAG_APPLICATION_ID &&
            (object.tag != TAG_APPLICATION_LABEL || !adf->label))
            tlv_put(out, object.tag, object.value);
    tlv_end(out, template);
    return !out->overflow || FAIL(error, "its record of " DIR_PATH " would be too long");
}

/* TS 102 221 §13.1. An ADF is listed if a layer gives its aid or its label, and only once. */
static bool list_application(struct entry *dir, const struct definition *adf,
                             struct vusim_error *error)
{
    if (!dir || !adf->listing_layer)
        return true;
    uint8_t bytes[UINT8_MAX];
    struct vusim_buffer record = BUFFER_OF(bytes);
    if (!encode_listing(adf, blob_bytes(listing_of(dir, adf->listed_aid)), &record, error))
        return false;
    unlist(dir, adf->listed_aid, adf->listing_layer);
    size_t number;
    return listing_of(dir, adf->aid).len > 0 ||
           place_record(dir, buffer_bytes(&record), &number, error);
}

bool build_directories(struct profile *profile, struct vusim_error *error)
{
    struct entry *dir = profile_find(profile, DIR_PATH);
    for (const struct entry *gone = profile->removed; gone; gone = gone->next)
        unlist(dir, gone->definition.aid, gone->layer);
    for (const struct entry *entry = profile->mf; entry; entry = entry->next)
        if (!reserve_records(profile, entry, error))
            return entry_fail(entry, error);
    bool has_two_environments = has_universal_pin(profile) && !has_one_environment(profile);
    for (struct entry *entry = profile->mf; entry; entry = entry->next)
        if ((entry->definition.fcp.len == 0 && !place_rule(profile, entry, error)) ||
            !list_application(dir, &entry->definition, error))
            return entry_fail(entry, error);
    for (struct entry *entry = profile->mf; entry; entry = entry->next) {
        if (!has_two_environments)
            entry->universal_record = 0;
        else if (entry->definition.fcp.len == 0 && !place_universal_rule(profile, entry, error))
            return entry_fail(entry, error);
    }
    return true;
}
