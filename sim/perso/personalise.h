/* Personalisation makes a card's memory from a profile and assignments, or changes it by them.
 * docs/reference/profiles.md describes the format. */
#ifndef PERSO_PERSONALISE_H
#define PERSO_PERSONALISE_H

#include "fs/fs.h"
#include "perso/recipe.h"

/* Fills an empty `fs`. */
bool personalise(struct fs *fs, const struct recipe *recipe, struct vusim_error *error);

/* Fills an empty `changed` with `fs` as the recipe changes it. Its profile extends `fs`. */
bool personalise_again(const struct fs *fs, struct fs *changed, const struct recipe *recipe,
                       struct vusim_error *error);

#endif
