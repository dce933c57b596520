/* These functions read and describe the keys of a fault that are about an eUICC's functions. */
#ifndef PERSO_PROFILE_ES10_FAULT_H
#define PERSO_PROFILE_ES10_FAULT_H

#include <jansson.h>

#include "perso/profile/fault.h"

bool fault_read_function(struct fault *fault, const char *text, struct vusim_error *error);
bool fault_read_segment(struct fault *fault, const char *text, struct vusim_error *error);

/* Call this once all other keys are read. `result` is the text of the key `error`, or NULL. */
bool fault_finish_function(struct fault *fault, const char *result, struct vusim_error *error);

void fault_describe_function(const struct fault *fault, json_t **map);

#endif
