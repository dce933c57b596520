/*
 * This module makes text readable: it is then valid UTF-8 that is fit for JSON, stays on its line,
 * and cannot send control codes to the user's terminal.
 */
#ifndef APDU_UTF8_H
#define APDU_UTF8_H

#include "apdu/bytes.h"

/* Returns the length in bytes of the readable character at `start`, or 0 if none is there. */
size_t utf8_readable_length(const char *start);

/* Replaces each byte that is not part of a readable character with '?'. */
void utf8_make_readable(char *text);

/* Returns the number of characters, readable or not; or SIZE_MAX if the text is not UTF-8. */
size_t utf8_count(bytes_t text);

#endif
