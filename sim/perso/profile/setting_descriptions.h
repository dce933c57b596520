/* This table explains each setting to users. `vusim settings` prints it. */
#ifndef PERSO_PROFILE_SETTING_DESCRIPTIONS_H
#define PERSO_PROFILE_SETTING_DESCRIPTIONS_H

#include "perso/profile/settings.h"

/* The texts are arrays, because the loader would have to relocate pointers at every start. */
struct setting_description {
    enum setting first;
    unsigned count; /* One description covers a numbered series, such as kic1 to kic15. */
    char meaning[128], values[96], default_value[64];
};

/* The rows are in the order of `enum setting`. A row with a count of 0 ends the table. */
extern const struct setting_description setting_descriptions[];

#endif
