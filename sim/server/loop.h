/* This is libuv's event loop, with a way for a signal handler to wake it. */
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

/* Makes the loop call `on_wake`, once for any number of these calls. It is safe in a signal
 * handler. */
void loop_wake(struct loop *loop);

/* Call this once all other handles are closing. */
void loop_close(struct loop *loop);

#endif
