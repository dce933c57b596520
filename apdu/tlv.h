/*
 * This module reads and writes BER-TLV (ISO/IEC 7816-4) with tags of up to three bytes, and plain
 * length-value pairs. The values that it returns point into the caller's bytes.
 */
#ifndef APDU_TLV_H
#define APDU_TLV_H

#include "apdu/bytes.h"

enum {
    TAG_SIZE_MAX = 3,
    TAG_NUMBER_FOLLOWS = 0x1F,
    LENGTH_LONG_FORM = 0x80,
};

struct tlv {
    uint32_t tag;
    bytes_t value;
};

/*
 * Each of these takes an item from the front of `rest`. It returns false and leaves `rest`
 * untouched at the end, at padding (00 or FF) in the place of a tag, and where the item is
 * malformed or cut short.
 */
static inline bool tlv_next(bytes_t *rest, struct tlv *tlv);
bool tlv_take_tag(bytes_t *rest, uint32_t *tag);
bool tlv_take_length(bytes_t *rest, size_t *len);
bool tlv_take_der_length(bytes_t *rest, size_t *len);       /* It accepts 16 MiB and more. */
bool tlv_take(bytes_t *rest, uint32_t tag, bytes_t *value); /* The tag must match. */
bool lv_next(bytes_t *rest, bytes_t *value);

/* Finds the value of the first object with this tag at the top level of `objects`. */
bool tlv_find(bytes_t objects, uint32_t tag, bytes_t *value);
/* Finds the value of an object with `tag` inside the first object with `outer_tag`. */
bool tlv_find_within(bytes_t objects, uint32_t outer_tag, uint32_t tag, bytes_t *value);
/* Gives the value if `bytes` is one object with this tag and nothing else. */
bool tlv_unwrap(bytes_t bytes, uint32_t tag, bytes_t *value);

void tlv_put(struct vusim_buffer *out, uint32_t tag, bytes_t value);
void tlv_put_tag(struct vusim_buffer *out, uint32_t tag);
void tlv_put_number(struct vusim_buffer *out, uint32_t tag, uint64_t number, size_t len);
void lv_put(struct vusim_buffer *out, bytes_t value);

/*
 * Whatever is written between these two calls becomes the object's value. Pass the result of
 * tlv_begin to tlv_end.
 */
size_t tlv_begin(struct vusim_buffer *out, uint32_t tag);
void tlv_end(struct vusim_buffer *out, size_t begun);

/*
 * This is the slow path of tlv_next. The fast path is inline because each access check reads a few
 * objects, and nearly all of them have one byte of tag and one of length.
 */
bool tlv_next_in_any_form(bytes_t *rest, struct tlv *tlv);

static inline bool tlv_next(bytes_t *rest, struct tlv *tlv)
{
    if (rest->len < 2)
        return false;
    uint8_t tag = rest->data[0];
    size_t len = rest->data[1];
    if (tag == 0 || (tag & TAG_NUMBER_FOLLOWS) == TAG_NUMBER_FOLLOWS || len >= LENGTH_LONG_FORM ||
        len > rest->len - 2) {
        bytes_t after = *rest; /* Copies let the caller's variables stay in registers. */
        struct tlv found;
        if (!tlv_next_in_any_form(&after, &found))
            return false;
        *rest = after;
        *tlv = found;
        return true;
    }
    *tlv = (struct tlv){tag, {rest->data + 2, len}};
    *rest = (bytes_t){rest->data + 2 + len, rest->len - 2 - len};
    return true;
}

#endif
