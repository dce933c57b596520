/* This module gives a card its certificates under the CIs of a user's folder, or under one that it
 * makes up. Both functions write the ECASD's entries, which follow its header. */
#ifndef PERSO_BUILD_ENROL_H
#define PERSO_BUILD_ENROL_H

#include "perso/build/pki_folder.h"
#include "perso/profile/profile.h"

bool enrol_provisionally(const char *eid, struct vusim_buffer *out, struct vusim_error *error);

/* If the folder dictates another EID than the default one, this changes `eid` to it. */
void enrol_choose_eid(const struct pki_folder *folder, char eid[EID_DIGITS + 1]);
/* The profile gets a note for each CI that the card cannot sign under. */
bool enrol(struct profile *profile, const struct pki_folder *folder, const char *eid,
           struct vusim_buffer *out, struct vusim_error *error);

#endif
