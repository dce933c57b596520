/* This file has the field types for identities and numbers in BCD. */
#include <ctype.h>

#include "apdu/coding.h"
#include "codec/members.h"
#include "codec/types.h"
#include "document/value.h"

enum {
    IMSI_DIGITS_MIN = 6,
    IMSI_DIGITS_MAX = 15,
    TON_ALPHANUMERIC = 0x50, /* TS 23.040 §9.1.2.5 */
};

static bool decode_digits(const struct field *field, bytes_t bytes, json_t **value,
                          struct vusim_error *error)
{
    char digits[BCD_DIGITS_MAX + 1];
    if (!bcd_read(bytes, 0, DIGITS, digits, error))
        return false;
    *value = json_string(digits);
    return check_digits(digits, 1, 2 * field->size, error);
}

static bool parse_digits(const struct field *field, const char *text, struct vusim_buffer *out,
                         struct vusim_error *error)
{
    if (!check_digits(text, 1, 2 * field->size, error))
        return false;
    code_bcd(text, out->data, field->size);
    return true;
}

const struct type digits_type = {.decode = decode_digits, .parse = parse_digits};

static bool decode_imsi(const struct field *field, bytes_t bytes, json_t **value,
                        struct vusim_error *error)
{
    char digits[BCD_DIGITS_MAX + 1];
    uint8_t expected[IMSI_SIZE];
    if (bytes.data[0] >= IMSI_SIZE)
        return FAIL(error, "its length byte is %u, but at most 8 bytes follow", bytes.data[0]);
    if (!bcd_read(bytes_slice(bytes, 1, bytes.data[0]), 1, DIGITS, digits, error) ||
        !check_digits(digits, IMSI_DIGITS_MIN, IMSI_DIGITS_MAX, error))
        return false;
    code_imsi(digits, expected);
    *value = json_string(digits);
    return expected[1] == bytes.data[1] ||
           FAIL(error, "the type and parity bits are %X, but must be %X for %zu digits",
                bytes.data[1] & 0x0FU, expected[1] & 0x0FU, strlen(digits));
}

static bool parse_imsi(const struct field *field, const char *text, struct vusim_buffer *out,
                       struct vusim_error *error)
{
    if (!check_digits(text, IMSI_DIGITS_MIN, IMSI_DIGITS_MAX, error))
        return false;
    code_imsi(text, out->data);
    return true;
}

const struct type imsi_type = {.decode = decode_imsi, .parse = parse_imsi};

/* By their value */
static const char *plmn_digits(const struct field *field)
{
    if (field->variant == ANY_DIGITS)
        return "0123456789ABCDEF";
    return field->variant == WILD ? "0123456789...?.." : "0123456789......";
}

static bool decode_plmn(const struct field *field, bytes_t bytes, json_t **value,
                        struct vusim_error *error)
{
    char digits[PLMN_DIGITS_MAX + 1];
    plmn_read(bytes.data, plmn_digits(field), digits);
    *value = json_sprintf("%.3s-%s", digits, digits + MCC_LENGTH);
    return !strchr(digits, '.') ||
           FAIL(error, "%06X is no MCC and MNC", (unsigned)bytes_to_number(bytes));
}

static bool parse_plmn(const struct field *field, const char *text, struct vusim_buffer *out,
                       struct vusim_error *error)
{
    const char *all = plmn_digits(field);
    char digits[PLMN_DIGITS_MAX + 1] = "";
    size_t count = 0;
    for (const char *start = text; *text && count < PLMN_DIGITS_MAX; text++) {
        int typed = toupper((unsigned char)*text);
        if (text - start == MCC_LENGTH && strchr("-/ ", typed))
            continue;
        const char *digit = strchr(all, field->variant == WILD && typed == 'D' ? '?' : typed);
        if (!digit || *digit == '.')
            break;
        digits[count++] = (BCD_DIGITS "F")[digit - all];
    }
    if (*text || count < PLMN_DIGITS_MAX - 1)
        return FAIL(error, "expected an MCC and an MNC, such as 262-01 or 310-410");
    code_plmn(digits, (unsigned)count - MCC_LENGTH, out->data);
    return true;
}

const struct type plmn_type = {.decode = decode_plmn, .parse = parse_plmn};

struct phone_number {
    char digits[BCD_DIGITS_MAX + 1];
    bool international;
    uint8_t ton_npi;
};

static bool read_dialled(const char *text, void *context, struct vusim_error *error)
{
    struct phone_number *number = context;
    size_t count = 0;
    number->international = *text == '+';
    for (text += number->international; *text; text++) {
        char digit = (char)tolower((unsigned char)*text);
        if (digit == ' ' || digit == '-')
            continue;
        if (count == DIALLING_DIGITS_MAX || !strchr(BCD_DIGITS, digit))
            return FAIL(error, "expected up to %d digits or *#p?, with + first if international",
                        DIALLING_DIGITS_MAX);
        number->digits[count++] = digit;
    }
    return count > 0 || !number->international || FAIL(error, "expected digits after the +");
}

/* The number of bytes, and the digits in them */
static bool decode_dialled(const struct field *field, bytes_t bytes, json_t **value,
                           struct vusim_error *error)
{
    char digits[BCD_DIGITS_MAX + 1];
    if (bytes.data[0] >= bytes.len)
        return FAIL(error, "its length byte is %u, but at most %zu bytes follow", bytes.data[0],
                    bytes.len - 1);
    if (!bcd_read(bytes_slice(bytes, 1, bytes.data[0]), 0, BCD_DIGITS, digits, error))
        return false;
    *value = json_string(digits);
    return true;
}

static bool parse_dialled(const struct field *field, const char *text, struct vusim_buffer *out,
                          struct vusim_error *error)
{
    struct phone_number number = {0};
    if (!read_dialled(text, &number, error))
        return false;
    out->data[0] = (uint8_t)((strlen(number.digits) + 1) / 2);
    code_bcd(number.digits, out->data + 1, field->size - 1);
    return !number.international || FAIL(error, "only the start of a number can have a +");
}

const struct type dialled_type = {.decode = decode_dialled, .parse = parse_dialled};

static bool read_phone_number(const struct field *field, bytes_t bytes, struct phone_number *number,
                              struct vusim_error *error)
{
    bool counts_digits = field->variant == COUNTS_DIGITS;
    size_t length = bytes.data[0];
    size_t size = counts_digits ? (length + 1) / 2 : length - 1;
    number->ton_npi = bytes.data[1];
    number->international = number_is_international(number->ton_npi);
    if (size > DIALLING_DIGITS_MAX / 2)
        return FAIL(error, "its length byte is %zu, which means more than 20 digits", length);
    if (counts_digits && (number->ton_npi & TON_MASK) == TON_ALPHANUMERIC)
        return FAIL(error, "it is a text, to which no message can be sent");
    if (!bcd_read(bytes_slice(bytes, 2, size), 0, BCD_DIGITS, number->digits, error))
        return false;
    if (counts_digits)
        number->digits[length] = '\0';
    return true;
}

/* TS 31.102 §4.4.2.3: the length, the type of number and numbering plan, and ten bytes of BCD */
static bool decode_phone_number(const struct field *field, bytes_t bytes, json_t *object,
                                struct vusim_error *error)
{
    struct phone_number number = {0};
    if (bytes.data[0] == 0 || bytes.data[0] == UNUSED_BYTE)
        return true;
    if (!read_phone_number(field, bytes, &number, error))
        return FAIL_IN(error, "%s", field->fields[0].name);
    if (number.digits[0] == '\0')
        return true;
    json_t *text = json_sprintf("%s%s", number.international ? "+" : "", number.digits);
    bool usual =
        number.ton_npi == NUMBER_INTERNATIONAL_ISDN || number.ton_npi == NUMBER_UNKNOWN_ISDN;
    return member_set(object, field->fields[0].name, text, error) &&
           (usual ||
            member_set(object, field->fields[1].name, tree_hex(BYTES(number.ton_npi)), error));
}

static bool read_ton_npi(const char *text, void *context, struct vusim_error *error)
{
    return parse_hex(text, 1, &(struct vusim_buffer){.data = context, .capacity = 1}, error);
}

static bool encode_phone_number(const struct field *field, const json_t *object,
                                struct vusim_buffer *out, struct encoder *encoder)
{
    struct phone_number number = {0};
    uint8_t coded[DIALLING_NUMBER_SIZE];
    if (!member_read(object, field->fields[0].name, read_dialled, &number, encoder))
        return false;
    code_dialling_number(number.digits, number.international, coded);
    number.ton_npi = coded[1];
    if (!member_read(object, field->fields[1].name, read_ton_npi, &number.ton_npi, encoder))
        return false;
    if (number.digits[0] == '\0')
        return true;

    /* An unusual type that contradicts the + is left over from the number that was there before. */
    if (number_is_international(number.ton_npi) == number.international ||
        number.ton_npi == NUMBER_INTERNATIONAL_ISDN)
        coded[1] = number.ton_npi;
    if (field->variant == COUNTS_DIGITS)
        coded[0] = (uint8_t)strlen(number.digits);
    buffer_put(out, (bytes_t){coded, field->size});
    return true;
}

const struct type phone_number_type = {.decode_group = decode_phone_number,
                                       .encode = encode_phone_number};
