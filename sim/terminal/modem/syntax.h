/* These functions split a line, once line_tidy has cleaned it, into commands and their parameters
 * (V.250 §5.3 and §5.4). */
#ifndef TERMINAL_MODEM_SYNTAX_H
#define TERMINAL_MODEM_SYNTAX_H

#include <limits.h>

#include "terminal/modem/line.h"

enum at_form {
    FORM_RUN,  /* +NAME, or a basic command without a number */
    FORM_SET,  /* +NAME=..., S3=13, E0 */
    FORM_READ, /* +NAME?, S3? */
    FORM_TEST, /* +NAME=? */
    FORM_COUNT,
};

/* Each take_ function consumes one parameter. Nothing that they give counts until take_end. */
struct parameters {
    bytes_t rest;
    bool is_bad;
    size_t used; /* of `storage`, which holds the strings */
    uint8_t storage[LINE_SIZE_MAX];
};

struct statement {
    bytes_t name, parameters;
    enum at_form form;
};

/* Takes the first command of `line`. Returns false if that command is malformed. */
bool statement_take(bytes_t *line, struct statement *statement);

/* Returns true if the next parameter is there. A parameter that is left out is consumed. */
bool parameter_is_given(struct parameters *parameters);

unsigned take_number(struct parameters *parameters, unsigned min, unsigned max);
unsigned take_number_or(struct parameters *parameters, unsigned max, unsigned fallback);

/* A string may go without its quotes. One that is left out is empty. */
bytes_t take_string(struct parameters *parameters);
/* A name must have its quotes, as line_tidy would have taken its spaces and its case. */
bytes_t take_text(struct parameters *parameters);
bytes_t take_hex(struct parameters *parameters, size_t size_max);

/* Returns true if all parameters were good, and there are no more. */
bool take_end(const struct parameters *parameters);

/* Compares without regard to letter case. */
bool string_is(bytes_t string, const char *text);

#endif
