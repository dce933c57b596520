/* Keeps a connection to an address, trying again for as long as nobody answers. */
#ifndef SERVER_VPCD_DIALER_H
#define SERVER_VPCD_DIALER_H

#include "server/sockets/address.h"
#include "server/vpcd/link.h"

struct dialer;

/* Gets the endpoint's context after each failed try, and the errno of that try. */
typedef void dial_failure(void *context, int cause);

/* NULL if memory is short. */
struct dialer *dialer_open(uv_loop_t *loop, const struct address *address,
                           const struct link_handler *handler, dial_failure *unanswered);

/* Hangs up without a word to the endpoint, and stops trying until it is resumed. */
void dialer_pause(struct dialer *dialer);
void dialer_resume(struct dialer *dialer);

/* The loop frees the dialer. */
void dialer_close(struct dialer *dialer);

#endif
