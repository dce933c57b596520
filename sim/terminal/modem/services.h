/* What the card's service table offers: TS 31.102 §4.2.8 and TS 51.011 §10.3.7. */
#ifndef TERMINAL_MODEM_SERVICES_H
#define TERMINAL_MODEM_SERVICES_H

#include "terminal/modem/sim.h"

/* Its number in each table, or 0 if it needs none there */
struct card_service {
    uint8_t in_usim, in_sim;
};

/* CME_NOT_FOUND unless it is available, or allocated and activated */
enum at_result service_require(struct sim *sim, struct card_service service);

#endif
