/* This module makes JSON and YAML safe to print on the user's terminal. */
#ifndef DOCUMENT_TERMINAL_TEXT_H
#define DOCUMENT_TERMINAL_TEXT_H

#include <stdio.h>

#include "apdu/bytes.h"

/*
 * Writes JSON or YAML text in UTF-8. Jansson and libyaml let through some characters that control a
 * terminal, and this writes those as \u escapes. That is valid because they occur only in quoted
 * strings.
 */
bool write_for_terminal(bytes_t text, FILE *out);

#endif
