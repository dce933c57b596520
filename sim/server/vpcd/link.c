#include "server/vpcd/link.h"

#include <netinet/tcp.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    KEEPALIVE_SECONDS = 30,
};

static uv_stream_t *stream_of(struct link *link)
{
    return (uv_stream_t *)&link->tcp;
}

static bool is_closing(const struct link *link)
{
    return uv_is_closing((const uv_handle_t *)&link->tcp);
}

struct link *link_new(uv_loop_t *loop, void (*ended)(void *owner), void *owner)
{
    struct link *link = malloc(sizeof *link + LINK_INPUT_SIZE);
    if (link)
        *link = (struct link){.ended = ended, .owner = owner};
    if (!link || uv_tcp_init(loop, &link->tcp) != 0) {
        free(link);
        return NULL;
    }
    uv_idle_init(loop, &link->turn);
    link->tcp.data = link->turn.data = link;
    return link;
}

static void free_link(uv_handle_t *handle)
{
    free(handle->data);
}

static void close_turn(uv_handle_t *tcp)
{
    struct link *link = tcp->data;
    uv_close((uv_handle_t *)&link->turn, free_link);
}

void link_close(struct link *link)
{
    if (!link)
        return;
    uv_idle_stop(&link->turn);
    uv_close((uv_handle_t *)&link->tcp, close_turn);
}

void link_drop(struct link *link)
{
    link_close(link);
    if (link->handler->closed)
        link->handler->closed(link->handler->context);
    link->ended(link->owner);
}

/* vpcd 0.8 sends a frame's length and payload apart, and Nagle's algorithm holds the payload back
 * until the length is acknowledged. A delayed ACK would cost each command 40 ms. */
static void acknowledge_now(struct link *link)
{
    uv_os_fd_t fd;
    if (uv_fileno((uv_handle_t *)&link->tcp, &fd) == 0)
        setsockopt(fd, IPPROTO_TCP, TCP_QUICKACK, &(int){1}, sizeof(int));
}

/* On loopback the payload follows the acknowledgement at once, which saves a turn of the loop.
 * If it does not, or the peer is gone, the loop finds out. */
static void hurry_payload(struct link *link)
{
    uv_os_fd_t fd;
    if (link->end != FRAME_HEADER_SIZE || uv_fileno((uv_handle_t *)&link->tcp, &fd) != 0)
        return;
    acknowledge_now(link);
    ssize_t count = read(fd, link->input + link->end, LINK_INPUT_SIZE - link->end);
    if (count > 0)
        link->end += (size_t)count;
}

static bool find_frame(const struct link *link, bytes_t *frame)
{
    bytes_t rest = {link->input + link->start, link->end - link->start};
    bytes_t header;
    return bytes_take(&rest, FRAME_HEADER_SIZE, &header) &&
           bytes_take(&rest, (size_t)bytes_to_number(header), frame);
}

static void give_room(uv_handle_t *handle, size_t suggested, uv_buf_t *buf)
{
    struct link *link = handle->data;
    *buf = uv_buf_init((char *)link->input + link->end, (unsigned)(LINK_INPUT_SIZE - link->end));
}

static void on_read(uv_stream_t *stream, ssize_t count, const uv_buf_t *buf);

static void set_reading(struct link *link, bool reads)
{
    if (reads == link->is_reading)
        return;
    link->is_reading = reads;
    if (!reads)
        uv_read_stop(stream_of(link));
    else if (uv_read_start(stream_of(link), give_room, on_read) != 0)
        link_drop(link);
}

static void on_turn(uv_idle_t *turn);

/* A frame that has already arrived waits until the loop has looked at the other peers. The link
 * does not read meanwhile, so that a peer which has ended its input still gets every reply.
 *
 * A busy link does read, for as long as it has room, to notice a peer that goes. */
static void await_frame(struct link *link)
{
    if (!link->is_busy && find_frame(link, &(bytes_t){0})) {
        uv_idle_start(&link->turn, on_turn);
        set_reading(link, false);
        return;
    }
    link->end -= link->start;
    if (link->start > 0)
        memmove(link->input, link->input + link->start, link->end);
    link->start = 0;
    if (link->end > 0 || !link->has_replied)
        acknowledge_now(link);
    set_reading(link, link->end < LINK_INPUT_SIZE);
}

static void dispatch_frame(struct link *link)
{
    bytes_t frame;
    if (!link->is_busy && find_frame(link, &frame)) {
        link->start += FRAME_HEADER_SIZE + frame.len;
        link->is_busy = link->is_dispatching = true;
        link->has_replied = false;
        link->handler->receive(link->handler->context, link, frame);
        link->is_dispatching = false;
    }
    if (!is_closing(link))
        await_frame(link);
}

static void on_turn(uv_idle_t *turn)
{
    uv_idle_stop(turn);
    dispatch_frame(turn->data);
}

static void on_read(uv_stream_t *stream, ssize_t count, const uv_buf_t *buf)
{
    struct link *link = stream->data;
    if (count < 0) {
        link_drop(link);
        return;
    }
    link->end += (size_t)count;
    hurry_payload(link);
    dispatch_frame(link);
}

static void finish_frame(struct link *link)
{
    link->is_busy = false;
    if (!link->is_dispatching && !is_closing(link))
        await_frame(link);
}

static void on_written(uv_write_t *write, int status)
{
    struct link *link = write->handle->data;
    if (is_closing(link))
        return;
    if (status == 0)
        finish_frame(link);
    else
        link_drop(link);
}

/* What the socket does not take at once keeps the link busy, so a peer cannot pile up replies. */
void link_reply(struct link *link, bytes_t reply)
{
    if (reply.len == 0) {
        finish_frame(link);
        return;
    }
    struct vusim_buffer out = BUFFER_OF(link->output);
    buffer_put_number(&out, reply.len, FRAME_HEADER_SIZE);
    buffer_put(&out, reply);
    link->has_replied = true;
    uv_buf_t buf = uv_buf_init((char *)out.data, (unsigned)out.len);
    int sent = uv_try_write(stream_of(link), &buf, 1);
    if (sent > 0)
        buf = uv_buf_init(buf.base + sent, (unsigned)buf.len - (unsigned)sent);
    if (buf.len == 0)
        finish_frame(link);
    else if ((sent < 0 && sent != UV_EAGAIN) ||
             uv_write(&link->write, stream_of(link), &buf, 1, on_written) != 0)
        link_drop(link);
}

void link_start(struct link *link, const struct link_handler *handler)
{
    link->handler = handler;
    uv_tcp_nodelay(&link->tcp, true);
    uv_tcp_keepalive(&link->tcp, true, KEEPALIVE_SECONDS);
    if (handler->opened)
        handler->opened(handler->context, link);
    if (!is_closing(link))
        set_reading(link, true);
}
