/* The probe is a client that connects and has nothing to say. pcscd hangs up on such a client, in
 * every version of its protocol, and so shows that it accepts connections.
 *
 * One call is not enough. A pcscd without libsystemd never accepts on the socket that it inherits,
 * and later binds a new one to the same path. */
#include "server/pcscd/probe.h"

#include <stdlib.h>

enum {
    FIRST_PATIENCE_MS = 20,
};

struct pcscd_call {
    uv_pipe_t pipe;
    uv_connect_t connect;
    uv_shutdown_t shutdown;
    struct pcscd_probe *probe;
    char input;
};

static void free_call(uv_handle_t *handle)
{
    free(handle->data);
}

static void hang_up(struct pcscd_probe *probe)
{
    if (probe->call)
        uv_close((uv_handle_t *)&probe->call->pipe, free_call);
    probe->call = NULL;
}

static void give_room(uv_handle_t *handle, size_t suggested, uv_buf_t *buf)
{
    struct pcscd_call *call = handle->data;
    *buf = uv_buf_init(&call->input, sizeof call->input);
}

/* If pcscd ends before it has accepted the call, the read fails with a reset and not with EOF. */
static void on_read(uv_stream_t *stream, ssize_t count, const uv_buf_t *buf)
{
    struct pcscd_probe *probe = ((struct pcscd_call *)stream->data)->probe;
    if (count >= 0)
        return;
    hang_up(probe);
    if (count != UV_EOF)
        return;
    uv_timer_stop(&probe->retry);
    probe->is_ready = true;
    probe->on_ready(probe->context);
}

static void on_connected(uv_connect_t *request, int status)
{
    struct pcscd_call *call = request->handle->data;
    if (status == 0 && uv_shutdown(&call->shutdown, request->handle, NULL) == 0)
        uv_read_start(request->handle, give_room, on_read);
}

/* Each call gets longer than the one before, so that a busy machine has time to answer one. */
static void call_again(uv_timer_t *timer)
{
    struct pcscd_probe *probe = timer->data;
    hang_up(probe);
    uv_timer_start(timer, call_again, probe->patience_ms, 0);
    probe->patience_ms += probe->patience_ms / 2;
    struct pcscd_call *call = probe->call = calloc(1, sizeof *call);
    if (!call)
        return;
    call->probe = probe;
    uv_pipe_init(timer->loop, &call->pipe, false);
    call->pipe.data = call;
    uv_pipe_connect(&call->connect, &call->pipe, probe->socket, on_connected);
}

void pcscd_probe_start(struct pcscd_probe *probe, uv_loop_t *loop)
{
    uv_timer_init(loop, &probe->retry);
    probe->retry.data = probe;
    probe->patience_ms = FIRST_PATIENCE_MS;
    uv_timer_start(&probe->retry, call_again, 0, 0);
}

void pcscd_probe_close(struct pcscd_probe *probe)
{
    hang_up(probe);
    if (probe->retry.data)
        uv_close((uv_handle_t *)&probe->retry, NULL);
}
