#ifndef DOCUMENT_TERMINAL_TEXT_H
#define DOCUMENT_TERMINAL_TEXT_H

#include <stdio.h>

#include "apdu/bytes.h"

/* Writes JSON or YAML in UTF-8, with \u escapes for the characters that Jansson or libyaml leave as
 * they are though they steer a terminal. Those stand only in quoted strings. */
bool write_for_terminal(bytes_t text, FILE *out);

#endif
