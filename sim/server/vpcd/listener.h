/* A listener is a port that has a link to one peer at a time. The next peer waits until that one
 * has gone. */
#ifndef SERVER_VPCD_LISTENER_H
#define SERVER_VPCD_LISTENER_H

#include "server/sockets/address.h"
#include "server/vpcd/link.h"

struct listener;

/* Returns 0 or a libuv error. */
int listener_open(uv_loop_t *loop, const struct address *address,
                  const struct link_handler *handler, struct listener **opened);

/* `listener` may be NULL. */
void listener_close(struct listener *listener);

#endif
