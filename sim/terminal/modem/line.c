#include "terminal/modem/line.h"

#include <ctype.h>

static bool type_prefix(struct line *line, uint8_t byte, struct vusim_buffer *echo)
{
    bool follows_a = line->state == LINE_AFTER_A;
    if (follows_a && (toupper(byte) == 'T' || byte == '/'))
        buffer_put(echo, BYTES(line->first, byte));
    line->first = byte;
    line->state = toupper(byte) == 'A' ? LINE_AFTER_A : LINE_IDLE;
    if (follows_a && toupper(byte) == 'T') {
        line->state = LINE_BODY;
        line->len = 0;
        line->is_quoted = false;
    }
    return follows_a && byte == '/';
}

bool line_type(struct line *line, struct line_keys keys, uint8_t byte, struct vusim_buffer *echo)
{
    if (line->state != LINE_BODY)
        return type_prefix(line, byte, echo);
    buffer_put(echo, BYTES(byte));
    /* V.250 would ignore the line feed, which is all that echo and nc send. */
    if (byte == keys.terminator || (byte == '\n' && !line->is_quoted)) {
        line->state = LINE_IDLE;
        return true;
    }
    if (byte != keys.backspace) {
        if (line->len < LINE_SIZE_MAX)
            line->body[line->len] = byte;
        line->len++;
        line->is_quoted ^= byte == '"';
    } else if (line->len > 0 && line->len <= LINE_SIZE_MAX) {
        line->is_quoted ^= line->body[--line->len] == '"';
    }
    return false;
}

bool line_tidy(const struct line *line, struct vusim_buffer *out)
{
    bool is_quoted = false;
    for (size_t i = 0; line->len <= LINE_SIZE_MAX && i < line->len; i++) {
        uint8_t byte = line->body[i];
        is_quoted ^= byte == '"';
        if (is_quoted || byte > ' ')
            buffer_put(out, BYTES(is_quoted ? byte : (uint8_t)toupper(byte)));
    }
    return line->len <= LINE_SIZE_MAX;
}
