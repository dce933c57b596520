/* A set of harnesses is what a control request can reach. A request picks one by name or number. */
#ifndef HARNESS_HARNESSES_H
#define HARNESS_HARNESSES_H

#include "harness/harness.h"

struct harnesses {
    struct harness *items;
    size_t count;
    json_t *numbers; /* Each harness's number by its name; NULL until the first search */
};

/* Fills a zeroed set with harnesses that are numbered, are named "card", and have no card yet. */
bool harnesses_make(struct harnesses *set, size_t count, struct vusim_error *error);

/* Returns the harness that `card`, a name or a number, picks; or NULL, with a message. The names
 * must not change after the first call. */
struct harness *harnesses_find(struct harnesses *set, const json_t *card,
                               struct vusim_error *error);

/* Closes each harness, and frees the set. */
void harnesses_close(struct harnesses *set);

#endif
