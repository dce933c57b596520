/* A command line as it is typed: V.250 §5.2. */
#ifndef TERMINAL_MODEM_LINE_H
#define TERMINAL_MODEM_LINE_H

#include "apdu/bytes.h"

enum {
    LINE_SIZE_MAX = 2048, /* after the AT */
};

struct line {
    enum {
        LINE_IDLE,
        LINE_AFTER_A,
        LINE_BODY
    } state;
    uint8_t first; /* the A, in its case */
    bool is_quoted;
    size_t len; /* counts on past the limit */
    uint8_t body[LINE_SIZE_MAX];
};

struct line_keys {
    uint8_t terminator, backspace;
};

/* Takes a byte, and gives up to two for the echo. What precedes an AT is passed over.
 * True if the line is whole; after A/ that is the one before. */
bool line_type(struct line *line, struct line_keys keys, uint8_t byte, struct vusim_buffer *echo);

static inline bool line_is_begun(const struct line *line)
{
    return line->state == LINE_BODY;
}

/* Outside strings, in upper case and without spaces or control characters. False if too long. */
bool line_tidy(const struct line *line, struct vusim_buffer *out);

#endif
