#include "apdu/cat_values.h"

enum {
    DCS_ALPHABET_MASK = 0x0C, /* TS 23.038 §4 */
    DCS_CLASS_GROUP = 0xF0,   /* From here on, only one of those bits counts. */

    UNIT_MINUTES = 0,
    UNIT_SECONDS = 1,
    TIMER_VALUE_SIZE = 3,
};

void cat_put_text(struct vusim_buffer *out, uint32_t tag, const struct text *text)
{
    size_t begun = tlv_begin(out, tag);
    bool is_gsm = text_is_gsm(text);
    if (text->length > 0)
        buffer_put_number(out, is_gsm ? CAT_TEXT_UNPACKED : CAT_TEXT_UCS2, 1);
    (is_gsm ? text_put_gsm : text_put_ucs2)(text, out);
    tlv_end(out, begun);
}

bool cat_read_text(bytes_t value, struct text *text)
{
    struct vusim_error unused;
    uint8_t dcs = value.len > 0 ? value.data[0] : CAT_TEXT_UNPACKED;
    uint8_t alphabet = dcs & (dcs >= DCS_CLASS_GROUP ? CAT_TEXT_UNPACKED : DCS_ALPHABET_MASK);
    bytes_t coded = bytes_from(value, 1);
    if (alphabet == CAT_TEXT_UCS2)
        return text_read_ucs2(coded, text, &unused);
    if (alphabet != CAT_TEXT_PACKED)
        return text_read_gsm(coded, text, &unused);
    bool is_read = text_read_packed(coded, (unsigned)(8 * coded.len % 7), text, &unused);
    if (text->length > 0 && coded.len % 7 == 0 && text->characters[text->length - 1] == '\r')
        text->length--; /* That character only fills seven spare bits. */
    return is_read;
}

bool cat_put_duration(struct vusim_buffer *out, uint32_t tag, uint64_t seconds)
{
    bool is_long = seconds > UINT8_MAX;
    if (seconds == 0 || seconds > CAT_DURATION_SECONDS_MAX || (is_long && seconds % 60 != 0))
        return false;
    tlv_put(
        out, tag,
        BYTES(is_long ? UNIT_MINUTES : UNIT_SECONDS, (uint8_t)(is_long ? seconds / 60 : seconds)));
    return true;
}

uint32_t cat_duration_ms(bytes_t objects)
{
    static const uint32_t units[] = {60000, 1000, 100};
    bytes_t value;
    bool is_valid = cat_find(objects, CAT_DURATION, &value) && value.len == 2 &&
                    value.data[0] < COUNT_OF(units);
    return is_valid ? units[value.data[0]] * value.data[1] : 0;
}

/* Hours, minutes and seconds each have two decimal digits, with the tens in the low nibble. */
static uint8_t swapped_digits(uint32_t number)
{
    return (uint8_t)(number % 10 << 4 | number / 10);
}

void cat_put_timer_value(struct vusim_buffer *out, uint32_t seconds)
{
    tlv_put(out, CAT_REQUIRED | CAT_TIMER_VALUE,
            BYTES(swapped_digits(seconds / 3600), swapped_digits(seconds / 60 % 60),
                  swapped_digits(seconds % 60)));
}

uint32_t cat_timer_seconds(bytes_t objects)
{
    bytes_t value;
    uint32_t seconds = 0;
    if (!cat_find(objects, CAT_TIMER_VALUE, &value) || value.len != TIMER_VALUE_SIZE)
        return 0;
    for (size_t i = 0; i < value.len; i++) {
        unsigned tens = value.data[i] & 0x0F;
        unsigned ones = value.data[i] >> 4;
        if (tens > 5 || ones > 9)
            return 0;
        seconds = seconds * 60 + tens * 10 + ones;
    }
    return seconds <= CAT_TIMER_SECONDS_MAX ? seconds : 0;
}

uint8_t cat_timer_identifier(bytes_t objects)
{
    bytes_t value;
    bool is_valid = cat_find(objects, CAT_TIMER_IDENTIFIER, &value) && value.len == 1 &&
                    value.data[0] <= CAT_TIMER_COUNT;
    return is_valid ? value.data[0] : 0;
}
