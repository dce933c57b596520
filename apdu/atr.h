/* This module checks an answer to reset and splits it into its parts (ISO/IEC 7816-3 §8). */
#ifndef APDU_ATR_H
#define APDU_ATR_H

#include "apdu/bytes.h"

enum {
    ATR_SIZE_MAX = 33,
    ATR_ABSENT = -1,
};

struct atr {
    /* The interface bytes. The group at index 0 has TA1 to TC1, the next TA2 to TC2, and so on. */
    struct atr_group {
        unsigned protocol; /* The protocol that the preceding TD names; 0 in the first group */
        int ta, tb, tc;    /* Each may be ATR_ABSENT. */
    } groups[ATR_SIZE_MAX];
    size_t group_count;
    unsigned protocols; /* Bit T is set for each protocol T that the ATR names. */
    bytes_t historical; /* The historical bytes, which point into the caller's ATR */
};

/* Checks the ATR's structure, and gives its parts. */
bool atr_split(bytes_t atr, struct atr *parts, struct vusim_error *error);

/* Checks the ATR as atr_split does, for callers that need only its `protocols`. */
bool atr_parse(bytes_t atr, unsigned *protocols, struct vusim_error *error);

#endif
