/* These functions read the keys that define one file in a profile. */
#ifndef PERSO_PROFILE_DEFINITION_H
#define PERSO_PROFILE_DEFINITION_H

#include "perso/profile/profile.h"

/* Merges what `map` says into the entry's definition. */
bool definition_load(struct profile *profile, struct entry *entry, struct node map, bool is_builtin,
                     struct vusim_error *error);
/* Takes all that an FCP says. The FCP must outlive the definition. */
bool definition_from_fcp(struct definition *definition, bytes_t fcp, struct vusim_error *error);

/* These give a value as a profile writes it. */
const char *structure_name(enum vusim_structure structure);
const char *life_cycle_name(enum vusim_life_cycle life_cycle);
const char *advice_name(enum advice advice);

#endif
