/* A partial build changes a copy of a built card, where a whole build would make every file anew.
 * Its profile has entries only for a set of the card's files, and may change the settings, the
 * objects and the contents of those files. The result is the card that build_card would give. */
#ifndef PERSO_BUILD_PARTIAL_H
#define PERSO_BUILD_PARTIAL_H

#include "perso/profile/profile.h"
#include "perso/profile/subset.h"

/* Starts a set with the files that settings and services read or write. A change that may give an
 * OTA key also needs ota_add_files. */
void partial_start_set(struct subset *set, const struct fs *fs);

/* Fills an empty `fs` with the set's card as the profile changes it. This also fails if the change
 * reaches further than the set. It gives no reason, as the caller then makes a whole build. */
bool build_partially(struct profile *profile, const struct subset *set, struct fs *fs);

/* Says whether a whole build would keep the card's rows, names and OTA advice as they are. It may
 * tidy them after CREATE FILE or DELETE FILE, and in a card file that was edited. */
bool card_is_as_built(const struct fs *fs);

/* Gives each of two cards the objects of the other. */
void swap_objects(struct fs *one, struct fs *other);

#endif
