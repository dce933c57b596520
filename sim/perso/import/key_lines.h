/* A glance at the keys that start the lines of a text, to tell its format without parsing it. */
#ifndef PERSO_KEY_LINES_H
#define PERSO_KEY_LINES_H

#include "apdu/bytes.h"

enum {
    KEY_LINE_KEY_SIZE = 32,
};

struct key_line {
    bytes_t whole;               /* without its indentation */
    char key[KEY_LINE_KEY_SIZE]; /* its first word, past any brace or quote; it may be empty */
    char separator;              /* the ':' or '=' after the key; NUL if there is neither */
    bytes_t rest;                /* of the text, after the separator */
    bool is_indented, is_quoted;
};

/* Takes the next line from `text` that is not blank, a # comment or YAML's ---. */
bool key_line_next(bytes_t *text, struct key_line *line);

/* Whether the text has a section of a profile at its top level, even if it is not valid YAML */
bool has_profile_section(bytes_t text);

/* Without the spaces and tabs at its ends */
bytes_t trim_spaces(bytes_t text);

#endif
