/* This file has the field types for access point names and IP addresses. */
#include <arpa/inet.h>

#include "apdu/tlv.h"
#include "codec/types.h"
#include "document/value.h"

enum {
    LABEL_LENGTH_MAX = 63,
    APN_SIZE_MAX = 100,
    ADDRESS_IS_NAME = 0x00,
    ADDRESS_SIZE_MAX = 16,
};

static bool check_label(bytes_t label, struct vusim_error *error)
{
    bool ok = label.len > 0 && label.len <= LABEL_LENGTH_MAX;
    for (size_t i = 0; ok && i < label.len; i++)
        ok = label.data[i] > ' ' && label.data[i] <= '~' && label.data[i] != '.';
    return ok || FAIL(error, "expected labels of 1 to 63 ASCII characters, without spaces");
}

/* TS 23.003 §9.1: each label follows its length. */
static bool decode_apn(const struct field *field, bytes_t bytes, json_t **value,
                       struct vusim_error *error)
{
    uint8_t storage[APN_SIZE_MAX];
    struct vusim_buffer name = BUFFER_OF(storage);
    if (bytes.len > APN_SIZE_MAX)
        return FAIL(error, "it is longer than %d bytes", APN_SIZE_MAX);
    for (bytes_t label; bytes.len > 0;) {
        if (!lv_next(&bytes, &label))
            return FAIL(error, "a label is shorter than its length byte says");
        if (!check_label(label, error))
            return false;
        buffer_put(&name, bytes_of_text(name.len ? "." : ""));
        buffer_put(&name, label);
    }
    *value = json_stringn((const char *)name.data, name.len);
    return true;
}

static bool parse_apn(const struct field *field, const char *text, struct vusim_buffer *out,
                      struct vusim_error *error)
{
    for (bool more = *text != '\0'; more;) {
        bytes_t label = {(const uint8_t *)text, strcspn(text, ".")};
        if (!check_label(label, error))
            return false;
        lv_put(out, label);
        more = text[label.len] != '\0';
        text += label.len + 1;
    }
    return true;
}

const struct type apn_type = {.decode = decode_apn, .parse = parse_apn};

static const struct family {
    int id;
    size_t size;
    uint8_t address_type; /* TS 31.102 §4.2.103 */
    uint8_t range_type;   /* TS 31.102 §4.2.90 */
} families[] = {{AF_INET, 4, 0x01, 0x21}, {AF_INET6, 16, 0x02, 0x57}};

static const struct family *parse_ip(const char *text, uint8_t address[ADDRESS_SIZE_MAX])
{
    for (size_t i = 0; i < COUNT_OF(families); i++)
        if (inet_pton(families[i].id, text, address) == 1)
            return &families[i];
    return NULL;
}

/* A type, then a domain name or an IP address */
static bool decode_address(const struct field *field, bytes_t bytes, json_t **value,
                           struct vusim_error *error)
{
    char text[INET6_ADDRSTRLEN];
    if (bytes.len == 0 || bytes.data[0] == ADDRESS_IS_NAME)
        return utf8_type.decode(field, bytes_from(bytes, 1), value, error);
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        if (bytes.data[0] == families[i].address_type && bytes.len == 1 + families[i].size) {
            *value = json_string(inet_ntop(families[i].id, bytes.data + 1, text, sizeof text));
            return true;
        }
    }
    return FAIL(error, "expected type 00 and a name, 01 and 4 bytes, or 02 and 16 bytes");
}

static bool parse_address(const struct field *field, const char *text, struct vusim_buffer *out,
                          struct vusim_error *error)
{
    uint8_t address[ADDRESS_SIZE_MAX];
    const struct family *family = parse_ip(text, address);
    if (*text)
        buffer_put_number(out, family ? family->address_type : ADDRESS_IS_NAME, 1);
    buffer_put(out, family ? (bytes_t){address, family->size} : bytes_of_text(text));
    return true;
}

const struct type address_type = {.decode = decode_address, .parse = parse_address};

static bool check_prefix(const uint8_t address[ADDRESS_SIZE_MAX], size_t bits,
                         struct vusim_error *error)
{
    for (size_t bit = bits; bit / 8 < ADDRESS_SIZE_MAX; bit++)
        if (address[bit / 8] & 0x80 >> bit % 8)
            return FAIL(error, "the bits after the prefix must be 0");
    return true;
}

/* A type, the length of the prefix in bits, and the bytes that hold it */
static bool decode_range(const struct field *field, bytes_t bytes, json_t **value,
                         struct vusim_error *error)
{
    for (size_t i = 0; i < COUNT_OF(families) && bytes.len >= 2; i++) {
        char text[INET6_ADDRSTRLEN];
        uint8_t address[ADDRESS_SIZE_MAX] = {0};
        size_t bits = bytes.data[1];
        bytes_t prefix = bytes_from(bytes, 2);
        if (bytes.data[0] != families[i].range_type)
            continue;
        if (prefix.len > families[i].size || 8 * prefix.len < bits)
            return FAIL(error, "%zu bytes are no prefix of %zu bits", prefix.len, bits);
        buffer_put(&BUFFER_OF(address), prefix);
        inet_ntop(families[i].id, address, text, sizeof text);
        *value = json_sprintf("%s/%zu", text, bits);
        return check_prefix(address, bits, error);
    }
    return FAIL(error, "expected type 21 (IPv4) or 57 (IPv6), and the length of a prefix");
}

static bool parse_range(const struct field *field, const char *text, struct vusim_buffer *out,
                        struct vusim_error *error)
{
    char start[INET6_ADDRSTRLEN] = "";
    uint8_t address[ADDRESS_SIZE_MAX] = {0};
    size_t len = strcspn(text, "/");
    if (len < sizeof start)
        memcpy(start, text, len);
    const struct family *family = parse_ip(start, address);
    uint64_t bits = family ? 8 * family->size : 0;
    if (!family || (text[len] && !parse_number(text + len + 1, 0, bits, &bits, error)))
        return FAIL(error, "expected a range such as 10.0.0.0/8 or 2001:db8::/32");
    buffer_put(out, BYTES(family->range_type, (uint8_t)bits));
    buffer_put(out, (bytes_t){address, (size_t)(bits + 7) / 8});
    return check_prefix(address, (size_t)bits, error);
}

const struct type address_range_type = {.decode = decode_range, .parse = parse_range};
