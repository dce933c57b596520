/* The catalogue and the default card, which tools/prebuild.c writes as C during the build.
 * Reading their YAML would take most of the program's start. */
#ifndef PERSO_PREBUILT_H
#define PERSO_PREBUILT_H

#include "perso/personalise.h"

struct prebuilt_file {
    const char *name;
    uint16_t parent, original; /* rows; 0 for none */
    bool secret;
    bytes_t fcp, content;
};

struct prebuilt_object {
    const char *name;
    bytes_t value;
};

/* Each ends with one that has no name. A cross build has nothing else in them. */
extern const struct prebuilt_file prebuilt_files[];
extern const struct prebuilt_object prebuilt_objects[];

/* As `personalise`, which it calls for any other card */
bool personalise_quickly(struct fs *fs, const struct recipe *recipe, struct vusim_error *error);

#endif
