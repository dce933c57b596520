/* This module refuses to make a card file under a name that was plainly meant for something
 * else. */
#ifndef VUSIM_CARD_NAME_H
#define VUSIM_CARD_NAME_H

#include "cli.h"

/* Returns false, with a message that says what the user probably meant, if `path` is named like a
 * script, a profile, a subscriber list or the like. A card file that exists may have any name. */
bool card_name_check(const struct arguments *arguments, const char *path,
                     struct vusim_error *error);

#endif
