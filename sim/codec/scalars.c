/* This file has the field types for numbers, words, flags and plain bytes. */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "apdu/hex.h"
#include "codec/members.h"
#include "codec/types.h"
#include "document/value.h"

/* Within BITS, a field's value comes shifted down, in a buffer of its own. */
static size_t width_of(const struct field *field, const struct vusim_buffer *out)
{
    return field->size ? field->size : out->capacity;
}

static uint64_t largest(const struct field *field)
{
    if (field->max)
        return field->max;
    if (field->mask)
        return field->mask >> __builtin_ctz(field->mask);
    return (UINT64_C(1) << 8 * field->size) - 1;
}

static uint32_t step_of(const struct field *field)
{
    return field->step ? field->step : 1;
}

static bool decode_number(const struct field *field, bytes_t bytes, json_t **value,
                          struct vusim_error *error)
{
    *value = json_integer((json_int_t)bytes_to_number(bytes) * step_of(field));
    return bytes_to_number(bytes) <= largest(field) ||
           FAIL(error, "expected a number from 0 to %" PRIu64, largest(field));
}

static bool parse_scaled(const struct field *field, const char *text, struct vusim_buffer *out,
                         struct vusim_error *error)
{
    uint64_t number;
    if (!parse_number(text, 0, largest(field) * step_of(field), &number, error))
        return false;
    buffer_put_number(out, number / step_of(field), width_of(field, out));
    return number % step_of(field) == 0 ||
           FAIL(error, "expected a multiple of %" PRIu32, field->step);
}

const struct type number_type = {.decode = decode_number, .parse = parse_scaled};

static bool is_number(const char *text)
{
    uint64_t number;
    struct vusim_error ignored;
    return parse_number(text, 0, UINT64_MAX, &number, &ignored);
}

/* A word may be a number, where only some numbers are allowed. */
static bool decode_word(const struct field *field, bytes_t bytes, json_t **value,
                        struct vusim_error *error)
{
    const char *name = word_name(field->words, bytes_to_number(bytes));
    if (!name && field->variant != OR_NUMBER)
        return FAIL(error, "the value %02" PRIX64 " is reserved", bytes_to_number(bytes));
    if (!name || is_number(name))
        return decode_number(field, bytes, value, error);
    *value = json_string(name);
    return true;
}

static bool parse_word(const struct field *field, const char *text, struct vusim_buffer *out,
                       struct vusim_error *error)
{
    uint32_t value;
    if (field->variant == OR_NUMBER && is_number(text))
        return parse_scaled(field, text, out, error);
    if (!word_parse(field->words, text, &value, error))
        return false;
    buffer_put_number(out, value, width_of(field, out));
    return true;
}

const struct type word_type = {.decode = decode_word, .parse = parse_word};

static bool decode_flag(const struct field *field, bytes_t bytes, json_t **value,
                        struct vusim_error *error)
{
    *value = json_boolean((bytes_to_number(bytes) != 0) != (field->variant == INVERTED));
    return true;
}

static bool parse_flag(const struct field *field, const char *text, struct vusim_buffer *out,
                       struct vusim_error *error)
{
    bool flag;
    if (!parse_bool(text, &flag, error))
        return false;
    buffer_put_number(out, flag != (field->variant == INVERTED), width_of(field, out));
    return true;
}

const struct type flag_type = {.decode = decode_flag, .parse = parse_flag};

/* A word may have several bits. It is listed if it explains one that no earlier word did. */
static bool decode_set(const struct field *field, bytes_t bytes, json_t **value,
                       struct vusim_error *error)
{
    uint32_t bits = (uint32_t)bytes_to_number(bytes);
    uint32_t left = bits;
    *value = json_array();
    for (const struct word *word = field->words; word && word->name; word++) {
        if ((bits & word->value) != word->value || !(left & word->value))
            continue;
        left &= ~word->value;
        if (!entry_add(*value, json_string(word->name), error))
            return false;
    }
    for (; left; left &= left - 1)
        if (!entry_add(*value, json_integer(__builtin_ctz(left)), error))
            return false;
    return true;
}

struct set {
    const struct field *field;
    uint32_t bits;
    uint32_t restrictions; /* that a word for the whole lifts */
};

/* The further bits of the words that pick a part of what `whole` selects */
static uint32_t restrictions_of(const struct word *words, uint32_t whole)
{
    uint32_t bits = 0;
    for (; words->name; words++)
        if ((words->value & whole) == whole)
            bits |= words->value & ~whole;
    return bits;
}

static bool read_set_entry(const char *text, void *context, struct vusim_error *error)
{
    struct set *set = context;
    uint32_t bits;
    uint64_t bit;
    if (set->field->words && !is_number(text)) {
        if (!word_parse(set->field->words, text, &bits, error))
            return false;
        set->restrictions |= restrictions_of(set->field->words, bits);
    } else if (parse_number(text, 0, 8 * set->field->size - 1, &bit, error)) {
        bits = UINT32_C(1) << bit;
    } else {
        return false;
    }
    set->bits |= bits;
    return true;
}

static bool encode_set(const struct field *field, const json_t *value, struct vusim_buffer *out,
                       struct encoder *encoder)
{
    struct set set = {.field = field};
    if (!entries_read(value, read_set_entry, &set, encoder))
        return false;
    buffer_put_number(out, set.bits & ~set.restrictions, field->size);
    return true;
}

const struct type set_type = {.decode = decode_set, .encode = encode_set};

static bool check_hex_length(const struct field *field, size_t len, struct vusim_error *error)
{
    if (field->max && len > field->max)
        return FAIL(error, "expected at most %zu bytes", field->max);
    if (len == 0 && field->required)
        return FAIL(error, "it is empty");
    return len % step_of(field) == 0 || FAIL(error, "expected %" PRIu32 " bytes", field->step);
}

static bool decode_hex(const struct field *field, bytes_t bytes, json_t **value,
                       struct vusim_error *error)
{
    *value = tree_hex(bytes);
    return check_hex_length(field, bytes.len, error);
}

static bool parse_bytes(const struct field *field, const char *text, struct vusim_buffer *out,
                        struct vusim_error *error)
{
    struct vusim_buffer rest = {.data = out->data + out->len, .capacity = buffer_room(out)};
    if (!parse_hex(text, field->size, &rest, error))
        return false;
    out->len += rest.len;
    return check_hex_length(field, rest.len, error);
}

const struct type hex_type = {.decode = decode_hex, .parse = parse_bytes};

static bool decode_utf8(const struct field *field, bytes_t bytes, json_t **value,
                        struct vusim_error *error)
{
    if (bytes.len > 0 && memchr(bytes.data, '\0', bytes.len))
        return FAIL(error, "the text holds a NUL");
    errno = 0;
    *value = json_stringn(bytes.len ? (const char *)bytes.data : "", bytes.len);
    return *value ||
           (errno == ENOMEM ? FAIL_NO_MEMORY(error) : FAIL(error, "the text is not UTF-8"));
}

static bool parse_utf8(const struct field *field, const char *text, struct vusim_buffer *out,
                       struct vusim_error *error)
{
    buffer_put(out, bytes_of_text(text));
    return true;
}

const struct type utf8_type = {.decode = decode_utf8, .parse = parse_utf8};

static bool decode_constant(const struct field *field, bytes_t bytes, json_t *object,
                            struct vusim_error *error)
{
    return bytes.data[0] == field->variant ||
           FAIL(error, "the type %02X is not defined", bytes.data[0]);
}

static bool encode_constant(const struct field *field, const json_t *object,
                            struct vusim_buffer *out, struct encoder *encoder)
{
    buffer_put_number(out, field->variant, 1);
    return true;
}

const struct type constant_type = {.decode_group = decode_constant, .encode = encode_constant};
