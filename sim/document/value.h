/*
 * This module parses values as people type them in profiles and settings. Its messages never repeat
 * a value, which may be a secret.
 */
#ifndef DOCUMENT_VALUE_H
#define DOCUMENT_VALUE_H

#include <jansson.h>

#include "apdu/bytes.h"
#include "apdu/coding.h"

enum {
    SCALAR_TEXT_SIZE = 24,
};

/*
 * Gives a JSON string, integer or boolean as it would be typed. `text` points into the value, into
 * `storage`, or to a constant.
 */
bool scalar_text(const json_t *value, char storage[SCALAR_TEXT_SIZE], const char **text,
                 struct vusim_error *error);

bool parse_bool(const char *text, bool *value, struct vusim_error *error);

/* Parses a decimal number, or a hex one after 0x, and checks that it lies from `min` to `max`. */
bool parse_number(const char *text, uint64_t min, uint64_t max, uint64_t *number,
                  struct vusim_error *error);

/* Parses hex into `out`. It must have at least `min` bytes, and no more than `out` can hold. */
bool parse_hex(const char *text, size_t min, struct vusim_buffer *out, struct vusim_error *error);

/* Refuses a number that a spreadsheet has turned into scientific notation, such as 8.98821E+18. */
bool check_not_scientific(const char *text, struct vusim_error *error);
bool check_digits(const char *text, size_t min, size_t max, struct vusim_error *error);

/* A suggestion finds the name that is nearest to a mistyped one. Start it with only `typed` set. */
struct suggestion {
    const char *typed;
    const char *best; /* It is NULL while no name is near enough. */
    size_t distance;
};

/* Compares `name` with what was typed, and returns true if it is the best match so far. */
bool suggestion_consider(struct suggestion *suggestion, const char *name);

/*
 * Finds the index of the row whose name is `text` in any letter case. Each row of the table must
 * start with its name. On failure, the message suggests the nearest name and lists the choices.
 */
#define PARSE_CHOICE(text, table, index, error)                                                    \
    parse_choice(text, table, COUNT_OF(table), sizeof((table)[0]), index, error)
bool parse_choice(const char *text, const void *table, size_t count, size_t row_size, size_t *index,
                  struct vusim_error *error);

#endif
