/* The control socket's clients and their lines of JSON: docs/control.md. What a request means is
 * the handler's matter. */
#ifndef SERVER_CONTROL_H
#define SERVER_CONTROL_H

#include <uv.h>

#include "server/acceptor.h"
#include "server/local_socket.h"
#include "trace/event.h"

enum {
    REQUEST_SIZE_MAX = 256 << 10,
    CONTROL_DESCRIPTORS = 2, /* the socket, and one client */
};

struct subscription {
    bool is_on, shows_secrets;
    const vusim_card *card; /* NULL for all */
};

/* What a handler leaves, besides its success */
struct outcome {
    json_t *result;             /* starts as an empty map; NULL if memory was short */
    const bool *is_ready;       /* unless NULL, the reply waits until this is true */
    struct subscription *watch; /* the client's */
};

typedef bool request_handler(void *context, json_t *request, struct outcome *outcome,
                             struct vusim_error *error);

struct control {
    /* Set by the owner */
    request_handler *handle;
    void *context;

    struct observer observer; /* for the owner to add to the cards' audience */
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

/* Also for one that was never opened, or is closed. It must last until the loop has run again. */
void control_close(struct control *control);

#endif
