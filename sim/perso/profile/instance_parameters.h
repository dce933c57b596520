/* These functions turn the keys `install_parameters`, `parameters` and `toolkit` of an instance in
 * a profile into the install parameters field of INSTALL, and back. */
#ifndef PERSO_PROFILE_INSTANCE_PARAMETERS_H
#define PERSO_PROFILE_INSTANCE_PARAMETERS_H

#include "apdu/install_parameters.h"
#include "perso/profile/profile.h"

/* A new instance starts with this field. */
#define EMPTY_INSTALL_PARAMETERS BYTES(INSTALL_TAG_APPLICATION, 0)

/* Applies those of the three keys that the instance's map has to `field`. */
bool instance_parameters_read(struct profile *profile, struct node map, bytes_t *field,
                              struct vusim_error *error);

/* Adds the keys that give a valid `field`. Only `parameters` has the applet's own part of it. */
void instance_parameters_describe(json_t **map, bytes_t field);

#endif
