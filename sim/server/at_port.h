/* The AT port: a modem around a slot's card, and its one client at a time. docs/at.md */
#ifndef SERVER_AT_PORT_H
#define SERVER_AT_PORT_H

#include "server/slot.h"
#include "server/sockets/endpoint.h"

struct at_port;

/* What it leaves in `opened` needs closing even after a failure. */
bool at_port_open(struct slot *slot, const struct endpoint_address *address,
                  struct at_port **opened, struct vusim_error *error);

/* Only removes the socket or link of a port, which may be NULL. It is safe in a signal handler. */
void at_port_unlink(const struct at_port *port);

/* The loop frees the port. */
void at_port_close(struct at_port *port);

#endif
