/*
 * This module reads a user's file, in whichever encoding and with whichever line ends it was saved.
 */
#ifndef DOCUMENT_INPUT_H
#define DOCUMENT_INPUT_H

#include <stdio.h>

#include "fs/fs.h"

enum {
    INPUT_SIZE_MAX = 32 << 20,
};

/* Reads the whole file into the empty blob `bytes`, which the caller frees even after a failure. */
bool input_read(FILE *file, struct blob *bytes, struct vusim_error *error);

/*
 * Converts the bytes to UTF-8 with LF line ends, no byte-order mark, and a NUL after it. The caller
 * frees `text`, even after a failure. Text in no Unicode encoding is taken for Windows-1252, and
 * `guessed_line` is then the first line that depends on this guess; otherwise it is 0.
 */
bool input_decode(bytes_t bytes, struct blob *text, size_t *guessed_line,
                  struct vusim_error *error);

/* Returns the number of the line in which `offset` lies, counted from 1. */
size_t input_line_at(const uint8_t *text, size_t offset);

#endif
