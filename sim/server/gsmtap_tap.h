/* The tap is the observer that turns events into GSMTAP packets. It adds them to a capture, sends
 * them to a listener over UDP, or both. */
#ifndef SERVER_GSMTAP_TAP_H
#define SERVER_GSMTAP_TAP_H

#include "server/sockets/address.h"
#include "trace/capture.h"

struct tap {
    struct capture capture; /* the owner opens it, if one is wanted */
    bool shows_secrets;
    bool *in_session; /* for each card: whether its ATR has been told since its session ended */

    bool sends, has_failed_to_send;
    int socket;
    struct address listener;
};

/* Fills a zeroed tap. `listener` may be NULL. */
bool tap_open(struct tap *tap, size_t card_count, const struct address *listener,
              struct vusim_error *error);

/* This is an observer's `see`, with the tap as its context. */
void tap_see(void *context, const struct event *event);

/* The tap may also be a zeroed one that was never opened. */
void tap_close(struct tap *tap);

#endif
