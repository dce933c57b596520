/*
 * This module glances at the keys that start the lines of a text, to tell the text's format without
 * parsing it.
 */
#ifndef PERSO_KEY_LINES_H
#define PERSO_KEY_LINES_H

#include "apdu/bytes.h"

enum {
    KEY_LINE_KEY_SIZE = 32,
};

struct key_line {
    bytes_t whole;               /* The line without its indentation */
    char key[KEY_LINE_KEY_SIZE]; /* Its first word, past any brace or quote; may be empty */
    char separator;              /* The ':' or '=' after the key; NUL if there is neither */
    bytes_t rest;                /* The rest of the whole text, after the separator */
    bool is_indented, is_quoted;
};

/* Takes the next line from `text` that is not blank, a # comment or YAML's ---. */
bool key_line_next(bytes_t *text, struct key_line *line);

/*
 * Returns whether the text has a profile's section at its top level, even if it is not valid YAML.
 */
bool has_profile_section(bytes_t text);

/* Returns the text without the spaces and tabs at its ends. */
bytes_t trim_spaces(bytes_t text);

#endif
