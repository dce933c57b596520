/* Unix stream sockets with a name in the file system. */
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
/* Only the owner may connect. It replaces a socket on which nobody listens, and no other file. */
int local_listen(const char *path, struct local_name *name, struct vusim_error *error);

/* Removes the name, unless it is another's by now. */
void local_unlink(const struct local_name *name);

#endif
