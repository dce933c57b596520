/* A user's file, as people save it. */
#ifndef DOCUMENT_INPUT_H
#define DOCUMENT_INPUT_H

#include <stdio.h>

#include "fs/fs.h"

enum {
    INPUT_SIZE_MAX = 32 << 20,
};

/* `bytes` needs freeing even after a failure. */
bool input_read(FILE *file, struct blob *bytes, struct vusim_error *error);

/* Makes UTF-8 with LF line ends, no byte-order mark, and a NUL after it. Text that is neither UTF-8
 * nor UTF-16 is taken for Windows-1252; `guessed_line` is then the first that depends on it. */
bool input_decode(bytes_t bytes, struct blob *text, size_t *guessed_line,
                  struct vusim_error *error);

/* Counted from 1 */
size_t input_line_at(const uint8_t *text, size_t offset);

#endif
