#include "server/vpcd/listener.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "server/sockets/acceptor.h"

struct listener {
    uv_loop_t *loop;
    int fd;
    struct acceptor *acceptor;
    const struct link_handler *handler;
    struct link *link;
};

static void on_link_ended(void *owner)
{
    struct listener *listener = owner;
    listener->link = NULL;
    acceptor_resume(listener->acceptor);
}

static int admit(void *owner)
{
    struct listener *listener = owner;
    struct link *link = link_new(listener->loop, on_link_ended, listener);
    if (!link)
        return ENOMEM;
    int fd = accept4(listener->fd, NULL, NULL, SOCK_CLOEXEC);
    int cause = fd < 0 ? errno : -uv_tcp_open(&link->tcp, fd);
    if (cause != 0) {
        if (fd >= 0)
            close(fd);
        link_close(link);
        return cause;
    }
    listener->link = link;
    acceptor_pause(listener->acceptor);
    link_start(link, listener->handler);
    return 0;
}

void listener_close(struct listener *listener)
{
    if (!listener)
        return;
    link_close(listener->link);
    acceptor_close(listener->acceptor);
    if (listener->fd >= 0)
        close(listener->fd);
    free(listener);
}

int listener_open(uv_loop_t *loop, const struct address *address,
                  const struct link_handler *handler, struct listener **opened)
{
    struct listener *listener = malloc(sizeof *listener);
    if (!listener)
        return UV_ENOMEM;
    *listener = (struct listener){.loop = loop, .fd = address_listen(address), .handler = handler};
    int result = listener->fd < 0 ? uv_translate_sys_error(errno)
                                  : acceptor_open(loop, listener->fd, address_format(address).text,
                                                  admit, listener, &listener->acceptor);
    if (result == 0)
        *opened = listener;
    else
        listener_close(listener);
    return result;
}
