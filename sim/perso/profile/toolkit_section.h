/* These functions read a profile's section `toolkit`. A card keeps that section twice: compiled for
 * the menu applet, and as it was written. */
#ifndef PERSO_PROFILE_TOOLKIT_SECTION_H
#define PERSO_PROFILE_TOOLKIT_SECTION_H

#include "applets/toolkit/menu.h"
#include "perso/profile/profile.h"

#define OBJECT_TOOLKIT_SOURCE "toolkit.source"

/* It replaces that of the layers before. */
bool toolkit_load(struct profile *profile, struct node section, struct vusim_error *error);

/* The section, or an empty map if loading it would not give what the card has. */
json_t *toolkit_of_card(const struct fs *fs, const struct profile *profile);

#endif
