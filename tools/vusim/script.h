/* This module reads APDU scripts. Their format is that of pcsc-tools' scriptor, except that a line
 * may also state its answer. */
#ifndef VUSIM_SCRIPT_H
#define VUSIM_SCRIPT_H

#include <stdio.h>

#include "apdu/bytes.h"

enum {
    SCRIPT_COMMAND_MAX = UINT16_MAX,
    SCRIPT_LINE_MAX = 4 * SCRIPT_COMMAND_MAX,
};

enum step_kind {
    STEP_END,
    STEP_RESET,
    STEP_COMMAND,
};

/* A step is valid until the next one is read. */
struct step {
    enum step_kind kind;
    bytes_t command;
    const char *expected; /* NULL if the line states no answer */
};

struct script {
    FILE *file;
    size_t line_number;
    enum {
        SINGLE_BYTES,
        UTF16_LITTLE,
        UTF16_BIG
    } encoding;
    bool after_return;
    char line[SCRIPT_LINE_MAX + 1];
    uint8_t command[SCRIPT_COMMAND_MAX];
};

/* Starts at the file's current position. */
void script_start(struct script *script, FILE *file);
bool script_next(struct script *script, struct step *step, struct vusim_error *error);

/* `answer` is upper-case hex that ends with the status word. */
bool answer_matches(const char *expected, const char *answer);

#endif
