#include "server/loop.h"

#include "apdu/error.h"

static void on_woken(uv_async_t *wake)
{
    struct loop *loop = wake->data;
    loop->on_wake(loop->context);
}

bool loop_open(struct loop *loop, struct vusim_error *error)
{
    int result = uv_loop_init(&loop->uv);
    if (result == 0)
        result = uv_async_init(&loop->uv, &loop->wake, on_woken);
    loop->wake.data = loop;
    return result == 0 || FAIL(error, "cannot start the event loop: %s", uv_strerror(result));
}

void loop_wake(struct loop *loop)
{
    uv_async_send(&loop->wake);
}

void loop_close(struct loop *loop)
{
    uv_close((uv_handle_t *)&loop->wake, NULL);
    uv_run(&loop->uv, UV_RUN_DEFAULT);
    uv_loop_close(&loop->uv);
}
