/*
 * This file has the field types that hold text. The keys after the text's own say how it is coded.
 * They are shown only where that is not the usual way, and followed only where the text allows it.
 */
#include <ctype.h>

#include "apdu/text.h"
#include "codec/members.h"
#include "codec/types.h"
#include "document/value.h"

enum {
    KEY_TEXT,
    KEY_CODING,
    KEY_DETAIL,
};

/* TS 23.038 §4 */
enum {
    DCS_PACKED = 0x00,
    DCS_8_BIT = 0x04,
    DCS_UCS2 = 0x08,
    DCS_ALPHABET = 0x0C,
    DCS_RESERVED_GROUPS = 0x80,
    DCS_WAITING_GROUPS = 0xC0,
    DCS_WAITING_UCS2_GROUP = 0xE0,
    DCS_CLASS_GROUP = 0xF0,
};

/* TS 24.008 §10.5.3.5a */
enum {
    NAME_EXTENSION = 0x80,
    NAME_CODING = 0x70,
    NAME_UCS2 = 0x10,
    NAME_ADD_COUNTRY = 0x08,
    NAME_SPARE_BITS = 0x07,
};

static const struct word codings[] = {
    {"gsm", TEXT_GSM},         {"gsm_packed", TEXT_PACKED}, {"ucs2", TEXT_UCS2},
    {"ucs2_81", TEXT_UCS2_81}, {"ucs2_82", TEXT_UCS2_82},   END,
};

static bool fail_in_text(const struct field *field, struct vusim_error *error)
{
    return FAIL_IN(error, "%s", field->fields[KEY_TEXT].name);
}

/* `usual` is the coding for a text that the GSM alphabet has. */
static bool show_text(const struct field *field, const struct text *text, enum text_coding coding,
                      enum text_coding usual, json_t *object, struct vusim_error *error)
{
    char utf8[TEXT_UTF8_SIZE];
    struct text joined = *text;
    text_to_utf8(text, utf8);
    text_join_accents(&joined);
    bool plain = joined.length == text->length && coding == (text_is_gsm(text) ? usual : TEXT_UCS2);
    return member_set(object, field->fields[KEY_TEXT].name, json_string(utf8), error) &&
           (plain || member_set(object, field->fields[KEY_CODING].name,
                                json_string(word_name(codings, coding)), error));
}

static bool read_text(const char *utf8, void *context, struct vusim_error *error)
{
    return text_from_utf8(utf8, context, error);
}

static bool read_coding(const char *text, void *context, struct vusim_error *error)
{
    return word_parse(codings, text, context, error);
}

static bool take_text(const struct field *field, const json_t *object, struct text *text,
                      enum text_coding *coding, struct encoder *encoder)
{
    uint32_t wish = TEXT_ANY;
    if (!member_read(object, field->fields[KEY_TEXT].name, read_text, text, encoder) ||
        !member_read(object, field->fields[KEY_CODING].name, read_coding, &wish, encoder))
        return false;
    if (wish < TEXT_UCS2)
        text_join_accents(text);
    *coding = wish;
    return true;
}

static bool check_room(const struct field *field, const json_t *object,
                       const struct vusim_buffer *out, struct encoder *encoder)
{
    if (!out->overflow)
        return true;
    error_set(encoder->error, "there is no room for so long a text");
    return member_fail(object, field->fields[KEY_TEXT].name, encoder);
}

static bool decode_alpha(const struct field *field, bytes_t bytes, json_t *object,
                         struct vusim_error *error)
{
    struct text text = {0};
    struct alpha_form form;
    bool only_ucs2 = field->variant == ONLY_UCS2;
    if (!alpha_read(bytes, &text, &form, error))
        return fail_in_text(field, error);
    if (only_ucs2 && form.coding == TEXT_GSM && text.length > 0) {
        error_set(error, "it must be UCS2, which starts with 80, 81 or 82");
        return fail_in_text(field, error);
    }
    if (!show_text(field, &text, form.coding, only_ucs2 ? TEXT_UCS2 : TEXT_GSM, object, error))
        return false;
    return !form.has_base || form.base == alpha_base(&text, form.coding) ||
           member_set(object, field->fields[KEY_DETAIL].name,
                      json_sprintf("%04X", (unsigned)form.base), error);
}

static bool read_base(const char *text, void *context, struct vusim_error *error)
{
    struct alpha_form *form = context;
    uint8_t base[2];
    if (!parse_hex(text, sizeof base, &BUFFER_OF(base), error))
        return false;
    form->has_base = true;
    form->base = (char16_t)bytes_to_number(BYTES_OF(base));
    return true;
}

static bool encode_alpha(const struct field *field, const json_t *object, struct vusim_buffer *out,
                         struct encoder *encoder)
{
    struct text text = {0};
    struct alpha_form wish = {0};
    if (!take_text(field, object, &text, &wish.coding, encoder) ||
        !member_read(object, field->fields[KEY_DETAIL].name, read_base, &wish, encoder))
        return false;
    if (text.length == 0 && wish.coding == TEXT_GSM)
        return true;
    return alpha_put(&text, wish, field->variant == ONLY_UCS2, out, encoder->error) ||
           member_fail(object, field->fields[KEY_TEXT].name, encoder);
}

const struct type alpha_type = {.decode_group = decode_alpha, .encode = encode_alpha};

/* All but the character set is ignored (TS 31.102 §4.2.90). */
static enum text_coding coding_of_dcs(unsigned dcs)
{
    static const enum text_coding alphabets[] = {TEXT_PACKED, TEXT_GSM, TEXT_UCS2, TEXT_ANY};
    if (dcs >= DCS_CLASS_GROUP)
        return dcs & DCS_8_BIT ? TEXT_GSM : TEXT_PACKED;
    if (dcs >= DCS_WAITING_UCS2_GROUP)
        return TEXT_UCS2;
    if (dcs >= DCS_WAITING_GROUPS)
        return TEXT_PACKED;
    return dcs >= DCS_RESERVED_GROUPS ? TEXT_ANY : alphabets[(dcs & DCS_ALPHABET) >> 2];
}

/* TS 102 223 §8.15: a data coding scheme and the text, or nothing. In packed text a CR fills seven
 * spare bits. */
static bool decode_text_string(const struct field *field, bytes_t bytes, json_t *object,
                               struct vusim_error *error)
{
    struct text text = {0};
    enum text_coding coding = bytes.len > 1 ? coding_of_dcs(bytes.data[0]) : TEXT_GSM;
    bytes_t coded = bytes_from(bytes, 1);
    bool ok;
    if (coding == TEXT_PACKED) {
        bool filled = coded.len % 7 == 0 && bytes.data[coded.len] >> 1 == '\r';
        ok = text_read_packed(coded, filled ? 7 : 0, &text, error);
    } else if (coding == TEXT_ANY) {
        ok = FAIL(error, "the data coding scheme %02X names no alphabet", bytes.data[0]);
    } else {
        ok = (coding == TEXT_GSM ? text_read_gsm : text_read_ucs2)(coded, &text, error);
    }
    return ok ? show_text(field, &text, text.length ? coding : TEXT_GSM, TEXT_GSM, object, error)
              : fail_in_text(field, error);
}

static bool encode_text_string(const struct field *field, const json_t *object,
                               struct vusim_buffer *out, struct encoder *encoder)
{
    struct text text = {0};
    enum text_coding coding;
    if (!take_text(field, object, &text, &coding, encoder))
        return false;
    if (text.length == 0)
        return true;
    if (coding >= TEXT_UCS2 || !text_is_gsm(&text)) {
        buffer_put(out, BYTES(DCS_UCS2));
        text_put_ucs2(&text, out);
    } else if (coding == TEXT_PACKED) {
        buffer_put(out, BYTES(DCS_PACKED));
        if (text_put_packed(&text, out) == 7 && !out->overflow)
            out->data[out->len - 1] |= '\r' << 1;
    } else {
        buffer_put(out, BYTES(DCS_8_BIT));
        text_put_gsm(&text, out);
    }
    return check_room(field, object, out, encoder);
}

const struct type text_string_type = {.decode_group = decode_text_string,
                                      .encode = encode_text_string};

static bool decode_network_name(const struct field *field, bytes_t bytes, json_t *object,
                                struct vusim_error *error)
{
    struct text text = {0};
    unsigned header = (unsigned)bytes_to_number(bytes_slice(bytes, 0, 1));
    bool is_ucs2 = (header & NAME_CODING) == NAME_UCS2;
    bool ok;
    if (is_ucs2)
        ok = text_read_ucs2(bytes_from(bytes, 1), &text, error);
    else if (bytes.len == 0 || header & NAME_CODING)
        ok = FAIL(error, "its coding scheme is missing or reserved");
    else
        ok = text_read_packed(bytes_from(bytes, 1), header & NAME_SPARE_BITS, &text, error);
    if (!ok)
        return fail_in_text(field, error);
    return show_text(field, &text, is_ucs2 ? TEXT_UCS2 : TEXT_PACKED, TEXT_PACKED, object, error) &&
           (!(header & NAME_ADD_COUNTRY) ||
            member_set(object, field->fields[KEY_DETAIL].name, json_true(), error));
}

static bool read_flag(const char *text, void *context, struct vusim_error *error)
{
    return parse_bool(text, context, error);
}

static bool encode_network_name(const struct field *field, const json_t *object,
                                struct vusim_buffer *out, struct encoder *encoder)
{
    struct text text = {0};
    enum text_coding coding;
    bool add_country = false;
    if (!take_text(field, object, &text, &coding, encoder) ||
        !member_read(object, field->fields[KEY_DETAIL].name, read_flag, &add_country, encoder))
        return false;
    uint8_t *header = buffer_extend(out, 1);
    unsigned bits = NAME_UCS2;
    if (coding >= TEXT_UCS2 || !text_is_gsm(&text))
        text_put_ucs2(&text, out);
    else
        bits = text_put_packed(&text, out);
    if (header)
        *header = (uint8_t)(NAME_EXTENSION | bits | (add_country ? NAME_ADD_COUNTRY : 0));
    return check_room(field, object, out, encoder);
}

const struct type network_name_type = {.decode_group = decode_network_name,
                                       .encode = encode_network_name};

/* Letters are the same in ASCII and in the GSM alphabet. */
static bool check_language(bytes_t code, struct vusim_error *error)
{
    bool ok = code.len == 2;
    for (size_t i = 0; ok && i < code.len; i++)
        ok = code.data[i] < 0x80 && isalpha(code.data[i]);
    return ok || FAIL(error, "expected two letters of ISO 639, such as en");
}

static bool decode_language(const struct field *field, bytes_t bytes, json_t **value,
                            struct vusim_error *error)
{
    *value = json_stringn((const char *)bytes.data, bytes.len);
    return check_language(bytes, error);
}

static bool parse_language(const struct field *field, const char *text, struct vusim_buffer *out,
                           struct vusim_error *error)
{
    buffer_put(out, bytes_of_text(text));
    return check_language(bytes_of_text(text), error);
}

const struct type language_type = {.decode = decode_language, .parse = parse_language};
