/* The keys of KEY=VALUE, which `get` shares with `set`. */
#ifndef PERSO_PROFILE_ASSIGNMENT_H
#define PERSO_PROFILE_ASSIGNMENT_H

#include "perso/profile/profile.h"

#define SERVICE_PREFIX "service."

/* Whether what stands before any '=' is a bare word, and so can only be a setting's name */
bool key_is_bare(const char *key);

/* Says what may have been meant by one that is not. Returns false. */
bool key_fail_unknown(const struct profile *profile, const char *key, struct vusim_error *error);

#endif
