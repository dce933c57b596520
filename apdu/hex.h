/* This module converts between bytes and hexadecimal text. */
#ifndef APDU_HEX_H
#define APDU_HEX_H

#include "apdu/bytes.h"

/* Returns the value of a hex digit, or -1 if `c` is not one. */
int hex_digit(int c);

/*
 * Appends the bytes that `text` spells. They may have white space, colons or commas between them,
 * and 0x before them. Returns false if the text is not hex, ends within a byte, or does not fit.
 */
bool hex_decode(bytes_t text, struct vusim_buffer *out);

/* Writes upper-case digits and a NUL, for which `out` needs 2 * bytes.len + 1 characters. */
void hex_encode(bytes_t bytes, char *out);

enum {
    HEX_NAME_SIZE = 2 * 16 + 1,
};

/* Makes a name for a file that has none, from its AID or else its id in hex. Returns `name`. */
const char *file_hex_name(const struct vusim_file_info *info, char name[HEX_NAME_SIZE]);

#endif
