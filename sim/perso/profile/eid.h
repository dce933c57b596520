/* An EID has 32 digits, of which the last two check the others (SGP.29, ISO 7064 MOD 97-10). */
#ifndef PERSO_PROFILE_EID_H
#define PERSO_PROFILE_EID_H

#include "auth/credential.h"

enum {
    EID_CHECK_DIGITS = 2,
};

/* Writes the check digits and a NUL after the first 30 digits. */
static inline void eid_complete(char eid[EID_DIGITS + 1])
{
    char *check = eid + EID_DIGITS - EID_CHECK_DIGITS;
    unsigned rest = 0;
    for (const char *digit = eid; digit < check; digit++)
        rest = (rest * 10 + (unsigned)(*digit - '0')) % 97;
    unsigned number = 98 - rest * 100 % 97;
    check[0] = (char)('0' + number / 10);
    check[1] = (char)('0' + number % 10);
    check[2] = '\0';
}

#endif
