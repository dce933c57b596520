/* These functions prepare an exchange for any trace: they mask its secrets, and make its names
 * readable. */
#ifndef TRACE_SHOWN_H
#define TRACE_SHOWN_H

#include <jansson.h>
#include <stdio.h>

#include "runtime/session.h"

enum {
    SHOWN_PATH_SIZE = 4 * FILE_PATH_SIZE,
};

/* Bytes, of which those from `secret_start` up to `secret_end` are masked */
struct shown {
    bytes_t bytes;
    size_t secret_start, secret_end;
};

/* `secrets` are vusim_secrets. */
struct shown shown_command(bytes_t command, unsigned secrets);
struct shown shown_response_data(bytes_t data, unsigned secrets);

/* Both give hex, with ** for a masked byte. The second appends `sw`, and returns NULL if memory is
 * short. */
void shown_print(struct shown shown, size_t start, size_t end, FILE *out);
json_t *shown_json(struct shown shown, bytes_t sw);

/* Returns the object's string at `key`, or an empty text if it has none. */
const char *shown_text(const json_t *object, const char *key);

/* Returns the file's path as UTF-8 without control characters; any other byte becomes \xNN. Returns
 * NULL if `file` is NULL. */
const char *shown_path(const vusim_file *file, char out[SHOWN_PATH_SIZE]);

#endif
