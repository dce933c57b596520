/*
 * This module shares a terminal's eight timers among the applets (TS 102 223 §6.4.21). A timer is
 * an applet's from its TIMER MANAGEMENT until it has expired or has been stopped.
 */
#ifndef RUNTIME_TOOLKIT_TIMERS_H
#define RUNTIME_TOOLKIT_TIMERS_H

#include "runtime/session.h"

/* Refuses, with a note, a command of the running applet that names another applet's timer. */
vusim_sw timers_check(vusim_channel *channel, bytes_t command);
/* Call this with each command that the terminal has answered, and with its general result. */
void timers_follow(struct toolkit_session *toolkit, const struct proactive_command *command,
                   uint8_t result);

#endif
