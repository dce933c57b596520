/* These functions read and describe faults as people write them. A card keeps its profile's faults
 * as JSON, in one object. */
#ifndef PERSO_PROFILE_FAULTS_SECTION_H
#define PERSO_PROFILE_FAULTS_SECTION_H

#include "perso/profile/fault.h"
#include "perso/profile/profile.h"

/* Appends the one that `map` defines. Its file is looked up in `profile`, or without one taken as
 * it stands. */
bool fault_read(struct faults *faults, const struct profile *profile, struct node map,
                struct vusim_error *error);

/* A profile's section, which replaces that of the layers before */
bool faults_load(struct profile *profile, struct node list, struct vusim_error *error);

/* Fills an empty list, which needs clearing even after a failure. `profile` is as above. */
bool faults_of_card(const struct fs *fs, const struct profile *profile, struct faults *faults,
                    struct vusim_error *error);

/* NULL if memory is short. */
json_t *faults_describe(const struct faults *faults, bool with_counts);

#endif
