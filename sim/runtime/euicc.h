/* This header has what the card's owner must do for an eUICC. privileged/euicc.h has the rest. */
#ifndef RUNTIME_EUICC_H
#define RUNTIME_EUICC_H

#include "runtime/card.h"

/*
 * Makes the switch of profiles that waits for its terminal, if there is one. Call it between
 * commands, after each reset. If the switch cannot be stored, it waits for the next call.
 */
void euicc_finish_switch(vusim_card *card);

#endif
