/* An IMSI does not say how many digits its MNC has. The numbering plan of its MCC mostly does. */
#ifndef PERSO_PROFILE_MNC_H
#define PERSO_PROFILE_MNC_H

#include "apdu/error.h"

enum {
    AD_MNC_LENGTH = 3, /* The offset in EF.AD of the byte that says it: TS 31.102 §4.2.18 */
};

enum mnc_certainty {
    MNC_USUAL,   /* The MCC is one of the many whose networks have two digits. */
    MNC_CERTAIN, /* The plan names this length. */
    MNC_OPEN,    /* The MCC has networks of both lengths, and this one is the likelier. */
};

struct mnc_plan {
    unsigned length;
    enum mnc_certainty certainty;
};

struct mnc_plan mnc_plan_of(const char *imsi);

/* Words the note that names the network which `length` gives, and says how to get the other one. */
void mnc_describe_doubt(const char *imsi, unsigned length, struct vusim_error *line);

#endif
