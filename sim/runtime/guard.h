/*
 * This module stands around the handler of a selected or an added applet. It gives the handler the
 * room that it has asked for, and catches its mistakes before they reach the terminal or the card's
 * memory.
 */
#ifndef RUNTIME_GUARD_H
#define RUNTIME_GUARD_H

#include "runtime/session.h"

/*
 * Returns a copy of `row` whose handler turns an impossible answer into 6F00. The copy is valid for
 * this command only.
 */
const struct vusim_instruction *guard_instruction(struct command *command,
                                                  const struct vusim_instruction *row);

/*
 * Reports the text in the session's `failure` as the reason why the command failed. Returns 6F00.
 */
vusim_sw guard_refuse(struct session *session);

#endif
