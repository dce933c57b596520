/* Personalisation makes a card's memory from a profile and assignments, or changes it by them.
 * docs/profiles.md describes the format. */
#ifndef PERSO_PERSONALISE_H
#define PERSO_PERSONALISE_H

#include <jansson.h>

#include "fs/fs.h"

/* A recipe says what a card is made of. Any member may be NULL. */
struct recipe {
    const char *profile;            /* The name of a built-in profile, or a path */
    const char *const *assignments; /* A list of KEY=VALUE that ends with NULL */
    json_t **notes; /* After a success, this gets a list of lines for the user, or NULL. */

    /* These two are for a new card that is one of many. */
    struct base_cache *base_cache;
    const struct document *row; /* A layer between the profile and the assignments */
};

/* Fills an empty `fs`. */
bool personalise(struct fs *fs, const struct recipe *recipe, struct vusim_error *error);

/* Fills an empty `changed` with `fs` as the recipe changes it. Its profile extends `fs`. */
bool personalise_again(const struct fs *fs, struct fs *changed, const struct recipe *recipe,
                       struct vusim_error *error);

#endif
