/* The session of a script that came over the air (TS 102 226 §4). It lives within the terminal's
 * ENVELOPE, and so within its transaction. */
#ifndef RUNTIME_REMOTE_H
#define RUNTIME_REMOTE_H

#include "runtime/card.h"

/* In the place of a commit: the changes so far then outlast a refusal of the script's command. */
void remote_keep_changes(vusim_channel *remote);

#endif
