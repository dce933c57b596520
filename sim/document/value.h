/* Values as people type them in profiles and settings. Messages never repeat a value, which may
 * be a secret. */
#ifndef DOCUMENT_VALUE_H
#define DOCUMENT_VALUE_H

#include <jansson.h>

#include "apdu/bytes.h"
#include "apdu/coding.h"

enum {
    SCALAR_TEXT_SIZE = 24,
};

/* A text, a whole number or a flag as it would be typed; it may lie in `storage`. */
bool scalar_text(const json_t *value, char storage[SCALAR_TEXT_SIZE], const char **text,
                 struct vusim_error *error);

bool parse_bool(const char *text, bool *value, struct vusim_error *error);

/* Decimal, or hex after 0x. */
bool parse_number(const char *text, uint64_t min, uint64_t max, uint64_t *number,
                  struct vusim_error *error);

/* From `min` bytes up to what fits `out`. */
bool parse_hex(const char *text, size_t min, struct vusim_buffer *out, struct vusim_error *error);

/* Refuses a number such as 8.98821E+18. */
bool check_not_scientific(const char *text, struct vusim_error *error);
bool check_digits(const char *text, size_t min, size_t max, struct vusim_error *error);

/* Finds the name that a mistyped one is nearest to. Starts out with only `typed` set. */
struct suggestion {
    const char *typed;
    const char *best; /* NULL while none is near */
    size_t distance;
};

/* True if `name` is the new best. */
bool suggestion_consider(struct suggestion *suggestion, const char *name);

/* The index of the row whose name is `text` in any letter case, in a table whose rows start with
 * their name. The message suggests the nearest name, and lists them. */
#define PARSE_CHOICE(text, table, index, error)                                                    \
    parse_choice(text, table, COUNT_OF(table), sizeof((table)[0]), index, error)
bool parse_choice(const char *text, const void *table, size_t count, size_t row_size, size_t *index,
                  struct vusim_error *error);

#endif
