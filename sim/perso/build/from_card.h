/* From a card back to a profile. */
#ifndef PERSO_BUILD_FROM_CARD_H
#define PERSO_BUILD_FROM_CARD_H

#include "perso/profile/entry.h"

/* Makes the card, which must outlive the profile, the first layer of an empty one. Building that
 * gives the same card again. */
bool profile_from_card(struct profile *profile, const struct fs *fs, struct vusim_error *error);

/* adopt_settings.c: the settings that the card's objects stand for, as a profile writes them. NULL
 * if memory is short. */
json_t *settings_of_card(const struct fs *fs);

#endif
