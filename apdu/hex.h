#ifndef APDU_HEX_H
#define APDU_HEX_H

#include "apdu/bytes.h"

/* The value of a hex digit, or -1. */
int hex_digit(int c);

/* Appends the bytes of `text`, which may have white space, colons or commas between them,
 * and 0x before them.
 * False if it is not hex, ends within a byte, or does not fit. */
bool hex_decode(bytes_t text, struct vusim_buffer *out);

/* Writes upper-case digits and a NUL: 2 * bytes.len + 1 characters. */
void hex_encode(bytes_t bytes, char *out);

enum {
    HEX_NAME_SIZE = 2 * 16 + 1,
};

/* The name of a file that has no other: its AID, or else its id, in hex. */
const char *file_hex_name(const struct vusim_file_info *info, char name[HEX_NAME_SIZE]);

#endif
