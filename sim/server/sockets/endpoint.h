/* An endpoint is where clients come in, one at a time: a TCP port, a Unix socket or a pseudo-
 * terminal. */
#ifndef SERVER_SOCKETS_ENDPOINT_H
#define SERVER_SOCKETS_ENDPOINT_H

#include <limits.h>

#include "server/sockets/address.h"
#include "server/sockets/local_socket.h"
#include "server/sockets/pty.h"

enum {
    /* A listening socket and its client, or a pseudo-terminal and the watch on it */
    ENDPOINT_DESCRIPTORS = 2,
};

enum endpoint_kind {
    ENDPOINT_TCP,
    ENDPOINT_UNIX,
    ENDPOINT_PTY,
};

struct endpoint_address {
    enum endpoint_kind kind;
    struct address tcp;
    char path[PATH_MAX];
};

/* Reads tcp:[HOST:]PORT, unix:PATH or pty:LINK. */
bool endpoint_parse(const char *text, struct endpoint_address *address, struct vusim_error *error);
/* Adds the number of a fleet's card to the port, or to the end of the path. */
bool endpoint_renumber(struct endpoint_address *address, size_t number, struct vusim_error *error);

struct endpoint {
    enum endpoint_kind kind;
    char *name; /* the address, as readable text */
    int bell;   /* readable when a client comes */
    struct local_name socket_name;
    struct pty pty;
};

/* The endpoint needs closing even after a failure. */
bool endpoint_open(struct endpoint *endpoint, const struct endpoint_address *address,
                   struct vusim_error *error);
void endpoint_close(struct endpoint *endpoint);
/* Removes the endpoint's socket or link, and does nothing else. It is safe in a signal handler. */
void endpoint_unlink(const struct endpoint *endpoint);

/* Returns a client's descriptor, which does not block; or -1, with errno EAGAIN if nobody has
 * come. */
int endpoint_admit(struct endpoint *endpoint);
/* Takes back what endpoint_admit gave. */
void endpoint_dismiss(const struct endpoint *endpoint, int fd);

#endif
