/* These functions put the settings of the issuer's security domain on a card, and read them back.
 */
#ifndef PERSO_BUILD_ISD_H
#define PERSO_BUILD_ISD_H

#include "perso/profile/profile.h"

/* build_platform calls this once the OTA keys are stored, as a key set may be one of those. */
bool isd_store_settings(const struct profile *profile, struct fs *fs, struct vusim_error *error);

/* Returns the ISD's AID. It is empty for a 2G SIM, which has no ISD. */
bytes_t isd_aid_of(const struct fs *fs);

/* Adds those of the ISD's settings to `*map` that the card has. See tree_put for `*map`. */
void isd_read_settings(const struct fs *fs, json_t **map);
/* Adds `isd_aid` and `scp`, which every UICC has, to `*map`. */
void isd_read_identity(const struct fs *fs, json_t **map);

#endif
