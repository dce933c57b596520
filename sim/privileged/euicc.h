/* This header declares what the ISD-R needs to manage an eUICC's profiles. None of it is exported.
 * Every change is part of the command's transaction. */
#ifndef PRIVILEGED_EUICC_H
#define PRIVILEGED_EUICC_H

#include "apdu/isdp.h"
#include "privileged/instances.h"

/* The list is for apdu/isdp.h, and is valid until its next change. */
bytes_t vusim_isdps(const vusim_card *card);
/* Returns the number of the enabled profile, or NO_ISDP. */
unsigned vusim_enabled_isdp(const vusim_card *card);

/* Gives a profile that is in the list other members for its ProfileInfo. */
vusim_sw vusim_isdp_describe(vusim_channel *channel, unsigned number, bytes_t info);
/* Removes a profile that is not enabled. */
vusim_sw vusim_isdp_remove(vusim_channel *channel, unsigned number);

/*
 * Enables a profile in the place of the one that is enabled, or none with NO_ISDP. All the card's
 * files change, so use none afterwards. Once the command is committed, each session loses what it
 * had of the former profile, and only the ISD-R stays selected. A refusal has a note.
 */
vusim_sw vusim_isdp_enable(vusim_channel *channel, unsigned number);

#endif
