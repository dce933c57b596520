/* An event loop that a signal handler can wake. */
#ifndef SERVER_LOOP_H
#define SERVER_LOOP_H

#include <uv.h>
#include <vusim.h>

struct loop {
    uv_loop_t uv;
    uv_async_t wake;
    void (*on_wake)(void *context);
    void *context;
};

/* Set `on_wake` and `context` first. */
bool loop_open(struct loop *loop, struct vusim_error *error);

/* Has the loop call `on_wake`, once for any number of these. It is safe in a signal handler. */
void loop_wake(struct loop *loop);

/* Once the other handles are closing */
void loop_close(struct loop *loop);

#endif
