/*
 * This module has spans of bytes to read, and buffers to write bytes to. Neither owns its memory. A
 * write that does not fit sets the buffer's `overflow`, so a caller can check once, at the end.
 */
#ifndef APDU_BYTES_H
#define APDU_BYTES_H

#include <string.h>
#include <vusim/applet.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

enum {
    UNUSED_BYTE = 0xFF,
};

typedef struct vusim_bytes bytes_t;

#define NO_BYTES ((bytes_t){NULL, 0})
#define BYTES_OF(array) ((bytes_t){(array), sizeof(array)})
#define BYTES_OF_STRUCT(value) ((bytes_t){(const uint8_t *)&(value), sizeof(value)})
#define BYTES(...) BYTES_OF(((const uint8_t[]){__VA_ARGS__}))
#define BUFFER_OF(array) ((struct vusim_buffer){.data = (array), .capacity = sizeof(array)})

static inline bytes_t bytes_of_text(const char *text)
{
    return (bytes_t){(const uint8_t *)text, strlen(text)};
}

/* Returns at most `len` bytes from `offset` on. The span is empty if `offset` is past the end. */
static inline bytes_t bytes_slice(bytes_t bytes, size_t offset, size_t len)
{
    if (offset >= bytes.len)
        return NO_BYTES;
    size_t rest = bytes.len - offset;
    return (bytes_t){bytes.data + offset, len < rest ? len : rest};
}

static inline bytes_t bytes_from(bytes_t bytes, size_t offset)
{
    return bytes_slice(bytes, offset, SIZE_MAX);
}

/* Moves the first `len` bytes of `rest` to `taken`. Returns false if `rest` is too short. */
static inline bool bytes_take(bytes_t *rest, size_t len, bytes_t *taken)
{
    if (len > rest->len)
        return false;
    *taken = (bytes_t){rest->data, len};
    *rest = bytes_from(*rest, len);
    return true;
}

static inline bool bytes_start_with(bytes_t bytes, bytes_t prefix)
{
    return prefix.len == 0 ||
           (prefix.len <= bytes.len && memcmp(bytes.data, prefix.data, prefix.len) == 0);
}

static inline bool bytes_equal(bytes_t a, bytes_t b)
{
    return a.len == b.len && bytes_start_with(a, b);
}

/* Returns whether every byte is FF, as in a file that was never written. */
static inline bool bytes_are_erased(bytes_t bytes)
{
    for (size_t i = 0; i < bytes.len; i++)
        if (bytes.data[i] != UNUSED_BYTE)
            return false;
    return true;
}

/* These two convert big-endian numbers, which is how a card codes every number. */
static inline uint64_t bytes_to_number(bytes_t bytes)
{
    uint64_t number = 0;
    for (size_t i = 0; i < bytes.len; i++)
        number = number << 8 | bytes.data[i];
    return number;
}

static inline void number_to_bytes(uint64_t number, uint8_t *out, size_t len)
{
    for (; len > 0; number >>= 8)
        out[--len] = (uint8_t)number;
}

static inline bytes_t buffer_bytes(const struct vusim_buffer *buffer)
{
    return (bytes_t){buffer->data, buffer->len};
}

static inline size_t buffer_room(const struct vusim_buffer *buffer)
{
    return buffer->capacity - buffer->len;
}

static inline void buffer_put(struct vusim_buffer *buffer, bytes_t bytes)
{
    vusim_buffer_put(buffer, bytes);
}

/* Adds `len` bytes to the buffer for the caller to fill. Returns NULL if they do not fit. */
uint8_t *buffer_extend(struct vusim_buffer *buffer, size_t len);
void buffer_put_number(struct vusim_buffer *buffer, uint64_t number, size_t len);

/*
 * Returns `array` with room for one more item, moving it as realloc does. The array holds `count`
 * items, and must only ever have grown by this function. If memory is short, the result is NULL and
 * `array` is untouched.
 */
void *array_grow(void *array, size_t count, size_t item_size);

#endif
