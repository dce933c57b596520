/*
 * This file recognises a package in DER, or in DER that is written as hex or base64. A package in
 * any other form is refused with a hint.
 */
#include <ctype.h>
#include <openssl/evp.h>

#include "apdu/error.h"
#include "apdu/hex.h"
#include "perso/import/saip/package.h"

enum {
    TAG_HEADER = 0xA0,
    TAG_MAJOR_VERSION = 0x80,
    /* SGP.22 §2.5 */
    TAG_BOUND_PACKAGE = 0xBF36,
    TAG_PROTECTED_SEGMENT = 0x86,
    GLANCE = 12, /* bytes that tell the kind */
    TITLES_MAX = 8,
};

enum kind {
    OTHER,
    UNPROTECTED,
    PROTECTED,
    BOUND
};

/* The start of a package is enough. */
static enum kind kind_of(bytes_t der)
{
    uint32_t tag;
    size_t len;
    if (!tlv_take_tag(&der, &tag) || !tlv_take_der_length(&der, &len))
        return OTHER;
    if (tag == TAG_HEADER && bytes_start_with(der, BYTES(TAG_MAJOR_VERSION, 1)))
        return UNPROTECTED;
    if (tag == TAG_BOUND_PACKAGE && bytes_start_with(der, BYTES(0xBF, 0x23)))
        return BOUND;
    /* Whole cipher blocks and a MAC of 8 bytes */
    return tag == TAG_PROTECTED_SEGMENT && len > INT8_MAX && len % 16 == 8 ? PROTECTED : OTHER;
}

static bool read_der(struct import *import, bytes_t der, struct vusim_error *error)
{
    enum kind kind = kind_of(der);
    if (kind == UNPROTECTED)
        return saip_read_package(import, der, error);
    return FAIL(error,
                "this is a %s profile package, which is encrypted; give the unprotected "
                "package (UPP) in DER",
                kind == BOUND ? "bound" : "protected");
}

static bool recognises_binary(bytes_t input)
{
    return kind_of(input) != OTHER;
}

static bool read_binary(struct import *import, struct vusim_error *error)
{
    return read_der(import, import->input, error);
}

const struct importer saip_importer = {
    .is_binary = true, .recognises = recognises_binary, .read = read_binary};

/* A decoder takes text until `out` is full, and leaves in `text` what it did not take. */
typedef void decoder(bytes_t *text, struct vusim_buffer *out);

static void skip_over(bytes_t *text, const char *characters)
{
    while (text->len > 0 && text->data[0] && strchr(characters, text->data[0]))
        *text = bytes_from(*text, 1);
}

static void decode_hex(bytes_t *text, struct vusim_buffer *out)
{
    while (skip_over(text, " \t\n:,"), text->len >= 2 && out->len < out->capacity) {
        bool is_prefix = text->data[0] == '0' && tolower(text->data[1]) == 'x';
        if (!is_prefix && !hex_decode(bytes_slice(*text, 0, 2), out))
            return;
        *text = bytes_from(*text, 2);
    }
}

static void decode_base64(bytes_t *text, struct vusim_buffer *out)
{
    uint8_t group[4];
    uint8_t bytes[3];
    while (skip_over(text, " \t\n"), text->len > 0 && out->len < out->capacity) {
        bytes_t rest = *text;
        memset(group, '=', sizeof group);
        for (size_t i = 0; i < sizeof group && rest.len > 0; i++) {
            group[i] = rest.data[0];
            rest = bytes_from(rest, 1);
            skip_over(&rest, " \t\n");
        }
        if (group[1] == '=' || EVP_DecodeBlock(bytes, group, sizeof group) != sizeof bytes)
            return;
        buffer_put(out, (bytes_t){bytes, sizeof bytes - (group[2] == '=') - (group[3] == '=')});
        *text = rest;
    }
}

static const struct coding {
    const char *name;
    decoder *decode;
} codings[] = {{"hex", decode_hex}, {"base64", decode_base64}};

static const struct coding *coding_at(bytes_t text, bool is_first_line)
{
    for (size_t i = 0; i < COUNT_OF(codings); i++) {
        uint8_t start[GLANCE];
        struct vusim_buffer out = BUFFER_OF(start);
        bytes_t rest = text;
        codings[i].decode(&rest, &out);
        enum kind kind = out.len == sizeof start ? kind_of(buffer_bytes(&out)) : OTHER;
        /* A row of subscribers may well start as a protected segment does. */
        if (kind != OTHER && (kind != PROTECTED || is_first_line))
            return &codings[i];
    }
    return NULL;
}

/* Takes any titles and comments from the start of `text`. */
static const struct coding *coding_of(bytes_t *text)
{
    for (size_t titles = 0; skip_over(text, " \t\n"), text->len > 0; titles++) {
        const struct coding *coding = coding_at(*text, titles == 0);
        if (coding)
            return coding;
        if (titles == TITLES_MAX)
            break;
        const uint8_t *end = memchr(text->data, '\n', text->len);
        bytes_t line = {text->data, end ? (size_t)(end - text->data) : text->len};
        if (!bytes_start_with(line, BYTES('#')) && memchr(line.data, ':', line.len))
            break; /* a profile, which may hold such hex */
        *text = bytes_from(*text, line.len + 1);
    }
    return NULL;
}

/* It starts with "NAME ProfileElement ::=", perhaps after comments. */
static bool is_value_notation(const char *text)
{
    for (text += strspn(text, " \t\n"); strncmp(text, "--", 2) == 0 || strncmp(text, "/*", 2) == 0;
         text += strspn(text, " \t\n")) {
        const char *closer = text[0] == '-' ? "\n" : "*/";
        text = strstr(text + 2, closer);
        if (!text)
            return false;
        text += strlen(closer);
    }
    while (isalnum((unsigned char)*text) || *text == '-' || *text == '_')
        text++;
    return bytes_start_with(bytes_of_text(text + strspn(text, " \t\n")),
                            bytes_of_text("ProfileElement"));
}

static bool recognises_text(bytes_t input)
{
    return (input.len > 0 && is_value_notation((const char *)input.data)) || coding_of(&input);
}

static bool read_text(struct import *import, struct vusim_error *error)
{
    bytes_t rest = import->input;
    const struct coding *coding = coding_of(&rest);
    if (!coding)
        return FAIL(error, "this is a profile package in ASN.1 value notation; give its DER form "
                           "(of GSMA TS.48, the .rename2der file)");
    struct vusim_buffer der = {.capacity = rest.len};
    der.data = profile_alloc(import->profile, der.capacity, error);
    if (!der.data)
        return false;
    coding->decode(&rest, &der);
    if (rest.len == 0 || bytes_start_with(rest, bytes_of_text("-----END ")))
        return read_der(import, buffer_bytes(&der), error);
    import->line = 1;
    for (const uint8_t *c = import->input.data; c < rest.data; c++)
        import->line += *c == '\n';
    return FAIL(error, "expected a profile package in %s throughout", coding->name);
}

const struct importer saip_text_importer = {.recognises = recognises_text, .read = read_text};
