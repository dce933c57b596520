#include "codec/pattern.h"

#include <stdlib.h>

#include "apdu/error.h"
#include "apdu/hex.h"

#define ELLIPSIS ".."
#define HOME_PLMN "xxxxxx"

/* `text` is the start of a string. */
static bool decode(bytes_t text, const uint8_t home_plmn[PLMN_SIZE], struct vusim_buffer *out)
{
    for (;;) {
        const uint8_t *mark = (const uint8_t *)strcasestr((const char *)text.data, HOME_PLMN);
        if (mark && mark >= text.data + text.len)
            mark = NULL;
        size_t before = mark ? (size_t)(mark - text.data) : text.len;
        if (!hex_decode((bytes_t){text.data, before}, out))
            return false;
        if (!mark)
            return true;
        buffer_put(out, (bytes_t){home_plmn, PLMN_SIZE});
        text = (bytes_t){mark + strlen(HOME_PLMN), text.len - before - strlen(HOME_PLMN)};
    }
}

/* The longest run that ends `head` and starts `tail`. */
static bytes_t overlap(bytes_t head, bytes_t tail)
{
    bytes_t run = head;
    while (!bytes_start_with(tail, run))
        run = bytes_from(run, 1);
    return run;
}

/* The shortest piece whose repetition gives `run`. */
static size_t period(bytes_t run)
{
    size_t len = 1;
    while (run.len % len != 0 || !bytes_start_with(run, bytes_from(run, len)))
        len++;
    return len;
}

static bool fill(bytes_t head, bytes_t unit, bytes_t tail, uint8_t *out, size_t size,
                 struct vusim_error *error)
{
    if (head.len + tail.len > size)
        return FAIL(error, "it has %zu bytes, but there is room for %zu", head.len + tail.len,
                    size);
    if ((size - head.len - tail.len) % unit.len != 0)
        return FAIL(error, "its entries of %zu bytes do not fill %zu", unit.len, size);
    struct vusim_buffer buffer = {.capacity = size};
    buffer.data = out;
    buffer_put(&buffer, head);
    while (buffer.len + tail.len < size)
        buffer_put(&buffer, unit);
    buffer_put(&buffer, tail);
    return true;
}

static bool expand(const char *pattern, const uint8_t home_plmn[PLMN_SIZE], uint8_t filler,
                   struct vusim_buffer *scratch, uint8_t *out, size_t size,
                   struct vusim_error *error)
{
    const char *dots = strstr(pattern, ELLIPSIS);
    bytes_t text = bytes_of_text(pattern);
    bool valid = decode((bytes_t){text.data, dots ? (size_t)(dots - pattern) : text.len}, home_plmn,
                        scratch);
    bytes_t head = buffer_bytes(scratch);
    if (!valid || (dots && !decode(bytes_of_text(dots + strspn(dots, ".")), home_plmn, scratch)))
        return FAIL(error, "expected hex with two digits for each byte");
    if (!dots)
        return fill(head, BYTES(filler), NO_BYTES, out, size, error);

    bytes_t tail = bytes_from(buffer_bytes(scratch), head.len);
    bytes_t run = overlap(head, tail);
    if (run.len == 0)
        return FAIL(error, "'..' needs the same bytes on both sides, as in 00FF..FF");
    return fill(head, bytes_slice(run, 0, period(run)), bytes_from(tail, run.len), out, size,
                error);
}

bool pattern_expand(const char *pattern, const uint8_t home_plmn[PLMN_SIZE], uint8_t filler,
                    uint8_t *out, size_t size, struct vusim_error *error)
{
    struct vusim_buffer scratch = {.capacity = strlen(pattern) / 2 + 1};
    scratch.data = malloc(scratch.capacity);
    if (!scratch.data)
        return FAIL_NO_MEMORY(error);
    bool expanded = expand(pattern, home_plmn, filler, &scratch, out, size, error);
    free(scratch.data);
    return expanded;
}

bool pattern_is_elastic(const char *pattern)
{
    return strstr(pattern, ELLIPSIS) != NULL;
}
