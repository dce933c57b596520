/* A profile that is read once and copied for each of many cards, which spares each its reading. */
#ifndef PERSO_BASE_CACHE_H
#define PERSO_BASE_CACHE_H

#include "perso/profile/profile.h"

/* Starts out zeroed, and must outlive its copies. */
struct base_cache {
    const char *name; /* of `model`; NULL while there is none */
    struct profile model;
};

/* Gives a profile without layers those of the cached one. */
bool base_cache_copy(const struct base_cache *base_cache, struct profile *copy,
                     struct vusim_error *error);

/* Adds a document that shares the original's tree. */
struct document *profile_share_document(struct profile *profile, const struct document *original,
                                        struct vusim_error *error);

void base_cache_free(struct base_cache *base_cache);

#endif
