#include "apdu/utf8.h"

enum {
    SEQUENCE_SIZE_MAX = 4,
};

static bool is_readable(uint32_t character)
{
    /* All but controls, line separators, changes of the writing direction and surrogates */
    static const uint32_t ranges[][2] = {
        {0x20, 0x7E}, {0xA0, 0x2027}, {0x202F, 0x2065}, {0x206A, 0xD7FF}, {0xE000, 0x10FFFF},
    };
    for (size_t i = 0; i < COUNT_OF(ranges); i++)
        if (character >= ranges[i][0] && character <= ranges[i][1])
            return true;
    return false;
}

/* Returns the length of the character at `text`, or 0 if it is malformed. */
static size_t decode(const uint8_t *text, uint32_t *decoded)
{
    static const struct {
        uint8_t mask, lead;
        uint32_t least;
    } forms[] = {{0x80, 0x00, 0}, {0xE0, 0xC0, 0x80}, {0xF0, 0xE0, 0x800}, {0xF8, 0xF0, 0x10000}};
    for (size_t more = 0; more < COUNT_OF(forms); more++) {
        if ((text[0] & forms[more].mask) != forms[more].lead)
            continue;
        uint32_t character = text[0] & ~(uint32_t)forms[more].mask;
        for (size_t i = 1; i <= more; i++) {
            if ((text[i] & 0xC0) != 0x80)
                return 0;
            character = character << 6 | (text[i] & 0x3FU);
        }
        *decoded = character;
        bool is_surrogate = character >= 0xD800 && character <= 0xDFFF;
        return character >= forms[more].least && character <= 0x10FFFF && !is_surrogate ? more + 1
                                                                                        : 0;
    }
    return 0;
}

size_t utf8_readable_length(const char *start)
{
    uint32_t character;
    size_t len = decode((const uint8_t *)start, &character);
    return len > 0 && is_readable(character) ? len : 0;
}

size_t utf8_count(bytes_t text)
{
    size_t count = 0;
    for (; text.len > 0; count++) {
        uint8_t next[SEQUENCE_SIZE_MAX] = {0};
        memcpy(next, text.data, bytes_slice(text, 0, sizeof next).len);
        size_t len = decode(next, &(uint32_t){0});
        if (len == 0)
            return SIZE_MAX;
        text = bytes_from(text, len);
    }
    return count;
}

void utf8_make_readable(char *text)
{
    for (size_t len; *text; text += len) {
        len = utf8_readable_length(text);
        if (len == 0)
            text[len++] = '?';
    }
}
