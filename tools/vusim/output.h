/* Results on standard output. A card's text cannot steer a terminal through any of these. */
#ifndef VUSIM_OUTPUT_H
#define VUSIM_OUTPUT_H

#include <jansson.h>

#include "cli.h"

/* Fails if any write to standard output has failed so far. */
bool flush_output(struct vusim_error *error);

/* As JSON on one line, without a line end. False if memory is short. */
bool print_value(const json_t *value);

typedef bool printer(const struct arguments *arguments, json_t *result);

/* Takes `result`, which is NULL if memory was short, and returns the exit status. With --json it
 * prints that, and else by `print_text`, or without one as YAML. */
int print_result(const struct arguments *arguments, json_t *result, printer *print_text);

#endif
