/* What a fault can do to a command. */
#ifndef RUNTIME_INTERFERENCE_H
#define RUNTIME_INTERFERENCE_H

#include "runtime/card.h"

/* Runs the command and undoes all of it, so that the card's `exchange` says what it is about.
 * False, with nothing done, if memory is short. */
bool card_dry_run(vusim_card *card, bytes_t apdu, bool *writes);

/* Right after the rehearsal: answers the command without running it. */
bytes_t card_answer_instead(vusim_card *card, bytes_t apdu, bytes_t data, vusim_sw sw);

/* As vusim_transmit, but all writes fail once `commits` have lasted. */
bytes_t card_transmit_torn(vusim_card *card, bytes_t apdu, unsigned commits);

#endif
