#include "document/terminal_text.h"

/* The UTF-8 of each character of a range is `lead` and one more byte. */
static const struct range {
    const char *lead;
    uint8_t first, last;
    unsigned first_character;
} ranges[] = {
    {"", 0x7F, 0x7F, 0x7F},
    {"\xC2", 0x80, 0x9F, 0x80},       /* C1 controls */
    {"\xE2\x80", 0xAA, 0xAE, 0x202A}, /* changes of the writing direction */
    {"\xE2\x81", 0xA6, 0xA9, 0x2066},
};

/* Takes such a character from the front of `text`; 0 if there is none. */
static unsigned take_control(bytes_t *text)
{
    for (const struct range *range = ranges; range < ranges + COUNT_OF(ranges); range++) {
        bytes_t lead = bytes_of_text(range->lead);
        uint64_t byte = bytes_to_number(bytes_slice(*text, lead.len, 1));
        if (bytes_start_with(*text, lead) && byte >= range->first && byte <= range->last) {
            *text = bytes_from(*text, lead.len + 1);
            return range->first_character + (unsigned)(byte - range->first);
        }
    }
    return 0;
}

bool write_for_terminal(bytes_t text, FILE *out)
{
    while (text.len > 0) {
        uint8_t byte = text.data[0];
        unsigned control = byte >= ranges[0].first ? take_control(&text) : 0;
        if (control) {
            fprintf(out, "\\u%04X", control);
        } else {
            putc_unlocked(byte, out);
            text = bytes_from(text, 1);
        }
    }
    return !ferror(out);
}
