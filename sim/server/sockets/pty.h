/* A pty is a pseudo-terminal that clients find through a symbolic link. One client lasts from the
 * first open of the device to its last close. */
#ifndef SERVER_SOCKETS_PTY_H
#define SERVER_SOCKETS_PTY_H

#include <vusim.h>

struct pty {
    int master;
    int events; /* readable once the device has been opened or closed */
    unsigned open_count;
    char device[sizeof "/dev/pts/2147483647"];
    char *link;
};

/* The new link replaces one that a killed process left, and no other file. */
bool pty_open(struct pty *pty, const char *link, struct vusim_error *error);
void pty_close(struct pty *pty);
/* Removes the link, and does nothing else. It is safe in a signal handler. */
void pty_unlink(const struct pty *pty);

/* Returns true if a client has come since the last call. That client may have gone again. */
bool pty_has_new_client(struct pty *pty);

/* Drops what a client has left unread, and undoes its changes to the line's mode. */
void pty_clear(const struct pty *pty);

#endif
