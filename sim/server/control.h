/* The control socket takes requests from its clients, each a line of JSON, and sends them replies
 * and events. harness/request.h gives a request its meaning, and docs/reference/control.md
 * describes it. */
#ifndef SERVER_CONTROL_H
#define SERVER_CONTROL_H

#include <uv.h>

#include "harness/request.h"
#include "server/sockets/acceptor.h"
#include "server/sockets/local_socket.h"

#define CONTROL_VARIABLE "VUSIM_CONTROL"

enum {
    CONTROL_DESCRIPTORS = 2, /* the socket, and one client */
};

struct control {
    struct harnesses *harnesses; /* The owner sets this. */

    struct observer observer; /* The owner adds this to the observers of the harnesses. */
    struct local_name name;
    uv_loop_t *loop;
    int socket;
    struct acceptor *acceptor; /* NULL unless it listens */
    struct control_client *clients;
};

bool control_open(struct control *control, uv_loop_t *loop, const char *path,
                  struct vusim_error *error);

/* Sends the replies that have become ready. */
void control_resume(struct control *control);

/* The control socket may also be closed already, or never have been opened. It must last until the
 * loop has run again. */
void control_close(struct control *control);

#endif
