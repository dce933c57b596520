/* These functions find a profile by its name, tell its format, and follow what it extends. */
#ifndef PERSO_LOAD_H
#define PERSO_LOAD_H

#include "perso/base_cache.h"

/* Reads a built-in profile or a file, after all that it extends. `assignments` are those that will
 * follow, as they may pick a subscriber. */
bool profile_load(struct profile *profile, const char *name, const char *const *assignments,
                  struct vusim_error *error);
/* Likewise, but takes the built-in profile that it starts from out of the cache. */
bool profile_load_cached(struct profile *profile, const char *name, const char *const *assignments,
                         struct base_cache *base_cache, struct vusim_error *error);
/* Reads a file that extends nothing but what the profile has so far. */
bool profile_load_changes(struct profile *profile, const char *path, const char *const *assignments,
                          struct vusim_error *error);
/* Gives an empty profile the layers of the built-in profile or file `name`, which is read only if
 * the cache does not hold it. */
bool profile_load_base(struct profile *profile, const char *name, struct base_cache *base_cache,
                       struct vusim_error *error);

#endif
