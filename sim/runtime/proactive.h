/* The card's side of the toolkit: how proactive commands are queued, announced and fetched. */
#ifndef RUNTIME_PROACTIVE_H
#define RUNTIME_PROACTIVE_H

#include "runtime/card.h"

/* Keeps the commands that were queued since the last time, or takes them back. */
void proactive_settle(struct session *session, bool keeps);

/* The status for a command that ended in 9000: 91xx if a command waits. */
vusim_sw proactive_announce(struct session *session);

/* Whether the terminal may be answered 9Exx */
bool proactive_allows_download_error(const struct toolkit_session *session);

/* Queues a command from outside. It waits, through resets, for a terminal that has sent its
 * profile, and is dropped with a note if that does not offer it. */
bool proactive_inject(vusim_card *card, bytes_t command, struct vusim_error *error);
/* Fails if it is known by now that the command would be dropped. */
bool proactive_check_offer(const vusim_card *card, bytes_t command, struct vusim_error *error);
void proactive_drop_injected(vusim_card *card);

/* For runtime/saved_session.h. The first writes less than the size of the structure. */
void proactive_save(const struct toolkit_session *session, struct vusim_buffer *out);
bool proactive_restore(struct session *session, bytes_t *rest);

#endif
