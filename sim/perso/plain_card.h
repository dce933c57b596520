/* These functions make or change one tree of files with its objects. That is all of an ordinary
 * card, and one profile of an eUICC. */
#ifndef PERSO_PLAIN_CARD_H
#define PERSO_PLAIN_CARD_H

#include "perso/load.h"
#include "perso/recipe.h"

/* A new card, with all of its files read except the base */
struct order {
    const struct recipe *recipe;
    struct chain chain;
    struct profile owner; /* This owns the chain's documents, and has the importers' notes. */
};

/* Fills an empty `fs`, which is empty again after a failure. */
bool plain_card_make(const struct order *order, struct fs *fs, struct vusim_error *error);

/* Fills an empty `changed` with `fs` as `layer`, which may be NULL, and the recipe change it. */
bool plain_card_change(const struct fs *fs, struct fs *changed, const struct document *layer,
                       const struct recipe *recipe, struct vusim_error *error);

#endif
