#include "server/vpcd/dialer.h"

#include <stdlib.h>

enum {
    PAUSE_MIN_MS = 25,
    PAUSE_MAX_MS = 400, /* how often pcscd looks for a card */
};

struct dialer {
    uv_timer_t timer;
    struct address address;
    const struct link_handler *handler;
    dial_failure *unanswered;
    struct link *link;
    uint64_t pause_ms;
};

static void dial(uv_timer_t *timer);

static void dial_later(void *owner)
{
    struct dialer *dialer = owner;
    dialer->link = NULL;
    uv_timer_start(&dialer->timer, dial, dialer->pause_ms, 0);
    if (dialer->pause_ms < PAUSE_MAX_MS)
        dialer->pause_ms *= 2;
}

static void give_up_try(struct dialer *dialer, int result)
{
    link_close(dialer->link);
    dialer->unanswered(dialer->handler->context, -result);
    dial_later(dialer);
}

/* vpcd's ports lie in the range that the system picks local ones from. If it picks the very port
 * that is being dialled, TCP connects the socket to itself, and vpcd could not bind. */
static bool reached_itself(struct link *link)
{
    struct address own = {0};
    struct address peer = {0};
    if (uv_tcp_getsockname(&link->tcp, &own.any, &(int){sizeof own}) != 0 ||
        uv_tcp_getpeername(&link->tcp, &peer.any, &(int){sizeof peer}) != 0 ||
        strcmp(address_format(&own).text, address_format(&peer).text) != 0)
        return false;
    uv_os_fd_t fd;
    struct linger no_time_wait = {.l_onoff = 1};
    if (uv_fileno((uv_handle_t *)&link->tcp, &fd) == 0)
        setsockopt(fd, SOL_SOCKET, SO_LINGER, &no_time_wait, sizeof no_time_wait);
    return true;
}

static void on_connected(uv_connect_t *request, int status)
{
    struct link *link = request->handle->data;
    if (status == UV_ECANCELED)
        return;
    struct dialer *dialer = link->owner;
    if (status != 0 || reached_itself(link)) {
        give_up_try(dialer, status != 0 ? status : UV_ECONNREFUSED);
        return;
    }
    dialer->pause_ms = PAUSE_MIN_MS;
    link_start(link, dialer->handler);
}

static void dial(uv_timer_t *timer)
{
    struct dialer *dialer = timer->data;
    struct link *link = dialer->link = link_new(timer->loop, dial_later, dialer);
    int result =
        link ? uv_tcp_connect(&link->connect, &link->tcp, &dialer->address.any, on_connected)
             : UV_ENOMEM;
    if (result != 0)
        give_up_try(dialer, result);
}

struct dialer *dialer_open(uv_loop_t *loop, const struct address *address,
                           const struct link_handler *handler, dial_failure *unanswered)
{
    struct dialer *dialer = malloc(sizeof *dialer);
    if (!dialer)
        return NULL;
    *dialer = (struct dialer){.address = *address, .handler = handler, .unanswered = unanswered};
    uv_timer_init(loop, &dialer->timer);
    dialer->timer.data = dialer;
    dialer_resume(dialer);
    return dialer;
}

void dialer_pause(struct dialer *dialer)
{
    link_close(dialer->link);
    dialer->link = NULL;
    uv_timer_stop(&dialer->timer);
}

void dialer_resume(struct dialer *dialer)
{
    dialer->pause_ms = PAUSE_MIN_MS;
    uv_timer_start(&dialer->timer, dial, 0, 0);
}

static void free_dialer(uv_handle_t *handle)
{
    free(handle->data);
}

void dialer_close(struct dialer *dialer)
{
    if (!dialer)
        return;
    link_close(dialer->link);
    uv_close((uv_handle_t *)&dialer->timer, free_dialer);
}
