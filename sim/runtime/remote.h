/*
 * This module runs the commands of a script that came over the air (TS 102 226 §4). The script runs
 * within the terminal's ENVELOPE, and so within that command's transaction.
 */
#ifndef RUNTIME_REMOTE_H
#define RUNTIME_REMOTE_H

#include "runtime/session.h"

/*
 * This takes the place of a commit within a script. The changes so far then outlast a refusal of
 * the script's command, but are still undone if the ENVELOPE is.
 */
void remote_keep_changes(vusim_channel *remote);

#endif
