/* This module collects a command line byte by byte, as the client types it (V.250 §5.2). */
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

/* Takes a byte, and adds up to two to the echo. Whatever precedes an AT is passed over. Returns
 * true if the line is whole; after A/, it is the previous line again. */
bool line_type(struct line *line, struct line_keys keys, uint8_t byte, struct vusim_buffer *echo);

static inline bool line_is_begun(const struct line *line)
{
    return line->state == LINE_BODY;
}

/* Copies the line in upper case and without spaces or control characters, except within strings.
 * Returns false if the line is too long. */
bool line_tidy(const struct line *line, struct vusim_buffer *out);

#endif
