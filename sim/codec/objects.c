/* This file has the field types that are made of BER-TLV objects, each found by its tag. */
#include "apdu/tlv.h"
#include "codec/members.h"
#include "codec/types.h"

bool is_padding(bytes_t bytes)
{
    for (size_t i = 0; i < bytes.len; i++)
        if (bytes.data[i] != UNUSED_BYTE && bytes.data[i] != 0x00)
            return false;
    return true;
}

static uint32_t bit_of(const struct field *group, const struct field *field)
{
    return UINT32_C(1) << (field - group->fields);
}

static bool has_plain_length(const struct field *field, bytes_t object)
{
    if (field->length == LENGTH_EVEN_BYTE)
        return !bytes_start_with(bytes_from(object, 1), BYTES(0x81));
    return field->length == LENGTH_BYTE;
}

static bool take_object(const struct field *group, bytes_t *rest, struct tlv *object)
{
    for (EACH_FIELD(field, group)) {
        if (field->tag == rest->data[0] && has_plain_length(field, *rest)) {
            object->tag = field->tag;
            *rest = bytes_from(*rest, 1);
            return lv_next(rest, &object->value);
        }
    }
    return tlv_next(rest, object);
}

static const struct field *field_for_tag(const struct field *group, uint32_t tag)
{
    for (EACH_FIELD(field, group))
        if (field->tag == tag || field->tag == 0)
            return field;
    return NULL;
}

static bool decode_repeated(const struct field *field, bytes_t bytes, json_t *object,
                            struct vusim_error *error)
{
    json_t *list = member_list(object, field->name, error);
    if (!list)
        return false;
    if (field->max && json_array_size(list) == field->max)
        return FAIL(error, "%s: expected at most %zu entries", field->name, field->max);
    json_t *entry = field_decode(field, bytes, error);
    return entry ? entry_add(list, entry, error)
                 : FAIL_IN(error, "%s: entry %zu", field->name, json_array_size(list) + 1);
}

static bool decode_objects(const struct field *group, bytes_t bytes, json_t *members,
                           struct vusim_error *error)
{
    uint32_t seen = 0;
    for (bytes_t rest = bytes; !is_padding(rest);) {
        bytes_t whole = rest;
        struct tlv object;
        if (is_padding(bytes_slice(rest, 0, 1)))
            return FAIL(error, "there is data after the padding");
        if (!take_object(group, &rest, &object))
            return FAIL(error, "the object with tag %02X is cut short", whole.data[0]);
        whole.len -= rest.len;

        const struct field *field = field_for_tag(group, object.tag);
        if (!field)
            return FAIL(error, "tag %02X does not belong here", object.tag);
        if (!field->repeated && seen & bit_of(group, field))
            return FAIL(error, "tag %02X is there twice", object.tag);
        seen |= bit_of(group, field);
        bytes_t part = field->tag ? object.value : whole;
        if (!(field->repeated ? decode_repeated : member_decode)(field, part, members, error))
            return false;
    }
    for (EACH_FIELD(field, group))
        if (field_is_always_there(field) && !(seen & bit_of(group, field)))
            return FAIL(error, "the object with tag %02X is missing", field->tag);
    return true;
}

static size_t begin_object(const struct field *field, struct vusim_buffer *out)
{
    return field->tag ? tlv_begin(out, field->tag) : 0;
}

static bool end_object(const struct field *field, size_t begun, struct vusim_buffer *out,
                       struct encoder *encoder)
{
    if (field->length != LENGTH_BER && out->len - begun > UINT8_MAX)
        out->overflow = true;
    else if (field->length != LENGTH_BER && !out->overflow)
        out->data[begun - 1] = (uint8_t)(out->len - begun);
    else if (field->tag)
        tlv_end(out, begun);
    return !out->overflow || FAIL(encoder->error, "there is no room for it");
}

static bool shares_list(const struct field *field, const struct field *other)
{
    return field->repeated && other->repeated && strcmp(field->name, other->name) == 0;
}

struct listing {
    const struct field *field;
    struct vusim_buffer *out;
};

static bool encode_repeated(const json_t *entry, void *context, struct encoder *encoder)
{
    const struct listing *listing = context;
    const struct field *field = listing->field;
    for (const struct field *other = field + 1; shares_list(field, other); other++)
        if (members_count(other, entry) > members_count(field, entry))
            field = other;
    size_t begun = begin_object(field, listing->out);
    return field_encode(field, entry, listing->out, encoder) &&
           end_object(field, begun, listing->out, encoder);
}

static bool encode_object(const struct field *field, const json_t *members,
                          struct vusim_buffer *out, struct encoder *encoder)
{
    const json_t *list = field->repeated ? member_get(members, field->name) : NULL;
    if (list)
        return entries_each(list, encode_repeated, &(struct listing){field, out}, encoder) ||
               member_fail(members, field->name, encoder);
    size_t begun = begin_object(field, out);
    return member_encode(field, members, out, encoder) && end_object(field, begun, out, encoder);
}

static bool encode_objects(const struct field *group, const json_t *members,
                           struct vusim_buffer *out, struct encoder *encoder)
{
    for (EACH_FIELD(field, group)) {
        bool done = field != group->fields && shares_list(field, field - 1);
        bool wanted = field_is_always_there(field) || member_count(field, members) > 0;
        if (wanted && !done && !encode_object(field, members, out, encoder))
            return false;
    }
    return true;
}

const struct type objects_type = {.decode_group = decode_objects, .encode = encode_objects};

/* Up to the next object with this tag, or all that is left. */
static bytes_t take_run(bytes_t *rest, uint32_t tag)
{
    bytes_t run = *rest;
    bytes_t ahead = *rest;
    struct tlv object;
    for (bool first = true; tlv_next(&ahead, &object); first = false) {
        if (!first && object.tag == tag)
            return bytes_slice(run, 0, run.len - rest->len);
        *rest = ahead;
    }
    *rest = NO_BYTES;
    return run;
}

static bool decode_runs(const struct field *list, bytes_t bytes, json_t **value,
                        struct vusim_error *error)
{
    const struct field entry_field = OBJECTS(UNNAMED, .fields = list->fields);
    *value = json_array();
    while (bytes.len > 0) {
        json_t *entry = field_decode(&entry_field, take_run(&bytes, list->fields->tag), error);
        if (!entry)
            return FAIL_IN(error, "entry %zu", json_array_size(*value) + 1);
        if (!entry_add(*value, entry, error))
            return false;
    }
    return true;
}

static bool encode_run(const json_t *entry, void *context, struct encoder *encoder)
{
    const struct listing *listing = context;
    return field_encode(listing->field, entry, listing->out, encoder);
}

static bool encode_runs(const struct field *list, const json_t *value, struct vusim_buffer *out,
                        struct encoder *encoder)
{
    const struct field entry_field = OBJECTS(UNNAMED, .fields = list->fields);
    return entries_each(value, encode_run, &(struct listing){&entry_field, out}, encoder);
}

const struct type object_runs_type = {.decode = decode_runs, .encode = encode_runs};

static bool decode_object_list(const struct field *list, bytes_t bytes, json_t **value,
                               struct vusim_error *error)
{
    const struct field entry_field = SEQUENCE(UNNAMED, .fields = list->fields);
    *value = json_array();
    while (!is_padding(bytes)) {
        uint8_t storage[UINT8_MAX];
        struct vusim_buffer joined = BUFFER_OF(storage);
        struct tlv object;
        if (!tlv_next(&bytes, &object) || object.tag > UINT8_MAX)
            return FAIL(error, "entry %zu is malformed", json_array_size(*value) + 1);
        buffer_put_number(&joined, object.tag, 1);
        buffer_put(&joined, object.value);
        json_t *entry = field_decode(&entry_field, buffer_bytes(&joined), error);
        if (!entry)
            return FAIL_IN(error, "entry %zu", json_array_size(*value) + 1);
        if (!entry_add(*value, entry, error))
            return false;
    }
    return true;
}

static bool encode_listed_object(const json_t *entry, void *context, struct encoder *encoder)
{
    const struct listing *listing = context;
    uint8_t storage[UINT8_MAX];
    struct vusim_buffer joined = BUFFER_OF(storage);
    if (!field_encode(listing->field, entry, &joined, encoder))
        return false;
    tlv_put(listing->out, storage[0], bytes_from(buffer_bytes(&joined), 1));
    return true;
}

static bool encode_object_list(const struct field *list, const json_t *value,
                               struct vusim_buffer *out, struct encoder *encoder)
{
    const struct field entry_field = SEQUENCE(UNNAMED, .fields = list->fields);
    return entries_each(value, encode_listed_object, &(struct listing){&entry_field, out}, encoder);
}

const struct type object_list_type = {.decode = decode_object_list, .encode = encode_object_list};
