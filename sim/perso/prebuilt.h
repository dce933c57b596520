/* tools/prebuild.c writes the catalogue, the default profile and its card as C during the build,
 * because reading their YAML would take most of the program's start. */
#ifndef PERSO_PREBUILT_H
#define PERSO_PREBUILT_H

#include "perso/profile/profile.h"

struct prebuilt_file {
    const char *name;
    uint16_t parent, original; /* These are rows, or 0 for none. */
    bool secret;
    bytes_t fcp, content;
};

struct prebuilt_object {
    const char *name;
    bytes_t value;
};

/* The default profile serves only to be copied, and is NULL in a cross build. It has no documents.
 * Its entries stand apart, in a list that ends with NULL, as most of them are the catalogue's own:
 * each page of pointers that the program has slows its start. */
extern const struct profile *const prebuilt_profile;
extern const struct entry *const prebuilt_entries[];

/* Each table ends with an item that has no name. In a cross build, that is the only item. */
extern const struct prebuilt_file prebuilt_files[];
extern const struct prebuilt_object prebuilt_objects[];

/* Fills an empty `fs` from these tables. */
bool prebuilt_card(struct fs *fs, struct vusim_error *error);

#endif
