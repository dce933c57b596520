/* Where clients come in, one at a time: a TCP port, a Unix socket or a pseudo-terminal. */
#ifndef SERVER_ENDPOINT_H
#define SERVER_ENDPOINT_H

#include <limits.h>

#include "server/address.h"
#include "server/local_socket.h"
#include "server/pty.h"

enum {
    /* A listening socket and its client, or a pseudo-terminal and the watch on it */
    DOOR_DESCRIPTORS = 2,
};

enum door_kind {
    DOOR_TCP,
    DOOR_UNIX,
    DOOR_PTY,
};

struct door_address {
    enum door_kind kind;
    struct address tcp;
    char path[PATH_MAX];
};

/* Reads tcp:[HOST:]PORT, unix:PATH or pty:LINK. */
bool door_parse(const char *text, struct door_address *address, struct vusim_error *error);
/* For a card of a fleet: adds its number to the port, or to the end of the path. */
bool door_renumber(struct door_address *address, size_t number, struct vusim_error *error);

struct door {
    enum door_kind kind;
    char *name; /* the address, as readable text */
    int bell;   /* readable when a client comes */
    struct local_name socket_name;
    struct pty pty;
};

/* It needs closing even after a failure. */
bool door_open(struct door *door, const struct door_address *address, struct vusim_error *error);
void door_close(struct door *door);
/* Only removes its socket or link. It is safe in a signal handler. */
void door_unlink(const struct door *door);

/* A client's descriptor, which does not block. Else -1, and errno is EAGAIN if nobody has come. */
int door_admit(struct door *door);
/* Takes back what door_admit gave. */
void door_dismiss(const struct door *door, int fd);

#endif
