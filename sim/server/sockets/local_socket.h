/* These functions open Unix stream sockets that have a name in the file system. */
#ifndef SERVER_SOCKETS_LOCAL_SOCKET_H
#define SERVER_SOCKETS_LOCAL_SOCKET_H

#include <sys/stat.h>
#include <sys/un.h>
#include <vusim.h>

struct local_name {
    struct sockaddr_un address;
    struct stat file; /* zeros until it is bound */
};

/* These return a descriptor, or -1. */
int local_connect(const char *path, struct vusim_error *error);
/* Only the same user may connect. The new socket replaces one on which nobody listens, and no other
 * kind of file. */
int local_listen(const char *path, struct local_name *name, struct vusim_error *error);

/* Removes the name, unless another socket has taken it by now. */
void local_unlink(const struct local_name *name);

#endif
