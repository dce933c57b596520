/* This module selects applications (TS 102 221 §8.5). */
#ifndef RUNTIME_APPLICATION_H
#define RUNTIME_APPLICATION_H

#include "runtime/session.h"

/* Makes the ADF's application the channel's active one. */
vusim_sw application_enter(vusim_channel *channel, vusim_file *adf);

/* Makes the applet the channel's selected one, with fresh transient memory. */
vusim_sw applet_select(vusim_channel *channel, const struct installed_applet *installed);

/*
 * Selects the card's implicit applet on the basic channel, if it has one. Call it before a
 * session's first command, and before each command of a card that `is_locked`.
 */
void application_select_implicitly(struct session *session);

/* Forgets when a deleted application was last selected. Fails if memory is short. */
bool application_forget(vusim_card *card, bytes_t aid);

#endif
