/* A dialer keeps a link to an address. It tries again for as long as nobody answers, and whenever
 * the link ends. */
#ifndef SERVER_VPCD_DIALER_H
#define SERVER_VPCD_DIALER_H

#include "server/sockets/address.h"
#include "server/vpcd/link.h"

struct dialer;

/* The dialer calls this after each failed try, with the handler's context and the errno of that
 * try. */
typedef void dial_failure(void *context, int cause);

/* Returns NULL if memory is short. */
struct dialer *dialer_open(uv_loop_t *loop, const struct address *address,
                           const struct link_handler *handler, dial_failure *unanswered);

/* Hangs up without telling the handler, and stops trying until the dialer is resumed. */
void dialer_pause(struct dialer *dialer);
void dialer_resume(struct dialer *dialer);

/* The loop frees the dialer. */
void dialer_close(struct dialer *dialer);

#endif
