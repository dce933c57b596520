/* These functions read the built-in profiles, which extend only one another. */
#ifndef PERSO_PROFILE_BUILTIN_LAYERS_H
#define PERSO_PROFILE_BUILTIN_LAYERS_H

#include "perso/profile/builtin.h"
#include "perso/profile/profile.h"

/* Merges in a built-in profile, after all that it extends. */
bool builtin_load(struct profile *profile, const struct builtin *builtin,
                  struct vusim_error *error);

/* Merges in the catalogue, and the files that only a built-in card has. */
bool builtin_load_known_files(struct profile *profile, struct vusim_error *error);

#endif
