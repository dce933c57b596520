/* This file decodes and encodes one field by its type, and applies its size, default and check. */
#include "codec/field.h"

#include "codec/members.h"
#include "document/value.h"

const char *word_name(const struct word *words, uint64_t value)
{
    for (; words && words->name; words++)
        if (words->value == value)
            return words->name;
    return NULL;
}

bool word_parse(const struct word *words, const char *text, uint32_t *value,
                struct vusim_error *error)
{
    size_t count = 0;
    while (words[count].name && !same_name(words[count].name, text))
        count++;
    size_t index = count;
    if (!words[index].name && !parse_choice(text, words, count, sizeof *words, &index, error))
        return false;
    *value = words[index].value;
    return true;
}

static bool check_size(const struct field *field, bytes_t bytes, struct vusim_error *error)
{
    return field->size == 0 || bytes.len == field->size ||
           FAIL(error, "its length is %zu, not %zu", bytes.len, field->size);
}

json_t *field_decode(const struct field *field, bytes_t bytes, struct vusim_error *error)
{
    const struct type *type = field->type;
    json_t *value = type->decode_group ? json_object() : NULL;
    bool ok = check_size(field, bytes, error);
    if (ok && !type->decode_group)
        ok = type->decode(field, bytes, &value, error);
    else if (ok && value)
        ok = type->decode_group(field, bytes, value, error);
    if (ok && (value || FAIL_NO_MEMORY(error)) && (!field->check || field->check(value, error)))
        return value;
    json_decref(value);
    return NULL;
}

static bool is_default(const struct field *field, const json_t *value, struct vusim_error *error)
{
    char storage[SCALAR_TEXT_SIZE];
    const char *text;
    return scalar_text(value, storage, &text, error) && strcmp(text, field->otherwise) == 0;
}

bool member_decode(const struct field *field, bytes_t bytes, json_t *object,
                   struct vusim_error *error)
{
    if (!field->name)
        return check_size(field, bytes, error) &&
               field->type->decode_group(field, bytes, object, error);
    json_t *value = field_decode(field, bytes, error);
    if (!value)
        return FAIL_IN(error, "%s", field->name);
    if (!field->quiet || !is_default(field, value, error))
        return member_set(object, field->name, value, error);
    json_decref(value);
    return true;
}

static bool encode_sized(const struct field *field, const json_t *value, struct vusim_buffer *out,
                         struct encoder *encoder)
{
    size_t room = buffer_room(out);
    struct vusim_buffer part = {.capacity = field->size};
    if (field->size) {
        part.data = buffer_extend(out, field->size);
        if (!part.data)
            return FAIL(encoder->error, "there is no room for it");
        memset(part.data, UNUSED_BYTE, field->size);
        room = field->size;
        out = &part;
    }

    char storage[SCALAR_TEXT_SIZE];
    const char *text;
    bool ok = field->type->encode ? field->type->encode(field, value, out, encoder)
                                  : scalar_text(value, storage, &text, encoder->error) &&
                                        field->type->parse(field, text, out, encoder->error);
    return ok && (!out->overflow ||
                  FAIL(encoder->error, "it needs more than the %zu bytes that are left", room));
}

/* `value` was made for the occasion and is released, so it cannot be the culprit. */
static bool encode_made_up(const struct field *field, json_t *value, struct vusim_buffer *out,
                           struct encoder *encoder)
{
    bool ok = value ? encode_sized(field, value, out, encoder) : FAIL_NO_MEMORY(encoder->error);
    json_decref(value);
    encoder->culprit = NULL;
    return ok;
}

bool field_encode(const struct field *field, const json_t *value, struct vusim_buffer *out,
                  struct encoder *encoder)
{
    bool is_group = field->type->decode_group != NULL;
    bool ok;
    if (is_group && json_is_string(value) && field->fields[0].name && field->fields[0].required)
        /* A lone value stands for the group's first field, such as a PLMN for its entry. */
        ok = encode_made_up(field, json_pack("{sO}", field->fields[0].name, value), out, encoder);
    else
        ok = (!is_group || members_check(field, value, encoder)) &&
             encode_sized(field, value, out, encoder);
    return ok || encoder_blame(encoder, value);
}

bool member_encode(const struct field *field, const json_t *object, struct vusim_buffer *out,
                   struct encoder *encoder)
{
    if (!field->name)
        return encode_sized(field, object, out, encoder);
    const json_t *value = member_get(object, field->name);
    bool ok;
    if (value)
        ok = field_encode(field, value, out, encoder);
    else if (field->otherwise && field->type->decode_group)
        ok = encode_made_up(field, json_object(), out, encoder);
    else if (field->otherwise)
        ok = encode_made_up(field, json_string(field->otherwise), out, encoder);
    else
        ok = FAIL(encoder->error, "it is missing");
    return ok || FAIL_IN(encoder->error, "%s", field->name);
}
