/* These functions encode an entry's FCP. They make it from the definition, or revise the one that
 * the profile gave as bytes. */
#include "fs/access.h"
#include "fs/fcp_coding.h"
#include "fs/keys.h"
#include "perso/build/build.h"
#include "runtime/pin.h"

void entry_encode_rule(const struct entry *entry, struct vusim_buffer *out)
{
    if (entry->definition.structure == VUSIM_DF)
        rule_encode_for_df(out);
    else
        rule_encode(&entry->definition.rule, &entry_body(entry)->definition.rule, out);
}

static void apply_definition(const struct entry *entry, struct fcp *fcp)
{
    const struct definition *definition = &entry->definition;
    const struct definition *body = &entry_body(entry)->definition;
    bool has_records = body->structure & WITH_RECORDS;
    fcp->info.structure = body->structure;
    fcp->info.id = definition->id ? definition->id : ID_CURRENT_ADF;
    fcp->info.sfi = definition->sfi;
    fcp->info.record_length = has_records ? (uint8_t)body->record_length : 0;
    fcp->info.record_count = has_records ? (uint8_t)body->records : 0;
    fcp->info.aid = definition->aid;
    fcp->info.life_cycle = definition->life_cycle;
    fcp->size = definition_size(body);
}

/* TS 102 221 §9.2.7: with a universal PIN there are two security environments, and a file names a
 * record for each, unless vusim 0.1.0 made the card. */
static void encode_reference(const struct entry *entry, bool has_universal_pin,
                             struct vusim_buffer *out)
{
    buffer_put(out, (bytes_t){entry->rule_reference, ID_SIZE});
    if (has_universal_pin && entry->universal_record > 0)
        buffer_put(out, BYTES(UNIVERSAL_ENVIRONMENT, entry->universal_record, DEFAULT_ENVIRONMENT));
    buffer_put_number(out, entry->rule_reference[ID_SIZE], 1);
}

void entry_encode_fcp(const struct entry *entry, const struct fs *fs, struct vusim_buffer *out)
{
    bool has_universal_pin = pin_on_card(fs, VUSIM_UNIVERSAL_PIN);
    uint8_t pin_status_bytes[FCP_SIZE_MAX];
    struct vusim_buffer pin_status = BUFFER_OF(pin_status_bytes);
    if (entry->definition.structure == VUSIM_DF) {
        /* PIN1 comes first: hostap takes the first bit for it. */
        bytes_t keys = BYTES(VUSIM_PIN1, VUSIM_PIN2, VUSIM_ADM1, VUSIM_UNIVERSAL_PIN);
        keys.len -= !has_universal_pin;
        pin_status_encode(keys, &pin_status);
    }
    bool is_referenced = bytes_to_number(BYTES_OF(entry->rule_reference)) != 0;
    uint8_t security_bytes[RULE_SIZE_MAX];
    struct vusim_buffer security = BUFFER_OF(security_bytes);
    if (is_referenced)
        encode_reference(entry, has_universal_pin, &security);
    else
        entry_encode_rule(entry, &security);
    struct fcp fcp = {
        .security_format = is_referenced ? TAG_SECURITY_REFERENCED : TAG_SECURITY_EXPANDED,
        .security = buffer_bytes(&security),
        .pin_status = buffer_bytes(&pin_status),
    };
    apply_definition(entry, &fcp);
    fcp_encode(&fcp, out);
}

static bool is_outdated(uint32_t tag, const struct fcp *old, const struct fcp *new)
{
    bool restructured = old->info.structure != new->info.structure;
    bool resized = restructured || old->size != new->size ||
                   old->info.record_length != new->info.record_length;
    switch (tag) {
    case TAG_DESCRIPTOR:
    case TAG_FILE_SIZE:
    case TAG_TOTAL_SIZE:
        return resized;
    case TAG_PROPRIETARY:
        return resized && (old->info.structure | new->info.structure) & VUSIM_BER_TLV;
    case TAG_FILE_ID:
        return old->info.id != new->info.id;
    case TAG_SFI:
        return old->info.sfi != new->info.sfi || old->info.id != new->info.id;
    case TAG_DF_NAME:
        return !bytes_equal(old->info.aid, new->info.aid);
    case TAG_LIFE_CYCLE:
        return old->info.life_cycle != new->info.life_cycle;
    default:
        return false;
    }
}

/* The objects keep their order, and those that are new go last. */
static void put_revised(bytes_t given, bytes_t fresh, const struct fcp *old, const struct fcp *new,
                        struct vusim_buffer *out)
{
    struct tlv object;
    for (bytes_t rest = given; next_object(&rest, &object);)
        if (!is_outdated(object.tag, old, new) || tlv_find(fresh, object.tag, &object.value))
            tlv_put(out, object.tag, object.value);
    for (bytes_t rest = fresh; tlv_next(&rest, &object);)
        if (is_outdated(object.tag, old, new) && !tlv_find(given, object.tag, &(bytes_t){0}))
            tlv_put(out, object.tag, object.value);
}

void entry_revise_fcp(const struct entry *entry, struct vusim_buffer *out)
{
    static const uint8_t tags[] = {TAG_DESCRIPTOR, TAG_SFI, TAG_DF_NAME, TAG_LIFE_CYCLE};
    bytes_t given = entry->definition.fcp;
    struct fcp old;
    fcp_decode(given, &old);
    struct fcp new = old;
    apply_definition(entry, &new);
    bool is_current = true;
    for (size_t i = 0; i < COUNT_OF(tags); i++)
        is_current &= !is_outdated(tags[i], &old, &new);
    if (is_current) {
        buffer_put(out, given);
        return;
    }

    uint8_t bytes[2 * FCP_SIZE_MAX];
    struct vusim_buffer encoded = BUFFER_OF(bytes);
    bytes_t fresh = NO_BYTES;
    new.security_format = TAG_SECURITY_EXPANDED; /* any will do, as the given one stays */
    fcp_encode(&new, &encoded);
    tlv_find(buffer_bytes(&encoded), TAG_FCP, &fresh);
    for (struct tlv part; next_object(&given, &part);) {
        size_t begun = tlv_begin(out, part.tag);
        put_revised(part.value, part.tag == TAG_FCP ? fresh : NO_BYTES, &old, &new, out);
        tlv_end(out, begun);
    }
}
