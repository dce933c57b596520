#include "terminal/modem/charset.h"

#include <stdio.h>

#include "apdu/hex.h"
#include "terminal/modem/command.h"

enum coding {
    CODING_LATIN,
    CODING_GSM,
    CODING_UCS2,
    CODING_UTF8,
};

static const struct charset {
    const char *name;
    enum coding coding;
    bool is_in_hex;
    char16_t highest; /* for CODING_LATIN */
} charsets[] = {
    {"IRA", CODING_LATIN, false, 0x7F}, {"8859-1", CODING_LATIN, false, 0xFF},
    {"GSM", CODING_GSM, false, 0},      {"HEX", CODING_GSM, true, 0},
    {"UCS2", CODING_UCS2, true, 0},     {"UTF-8", CODING_UTF8, false, 0},
};

static const struct charset *charset_of(const struct modem *modem)
{
    return &charsets[modem->settings[AT_CHARSET]];
}

static bool decode(const struct charset *charset, bytes_t bytes, struct text *text)
{
    struct vusim_error error;
    char utf8[LINE_SIZE_MAX + 1];
    switch (charset->coding) {
    case CODING_GSM:
        return text_read_gsm(bytes, text, &error);
    case CODING_UCS2:
        return bytes.len % 2 == 0 && text_read_ucs2(bytes, text, &error);
    case CODING_UTF8:
        snprintf(utf8, sizeof utf8, "%.*s", (int)bytes.len, (const char *)bytes.data);
        return strlen(utf8) == bytes.len && text_from_utf8(utf8, text, &error);
    default:
        for (size_t i = 0; i < bytes.len; i++)
            if (bytes.data[i] > charset->highest ||
                !text_read_ucs2(BYTES(0, bytes.data[i]), text, &error))
                return false;
        return true;
    }
}

enum at_result charset_read(const struct modem *modem, bytes_t string, struct text *text)
{
    const struct charset *charset = charset_of(modem);
    uint8_t storage[LINE_SIZE_MAX / 2];
    struct vusim_buffer bytes = BUFFER_OF(storage);
    text->length = 0;
    if (charset->is_in_hex && (!hex_decode(string, &bytes) || 2 * bytes.len != string.len))
        return CME_TEXT_INVALID;
    if (string.len > 0 &&
        !decode(charset, charset->is_in_hex ? buffer_bytes(&bytes) : string, text))
        return text->length == TEXT_LENGTH_MAX ? CME_TEXT_TOO_LONG : CME_TEXT_INVALID;
    text_join_accents(text);
    return AT_OK;
}

static void encode(const struct charset *charset, char16_t character, struct vusim_buffer *out)
{
    const struct text text = {1, {character}};
    char utf8[TEXT_UTF8_SIZE];
    if (charset->coding == CODING_UCS2) {
        text_put_ucs2(&text, out);
    } else if (charset->coding == CODING_UTF8) {
        text_to_utf8(&text, utf8);
        buffer_put(out, bytes_of_text(utf8));
    } else if (charset->coding == CODING_GSM && text_is_gsm(&text)) {
        text_put_gsm(&text, out);
    } else {
        buffer_put(out, BYTES(character <= charset->highest ? (uint8_t)character : '?'));
    }
}

/* Unicode has more of them than ASCII, and some programs split lines at all. */
static bool is_control(char16_t character)
{
    return (character >= 0x7F && character < 0xA0) || character == u'\u2028' ||
           character == u'\u2029';
}

/* V.250 §5.4.2.2 */
void charset_write(const struct modem *modem, const struct text *text, struct quotable *out)
{
    const struct charset *charset = charset_of(modem);
    char *end = out->text;
    *end = '\0';
    for (size_t i = 0; i < text->length; i++) {
        uint8_t storage[3];
        struct vusim_buffer bytes = BUFFER_OF(storage);
        encode(charset, text->characters[i], &bytes);
        bool is_unseen = charset->coding != CODING_GSM && is_control(text->characters[i]);
        for (size_t j = 0; j < bytes.len; j++) {
            uint8_t byte = bytes.data[j];
            bool is_escaped = is_unseen || byte < ' ' || byte == '"' || byte == '\\' ||
                              byte == modem->settings[AT_TERMINATOR] ||
                              byte == modem->settings[AT_LINE_FEED];
            if (charset->is_in_hex || is_escaped)
                end += snprintf(end, sizeof "\\00", "%s%02X", charset->is_in_hex ? "" : "\\", byte);
            else
                end += snprintf(end, sizeof "c", "%c", byte);
        }
    }
}

static enum at_result select_charset(struct request *request)
{
    bytes_t name =
        parameter_is_given(request->in) ? take_string(request->in) : bytes_of_text(charsets->name);
    if (!take_end(request->in))
        return AT_ERROR;
    for (unsigned i = 0; i < COUNT_OF(charsets); i++) {
        if (string_is(name, charsets[i].name)) {
            request->modem->settings[AT_CHARSET] = i;
            return AT_OK;
        }
    }
    return CME_NOT_SUPPORTED;
}

static enum at_result read_charset(struct request *request)
{
    return say(request, "+CSCS: \"%s\"", charset_of(request->modem)->name);
}

const struct at_command charset_commands[] = {
    {"+CSCS", .set = select_charset, .read = read_charset,
     .text = "+CSCS: (\"IRA\",\"8859-1\",\"GSM\",\"HEX\",\"UCS2\",\"UTF-8\")"},
    {0},
};
