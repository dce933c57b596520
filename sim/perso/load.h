/* These functions find a profile by its name, tell its format, and follow what it extends. */
#ifndef PERSO_LOAD_H
#define PERSO_LOAD_H

#include <limits.h>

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
    bool takes_no_pipes;
};

/* Reads the files of an empty chain, but not its base. `owner` keeps the documents and gets the
 * notes. `assignments` are those that will follow, as they may pick a subscriber. */
bool chain_read(struct chain *chain, struct profile *owner, const char *name,
                const char *const *assignments, struct vusim_error *error);
/* Does the same for a name that stands in `place`. The chain may already have the layers that
 * extend that name. */
bool chain_read_from(struct chain *chain, struct profile *owner, const char *name,
                     const struct document *place, const char *const *assignments,
                     struct vusim_error *error);

/* A file's name counts from the folder of the document that it stands in, which may be NULL.
 * Returns false if the path is too long. */
bool path_resolve(const char *name, const struct document *from, char path[PATH_MAX]);

/* Reads a chain and its base, and merges them all into an empty profile. */
bool profile_load(struct profile *profile, const char *name, const char *const *assignments,
                  struct vusim_error *error);
/* Reads a file that extends nothing but what the profile has so far. The profile keeps the
 * document, and does not merge it. Returns NULL on failure. */
struct document *changes_read(struct profile *profile, const char *path,
                              const char *const *assignments, struct vusim_error *error);

#endif
