/* These functions read the keys of one instance or load file in a profile, and write them. */
#ifndef PERSO_PROFILE_REGISTRY_KEYS_H
#define PERSO_PROFILE_REGISTRY_KEYS_H

#include "apdu/gp_registry.h"
#include "perso/profile/profile.h"

/* Changes the entry as the map says. It accepts `objects` and `remove`, but leaves them alone. */
bool registry_keys_read(struct profile *profile, struct node map, struct registry_entry *entry,
                        struct vusim_error *error);

/* Returns the keys that give the entry, but for `number` and `objects`. */
json_t *registry_keys_describe(const struct registry_entry *entry);

#endif
