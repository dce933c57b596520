/* This module asks the card's service table whether it offers a service (TS 31.102 §4.2.8 and TS
 * 51.011 §10.3.7). */
#ifndef TERMINAL_MODEM_SERVICES_H
#define TERMINAL_MODEM_SERVICES_H

#include "terminal/modem/sim.h"

/* The service's number in each table, or 0 if that kind of card needs no service */
struct card_service {
    uint8_t in_usim, in_sim;
};

/* Returns CME_NOT_FOUND unless the service is available, or on a SIM allocated and activated. */
enum at_result service_require(struct sim *sim, struct card_service service);

#endif
