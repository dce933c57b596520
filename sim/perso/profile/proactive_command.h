/* This module encodes a proactive command that a person wrote as keys. docs/reference/toolkit.md
 * lists them.
 */
#ifndef PERSO_PROFILE_PROACTIVE_COMMAND_H
#define PERSO_PROFILE_PROACTIVE_COMMAND_H

#include "perso/profile/profile.h"

/* Appends the command that `node` gives as hex, as a name, or as a map with either in its key
 * `command`. Only the key `files` needs `profile`. */
bool proactive_read(const struct profile *profile, struct node node, struct vusim_buffer *out,
                    struct vusim_error *error);

#endif
