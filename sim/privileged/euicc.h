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

/* Returns the operational profile whose place the enabled test profile has taken, or NO_ISDP. */
unsigned vusim_displaced_isdp(const vusim_card *card);

/* This says whether the terminal of the command that switches is sent a REFRESH afterwards. */
enum switch_notice {
    TERMINAL_KNOWS,
    TERMINAL_NEEDS_REFRESH,
};

/*
 * Enables a profile in the place of the one that is enabled, or none with NO_ISDP. All the card's
 * files change, so use none afterwards. Once the command is committed, each session loses what it
 * had of the former profile, and only the ISD-R stays selected. A refusal has a note.
 */
vusim_sw vusim_isdp_enable(vusim_channel *channel, unsigned number, enum switch_notice notice);

/* This switch waits for the response to its REFRESH, or for a reset. Any switch ends the wait. */
struct waiting_switch {
    uint8_t number;
    /* Its notifications have the sequence numbers from the first to below the limit. */
    uint32_t first_notification, notification_limit;
};

bool vusim_waiting_switch(const vusim_card *card, struct waiting_switch *waiting);
/* Refuses a profile that vusim_isdp_enable would refuse. NULL calls the switch off. */
vusim_sw vusim_set_waiting_switch(vusim_channel *channel, const struct waiting_switch *waiting);

#endif
