/* These functions find a profile by its name, tell its format, and follow what it extends. */
#ifndef PERSO_LOAD_H
#define PERSO_LOAD_H

#include "perso/profile/profile.h"

enum {
    CHAIN_LENGTH_MAX = 16,
};

/* A chain is a profile's files, each of which extends the next, and the base that the last extends.
 */
struct chain {
    struct document *documents[CHAIN_LENGTH_MAX + 1];
    size_t count;
    const char *base; /* The name of a built-in profile, or the path of a card file */
};

/* Reads the files of an empty chain, but not its base. `owner` keeps the documents and gets the
 * notes. `assignments` are those that will follow, as they may pick a subscriber. */
bool chain_read(struct chain *chain, struct profile *owner, const char *name,
                const char *const *assignments, struct vusim_error *error);

/* Reads a chain and its base, and merges them all into an empty profile. */
bool profile_load(struct profile *profile, const char *name, const char *const *assignments,
                  struct vusim_error *error);
/* Reads a file that extends nothing but what the profile has so far. */
bool profile_load_changes(struct profile *profile, const char *path, const char *const *assignments,
                          struct vusim_error *error);

#endif
