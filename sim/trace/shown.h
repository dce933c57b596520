/* An exchange as any trace may show it: with readable names, and without its secrets. */
#ifndef TRACE_SHOWN_H
#define TRACE_SHOWN_H

#include <jansson.h>
#include <stdio.h>

#include "runtime/card.h"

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

/* As hex, with ** for a masked byte. The second appends `sw`, and is NULL if memory is short. */
void shown_print(struct shown shown, size_t start, size_t end, FILE *out);
json_t *shown_json(struct shown shown, bytes_t sw);

/* Empty unless the object has a string there */
const char *shown_text(const json_t *object, const char *key);

/* The file's path as UTF-8 that cannot steer a terminal: any other byte becomes \xNN. NULL for no
 * file. */
const char *shown_path(const vusim_file *file, char out[SHOWN_PATH_SIZE]);

#endif
