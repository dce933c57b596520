/* This file has the field types of EF.SMSP (TS 31.102 §4.2.27). */
#include "codec/members.h"
#include "codec/types.h"
#include "document/value.h"

enum {
    HOUR = 60,
    DAY = 24 * HOUR,
    WEEK = 7 * DAY,
};

/* The first byte has a bit for each of the fields after it, which is 0 if that one is present. */
static bool decode_parameters(const struct field *group, bytes_t bytes, json_t *object,
                              struct vusim_error *error)
{
    size_t offset = 1;
    for (EACH_FIELD(field, group)) {
        bool absent = bytes.data[0] >> (field - group->fields) & 1;
        if (!absent &&
            !member_decode(field, bytes_slice(bytes, offset, field->size), object, error))
            return false;
        offset += field->size;
    }
    return true;
}

static bool encode_parameters(const struct field *group, const json_t *object,
                              struct vusim_buffer *out, struct encoder *encoder)
{
    buffer_put(out, BYTES(UNUSED_BYTE));
    for (EACH_FIELD(field, group)) {
        size_t start = out->len;
        if (member_count(field, object) == 0) {
            buffer_extend(out, field->size);
            continue;
        }
        if (!member_encode(field, object, out, encoder))
            return false;
        /* An empty number is an absent one. */
        if (field->name || !bytes_are_erased(bytes_from(buffer_bytes(out), start)))
            out->data[0] &= (uint8_t) ~(1U << (field - group->fields));
    }
    return true;
}

const struct type sms_parameters_type = {.decode_group = decode_parameters,
                                         .encode = encode_parameters};

/* TS 23.040 §9.2.3.12.1 */
static unsigned validity_minutes(unsigned code)
{
    if (code <= 143)
        return (code + 1) * 5;
    if (code <= 167)
        return 12 * HOUR + (code - 143) * 30;
    return code <= 196 ? (code - 166) * DAY : (code - 192) * WEEK;
}

static bool decode_validity(const struct field *field, bytes_t bytes, json_t **value,
                            struct vusim_error *error)
{
    *value = json_integer(validity_minutes(bytes.data[0]));
    return true;
}

static bool parse_validity(const struct field *field, const char *text, struct vusim_buffer *out,
                           struct vusim_error *error)
{
    uint64_t minutes;
    if (!parse_number(text, validity_minutes(0), validity_minutes(UINT8_MAX), &minutes, error))
        return false;
    unsigned code = 0;
    while (validity_minutes(code) < minutes)
        code++;
    buffer_put_number(out, code, 1);
    return validity_minutes(code) == minutes ||
           FAIL(error, "the nearest periods that can be coded are %u and %u",
                validity_minutes(code - 1), validity_minutes(code));
}

const struct type validity_type = {.decode = decode_validity, .parse = parse_validity};
