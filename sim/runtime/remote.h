/* The session of a script that came over the air (TS 102 226 §4). It lives within the terminal's
 * ENVELOPE, and so within its transaction. */
#ifndef RUNTIME_REMOTE_H
#define RUNTIME_REMOTE_H

#include "runtime/card.h"

/* §7.2 and §7.3: a script reaches no ADF but its own. True on any other channel. */
bool remote_may_reach(const vusim_channel *channel, const vusim_file *file);

/* In the place of a commit: the changes so far then outlast a refusal of the script's command. */
void remote_keep_changes(vusim_channel *remote);

#endif
