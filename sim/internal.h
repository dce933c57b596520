/* These functions are what the rest of vusim can do with a card beyond vusim.h. The shared library
 * does not export them. */
#ifndef SIM_INTERNAL_H
#define SIM_INTERNAL_H

#include "perso/personalise.h"

vusim_card *card_make(const struct recipe *recipe, struct vusim_error *error);

/* Returns a copy in memory of a card file, which may be in use. */
vusim_card *card_read(const char *path, struct vusim_error *error);

/* Changes the card's memory, whole or not at all. The card session goes on as far as its files are
 * still there. */
bool card_change(vusim_card *card, const struct recipe *recipe, struct vusim_error *error);

#endif
