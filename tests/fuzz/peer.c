#include "peer.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    IDLE_TURN_COUNT = 3, /* a reply may take a turn to read, one to write, and one to finish */
};

void peer_open(struct peer *peer)
{
    int ends[2];
    EXPECT(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends) == 0);
    *peer = (struct peer){.near = ends[0], .far = ends[1]};
    EXPECT(uv_loop_init(&peer->loop) == 0);
}

static bool hear(struct peer *peer)
{
    uint8_t bytes[BUFSIZ];
    ssize_t count = read(peer->far, bytes, sizeof bytes);
    if (count <= 0)
        return false;
    peer->heard.data = realloc(peer->heard.data, peer->heard.len + (size_t)count);
    EXPECT(peer->heard.data);
    memcpy(peer->heard.data + peer->heard.len, bytes, (size_t)count);
    peer->heard.len += (size_t)count;
    return true;
}

static void note_waiting(uv_handle_t *handle, void *is_waiting)
{
    *(bool *)is_waiting |= handle->type == UV_IDLE && uv_is_active(handle);
}

/* Input that waits for its turn may be a frame that gets no reply. */
static bool has_work(struct peer *peer)
{
    bool is_waiting = false;
    uv_walk(&peer->loop, note_waiting, &is_waiting);
    return hear(peer) || is_waiting;
}

static void settle(struct peer *peer)
{
    for (int idle = 0; idle < IDLE_TURN_COUNT; idle = has_work(peer) ? 0 : idle + 1)
        uv_run(&peer->loop, UV_RUN_NOWAIT);
}

void peer_talk(struct peer *peer, bytes_t input)
{
    for (struct blob part = {0}; take_part(&input, &part);) {
        EXPECT(part.len == 0 || write(peer->far, part.data, part.len) == (ssize_t)part.len);
        settle(peer);
    }
    shutdown(peer->far, SHUT_WR);
    settle(peer);
}

void peer_close(struct peer *peer)
{
    close(peer->far);
    uv_run(&peer->loop, UV_RUN_DEFAULT);
    EXPECT(uv_loop_close(&peer->loop) == 0);
    blob_free(&peer->heard);
}
