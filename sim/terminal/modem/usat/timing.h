/*
 * This module keeps the time for a toolkit terminal: the poll interval (TS 102 223 §6.4.6), and the
 * timers that the modem runs itself (§6.4.21).
 */
#ifndef TERMINAL_MODEM_USAT_TIMING_H
#define TERMINAL_MODEM_USAT_TIMING_H

#include "terminal/modem/sim.h"

#define TIMING_NEVER UINT64_MAX

/* Does a TIMER MANAGEMENT, POLL INTERVAL or POLLING OFF. It returns the general result, and writes
 * the objects that follow the result in the response. */
uint8_t timing_carry_out(struct toolkit_state *toolkit, const struct cat_message *command,
                         struct vusim_buffer *objects);
/* Call this with each command that has been performed. It starts and ends the polling. */
void timing_follow(struct toolkit_state *toolkit, const struct cat_message *command,
                   const struct cat_message *response);

/* Returns the milliseconds until the next poll or expiration is due, or TIMING_NEVER. */
uint64_t timing_wait_ms(const struct toolkit_state *toolkit);
/* Returns true once for each poll that is due. */
bool timing_take_poll(struct toolkit_state *toolkit);
/* Sends TIMER EXPIRATION for one timer that is due, if there is any. */
void timing_expire(struct sim *sim);

#endif
