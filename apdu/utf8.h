/*
 * This module makes text readable: it is then valid UTF-8 that is fit for JSON, stays on its line,
 * and cannot send control codes to the user's terminal.
 */
#ifndef APDU_UTF8_H
#define APDU_UTF8_H

#include <stddef.h>

/* Returns the length in bytes of the readable character at `start`, or 0 if none is there. */
size_t utf8_readable_length(const char *start);

/* Replaces each byte that is not part of a readable character with '?'. */
void utf8_make_readable(char *text);

#endif
