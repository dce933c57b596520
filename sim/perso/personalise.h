/* Personalisation: from a profile to a card's memory. docs/profiles.md describes the format. */
#ifndef PERSO_PERSONALISE_H
#define PERSO_PERSONALISE_H

#include <jansson.h>

#include "fs/fs.h"

struct recipe {
    const char *profile;            /* may be NULL */
    const char *const *assignments; /* NULL, or KEY=VALUEs that end with NULL */
    json_t **notes; /* unless NULL, gets NULL or a list of lines for the user, after a success */

    /* For a new card that is one of many; either may be NULL, but a row needs a mould. */
    struct base_cache *base_cache;
    const struct document *row; /* a layer between the profile and the assignments */
};

/* Fills an empty `fs`. */
bool personalise(struct fs *fs, const struct recipe *recipe, struct vusim_error *error);

/* Fills an empty `changed` with `fs` as the recipe changes it. Its profile extends `fs`. */
bool personalise_again(const struct fs *fs, struct fs *changed, const struct recipe *recipe,
                       struct vusim_error *error);

#endif
