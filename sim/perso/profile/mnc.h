/* An IMSI does not say how many digits its MNC has. The numbering plan of its MCC mostly does. */
#ifndef PERSO_PROFILE_MNC_H
#define PERSO_PROFILE_MNC_H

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

#endif
