/*
 * SAIP has no universal PIN, and no rule for each security environment. So vusim's own packages
 * keep both in a PE-NonStandard that is not mandated, which an eUICC passes over.
 *
 * The element's content is a PE-PUKCodes, a PE-PINCodes, and then the objects below.
 */
#ifndef PERSO_SAIP_UNIVERSAL_PIN_H
#define PERSO_SAIP_UNIVERSAL_PIN_H

#include "perso/import/saip/package.h"

enum universal_pin_tag {
    SELECTS_DF = 0x80,  /* A path from the MF */
    SELECTS_EF = 0x83,  /* The id of a file in that DF */
    GIVES_RULES = 0x8B, /* The selected file's reference, with a record for each environment */
    GIVES_KEYS = 0xC6,  /* The selected DF's key references */
};

#endif
