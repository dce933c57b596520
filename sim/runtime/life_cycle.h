/*
 * This module gives effect to GlobalPlatform's life cycles (Card Specification 2.3.1 §5.1 and
 * §6.4): what is selected after a reset, and what a locked or terminated card still answers.
 */
#ifndef RUNTIME_LIFE_CYCLE_H
#define RUNTIME_LIFE_CYCLE_H

#include "privileged/content.h"
#include "runtime/session.h"

/* Fails if the card's state or one of its lists of AIDs is malformed. */
bool life_cycle_check(const struct fs *memory, struct vusim_error *error);
/* Sets the card's `is_locked` from its memory. Call it between commands. */
void life_cycle_read(vusim_card *card);

/*
 * Returns what the basic channel has selected without a SELECT: the ISD on a card that `is_locked`,
 * and else the instance with the privilege Card Reset; or NULL.
 */
const struct installed_applet *life_cycle_implicit_applet(const vusim_card *card);

/*
 * Returns whether the command in progress is one that an LPA needs to use an eUICC's ISD-R. No
 * state of the enabled profile stops those.
 */
bool life_cycle_spares_command(const vusim_channel *channel);

/* Returns whether a card that `is_locked` runs the command in progress, which has been routed. */
vusim_sw life_cycle_check_command(vusim_channel *channel);

/* Notes each application that a SELECT for this partial AID has missed because of its state. */
void life_cycle_explain_absence(vusim_channel *channel, bytes_t partial_aid);

/* Returns whether SET STATUS has locked the ADF or the plain applet with this AID. */
static inline bool life_cycle_locks(const vusim_card *card, bytes_t aid)
{
    return card->instances && aid_list_has(vusim_card_object(card, OBJECT_LOCKED_AIDS), aid);
}

#endif
