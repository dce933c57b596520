/*
 * This module is the card's side of the toolkit: it queues proactive commands, announces them, and
 * lets the terminal fetch them.
 */
#ifndef RUNTIME_TOOLKIT_PROACTIVE_H
#define RUNTIME_TOOLKIT_PROACTIVE_H

#include "runtime/session.h"

/* Calls the `toolkit` function of the applet in a place, and gives its answer. */
vusim_sw proactive_tell(vusim_channel *channel, size_t place,
                        const struct vusim_toolkit_event *event, struct vusim_buffer *rsp);
/* Does the same for an event without a response. The result is 9000 unless the applet refuses. */
vusim_sw proactive_inform(vusim_channel *channel, size_t place,
                          const struct vusim_toolkit_event *event);

/* Keeps the commands that applets have queued since the last call, or takes them back. */
void proactive_settle(struct session *session, bool keeps);

/* Makes the commands and the timers of the applet in a place nobody's, as that applet is gone. */
void proactive_disown(struct toolkit_session *toolkit, size_t place);

/*
 * Forgets the commands, menus, events and timers of an eUICC's former profile, but not what the
 * terminal offers. Then queues `first`, unless that is empty or not offered.
 */
void proactive_start_over(struct toolkit_session *toolkit, bytes_t first);

/* Returns the status for a command that ended in 9000: 91xx if a proactive command waits. */
vusim_sw proactive_announce(struct session *session);

/*
 * Queues a copy of a command that a test injects. The command waits, even through resets, for a
 * terminal that has sent TERMINAL PROFILE. It is dropped with a note if no terminal offers it.
 */
bool proactive_inject(vusim_card *card, bytes_t command, struct vusim_error *error);
/* Fails if the terminals' profiles already show that an injected command would be dropped. */
bool proactive_check_offer(const vusim_card *card, bytes_t command, struct vusim_error *error);
void proactive_drop_injected(vusim_card *card);

/*
 * These write and read the toolkit's part of a saved session (runtime/saved_session.h). The first
 * writes fewer bytes than the sizes of `struct toolkit_session` and `struct toolkit_setup`
 * together.
 */
void proactive_save(const struct toolkit_session *toolkit, struct vusim_buffer *out);
bool proactive_restore(struct session *session, bytes_t *rest);

#endif
