/*
 * This module keeps a terminal's menu, event list and poll interval in step with the toolkit
 * registry (TS 102 241 §6.7.1).
 *
 * The profile and applets may also send those commands by themselves. The latest of each kind is
 * that kind's base. While the registry adds nothing to a base, the base goes out as it is.
 */
#ifndef RUNTIME_TOOLKIT_SYSTEM_COMMANDS_H
#define RUNTIME_TOOLKIT_SYSTEM_COMMANDS_H

#include "runtime/session.h"

/*
 * Merges the registry into the command that is next to be fetched. If none waits, it queues the
 * first command that the terminal lacks. Call it only while the queue holds nothing that a refusal
 * would take back.
 */
void system_commands_tend(struct session *session);

/* Returns a base, which is empty if there is none or its sender is locked. */
bytes_t system_commands_base(const struct session *session, enum system_kind kind);

/* Takes it that the terminal already has a command, which becomes the base of its kind. */
void system_commands_assume_sent(struct toolkit_setup *setup,
                                 const struct proactive_command *command);

#endif
