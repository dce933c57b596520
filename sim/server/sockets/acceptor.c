#include "server/sockets/acceptor.h"

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "server/sockets/address.h"

enum {
    RETRY_MS = 100,
};

struct acceptor {
    uv_poll_t poll;
    uv_timer_t retry;
    unsigned handle_count;
    peer_admitter *admit;
    void *owner;
    bool has_complained; /* since the last peer that was admitted */
    char name[];
};

static void on_retry(uv_timer_t *timer)
{
    acceptor_resume(timer->data);
}

/* The socket stays readable for as long as the peer waits, so the next try comes after a pause. */
static void on_readable(uv_poll_t *poll, int status, int events)
{
    struct acceptor *acceptor = poll->data;
    int cause = acceptor->admit(acceptor->owner);
    if (cause == 0)
        acceptor->has_complained = false;
    if (cause == 0 || cause == EAGAIN || cause == EINTR || cause == ECONNABORTED)
        return;
    const char *remedy = shortage_remedy(cause);
    if (!acceptor->has_complained)
        fprintf(stderr, "vusim: cannot accept a peer on %s, which is left waiting: %s%s%s\n",
                acceptor->name, strerror(cause), remedy ? "; " : "", remedy ? remedy : "");
    acceptor->has_complained = true;
    uv_poll_stop(poll);
    uv_timer_start(&acceptor->retry, on_retry, RETRY_MS, 0);
}

int acceptor_open(uv_loop_t *loop, int fd, const char *name, peer_admitter *admit, void *owner,
                  struct acceptor **opened)
{
    size_t name_size = strlen(name) + 1;
    struct acceptor *acceptor = malloc(sizeof *acceptor + name_size);
    if (!acceptor)
        return UV_ENOMEM;
    *acceptor = (struct acceptor){.handle_count = 2, .admit = admit, .owner = owner};
    memcpy(acceptor->name, name, name_size);
    int result = uv_poll_init(loop, &acceptor->poll, fd);
    if (result != 0) {
        free(acceptor);
        return result;
    }
    uv_timer_init(loop, &acceptor->retry);
    acceptor->poll.data = acceptor->retry.data = *opened = acceptor;
    acceptor_resume(acceptor);
    return 0;
}

void acceptor_pause(struct acceptor *acceptor)
{
    uv_poll_stop(&acceptor->poll);
    uv_timer_stop(&acceptor->retry);
}

void acceptor_resume(struct acceptor *acceptor)
{
    uv_poll_start(&acceptor->poll, UV_READABLE, on_readable);
}

static void free_acceptor(uv_handle_t *handle)
{
    struct acceptor *acceptor = handle->data;
    if (--acceptor->handle_count == 0)
        free(acceptor);
}

void acceptor_close(struct acceptor *acceptor)
{
    if (!acceptor)
        return;
    uv_close((uv_handle_t *)&acceptor->poll, free_acceptor);
    uv_close((uv_handle_t *)&acceptor->retry, free_acceptor);
}
