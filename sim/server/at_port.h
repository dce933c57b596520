/* An AT port connects a modem, which has a slot's card, to one client at a time.
 * docs/reference/at.md describes it. */
#ifndef SERVER_AT_PORT_H
#define SERVER_AT_PORT_H

#include "server/slot.h"
#include "server/sockets/endpoint.h"
#include "terminal/modem/dialect.h"

struct at_port;

/* The port that this leaves in `opened` needs closing even after a failure. */
bool at_port_open(struct slot *slot, const struct endpoint_address *address,
                  enum at_dialect dialect, struct at_port **opened, struct vusim_error *error);

/* Removes the port's socket or link, and does nothing else. `port` may be NULL. It is safe in a
 * signal handler. */
void at_port_unlink(const struct at_port *port);

/* The loop frees the port. */
void at_port_close(struct at_port *port);

#endif
