/* These functions print results on standard output. They escape control characters, so that a
 * card's text cannot control a terminal. */
#ifndef VUSIM_OUTPUT_H
#define VUSIM_OUTPUT_H

#include <jansson.h>

#include "cli.h"

/* Fails if any write to standard output has failed so far. */
bool flush_output(struct vusim_error *error);

/* Prints JSON on one line, without a line end. Returns false if memory is short. */
bool print_value(const json_t *value);

typedef bool printer(const struct arguments *arguments, json_t *result);

/* Takes `result`, which is NULL if memory was short, and returns the exit status. With --json it
 * prints that, and else by `print_text`, or without one as YAML. */
int print_result(const struct arguments *arguments, json_t *result, printer *print_text);

#endif
