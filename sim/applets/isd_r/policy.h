/*
 * This module has the profile policy rules, and the Rules Authorisation Table (RAT) that says which
 * operators may use them (SGP.22 §2.9). An `info` has the members of a ProfileInfo.
 */
#ifndef APPLETS_ISD_R_POLICY_H
#define APPLETS_ISD_R_POLICY_H

#include <vusim.h>

#include "privileged/euicc.h"

/* The values are the bits in the first byte of PprIds. */
enum policy_rule {
    PPR1_NO_DISABLING = 0x40,
    PPR2_NO_DELETION = 0x20,
};

bool policy_has(bytes_t info, enum policy_rule rule);
/* Returns the rules that no new profile may have, as EUICCInfo2 states them. */
unsigned policy_forbidden_rules(const vusim_card *card);
/* Fails if a new profile has a rule that the card does not allow, which is pprNotAllowed. */
bool policy_check(const vusim_card *card, bytes_t info, struct vusim_error *error);

#endif
