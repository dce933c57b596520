/* These functions turn a card back into a profile, so that it can be shown, exported or changed. */
#ifndef PERSO_BUILD_FROM_CARD_H
#define PERSO_BUILD_FROM_CARD_H

#include "perso/profile/entry.h"
#include "perso/profile/subset.h"

/* Makes the card, which must outlive the profile, the first layer of an empty one. Building that
 * gives the same card again. */
bool profile_from_card(struct profile *profile, const struct fs *fs, struct vusim_error *error);

/* Makes a partial profile of the set's files, without their rules and advice. This fails, without a
 * reason, if memory is short or a file's name is invalid or not its own alone. */
bool profile_from_files(struct profile *profile, const struct subset *set);
/* Adds the card's settings and objects to such a profile, as profile_from_card does. */
bool profile_take_objects(struct profile *profile, const struct fs *fs, struct vusim_error *error);

/* Returns the settings that the card's objects stand for, as a profile writes them, or NULL if
 * memory is short. It is in settings_from_card.c. */
json_t *settings_of_card(const struct fs *fs);

#endif
