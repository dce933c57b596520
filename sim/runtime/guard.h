/* Catching the mistakes of added applets, before they reach the terminal or the card's memory. */
#ifndef RUNTIME_GUARD_H
#define RUNTIME_GUARD_H

#include "runtime/card.h"

/* A copy of `row`, valid for this command, whose handler turns an impossible answer into 6F00. */
const struct vusim_instruction *guard_instruction(struct command *command,
                                                  const struct vusim_instruction *row);

/* Gives the reason that is in session's `failure` as that of the command's failure. Returns 6F00.
 */
vusim_sw guard_refuse(struct session *session);

#endif
