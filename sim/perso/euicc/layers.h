/* These functions make and change an eUICC with eSIM profiles. Its layers are not merged, as an
 * ordinary card's are. Each is applied in turn, since it may enable another profile, and so change
 * what the later layers speak of. */
#ifndef PERSO_EUICC_LAYERS_H
#define PERSO_EUICC_LAYERS_H

#include "perso/plain_card.h"

bool chain_has_euicc_sections(const struct chain *chain);

/* Fills an empty `fs` from such a chain. */
bool euicc_make(struct order *order, struct fs *fs, struct vusim_error *error);

/* Fills an empty `changed`. This fails, and says so, if `fs` is no eUICC. */
bool euicc_change(const struct fs *fs, struct fs *changed, const struct recipe *recipe,
                  struct vusim_error *error);

#endif
