/* Every AT command that needs the card begins with one of these functions. The first call gives the
 * card power, and finds out whether it has a USIM, is a 2G SIM, or is neither. */
#ifndef TERMINAL_MODEM_START_H
#define TERMINAL_MODEM_START_H

#include "terminal/modem/sim.h"

/* After a success, the card has power. */
enum at_result sim_power(struct sim *sim);
/* After a success, the card's USIM, if it has one, is also current on the basic channel. */
enum at_result sim_start(struct sim *sim);
/* This is sim_start for a command that needs a USIM or a SIM. */
enum at_result sim_start_subscription(struct sim *sim);

#endif
