#include "server/at_port.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "apdu/error.h"
#include "server/sockets/acceptor.h"
#include "terminal/modem/modem.h"

enum {
    INPUT_SIZE = 4096,
    /* A client takes a notice that crosses its next command for the answer to that. So one goes
     * out with a reply, or else once the client has been quiet for this long. */
    QUIET_MS = 20,
};

/* A client has one line in hand at a time, until the reply is written. So a client that does not
 * read is not read either, and one that floods takes turns with the cards. */
struct client {
    uv_poll_t poll;
    struct at_port *port;
    int fd;
    bool is_deaf;  /* it has gone, but the lines that it sent still count */
    bool has_line; /* which runs once its echo is written */
    struct line line;
    struct statements statements;
    size_t sent; /* of the modem's output */
    bytes_t unread;
    uint8_t input[INPUT_SIZE];
};

struct at_port {
    struct slot *slot;
    struct modem modem;
    struct endpoint endpoint;
    struct acceptor *acceptor;
    uv_timer_t delay, quiet;
    uv_idle_t turn; /* This is active while the rest of a line waits for the port's next turn. */
    unsigned handle_count;
    struct client *client; /* or NULL */
};

static void on_ready(uv_poll_t *poll, int status, int events);

static bool is_delayed(const struct at_port *port)
{
    return uv_is_active((const uv_handle_t *)&port->delay);
}

static bool is_in_line(const struct at_port *port)
{
    return uv_is_active((const uv_handle_t *)&port->turn);
}

/* Waits for the client's next turn. A client that can be written to has one at once. */
static void await(struct at_port *port, int events)
{
    if (port->client)
        uv_poll_start(&port->client->poll, events, on_ready);
}

static void end_delay(struct at_port *port)
{
    uv_timer_stop(&port->delay);
    harness_move(port->slot->harness, sim_take_contact(&port->modem.sim));
    await(port, UV_WRITABLE);
}

static void release_reply(struct at_port *port)
{
    end_delay(port);
    modem_notify(&port->modem);
}

static void on_delay_over(uv_timer_t *timer)
{
    release_reply(timer->data);
}

/* The card has answered at once. It is the reply that comes late. */
static void hold_reply(struct at_port *port, uint64_t delay_ms)
{
    if (delay_ms == 0) {
        release_reply(port);
        return;
    }
    uv_update_time(port->delay.loop);
    uv_timer_start(&port->delay, on_delay_over, delay_ms + 1, 0);
}

static void on_quiet(uv_timer_t *timer)
{
    struct at_port *port = timer->data;
    hold_reply(port, modem_idle(&port->modem));
}

static void await_line(struct client *client)
{
    struct at_port *port = client->port;
    await(port, UV_READABLE);
    uint64_t wait_ms = modem_has_notice(&port->modem) ? 0 : modem_wait_ms(&port->modem);
    if (wait_ms != UINT64_MAX && !line_is_begun(&client->line))
        uv_timer_start(&port->quiet, on_quiet, wait_ms > QUIET_MS ? wait_ms : QUIET_MS, 0);
}

/* A line runs one command in each turn, so that a long one holds up no other peer. */
static void run_command(uv_idle_t *turn)
{
    struct at_port *port = turn->data;
    if (modem_step(&port->modem, &port->client->statements)) {
        uv_idle_start(turn, run_command);
        return;
    }
    uv_idle_stop(turn);
    hold_reply(port, modem_finish(&port->modem, &port->client->statements));
}

static void run_line(struct client *client)
{
    client->has_line = false;
    modem_begin(&client->port->modem, &client->line, &client->statements);
    run_command(&client->port->turn);
}

static void on_command_waits(void *context)
{
    struct at_port *port = context;
    port->modem.usat.owes_poll = true;
    await(port, UV_WRITABLE);
}

/* What faults do to the request's commands counts for the client's line, if one is in hand. If none
 * is, a delay holds back the notices and the client's next line. */
static bool on_request(void *context, json_t *members, json_t **reply, struct vusim_error *error)
{
    struct at_port *port = context;
    bool has_line = is_in_line(port) || is_delayed(port);
    if (!has_line)
        modem_begin_own_work(&port->modem);
    bool done = modem_request(&port->modem, members, reply, error);
    if (!has_line && port->modem.sim.delay_ms > 0)
        hold_reply(port, port->modem.sim.delay_ms);
    else if (!has_line)
        end_delay(port);
    return done;
}

static void on_session_ended(void *context)
{
    struct at_port *port = context;
    if (is_in_line(port))
        modem_abort(&port->modem, &port->client->statements);
    modem_lose_session(&port->modem, is_delayed(port));
    end_delay(port);
}

static void free_client(uv_handle_t *handle)
{
    struct client *client = handle->data; /* the handle is part of it */
    explicit_bzero(client, sizeof *client);
    free(client);
}

static void drop_client(struct at_port *port)
{
    if (!port->client)
        return;
    uv_close((uv_handle_t *)&port->client->poll, free_client);
    endpoint_dismiss(&port->endpoint, port->client->fd);
    uv_timer_stop(&port->quiet);
    port->client = NULL;
    port->slot->modem_ops.is_connected = false;
    modem_see_off(&port->modem);
}

static void see_off(struct at_port *port)
{
    drop_client(port);
    if (port->endpoint.kind == ENDPOINT_PTY) {
        port->endpoint.pty.open_count = 0;
        pty_clear(&port->endpoint.pty);
    }
    acceptor_resume(port->acceptor);
}

/* A pty shows no gap between two clients if the second is quick. */
static void notice_successor(struct client *client)
{
    struct endpoint *endpoint = &client->port->endpoint;
    if (endpoint->kind != ENDPOINT_PTY || !pty_has_new_client(&endpoint->pty))
        return;
    pty_clear(&endpoint->pty);
    modem_greet(&client->port->modem);
    client->sent = 0;
    client->is_deaf = false;
    if (!client->has_line)
        client->line = (struct line){0};
    await(client->port, UV_WRITABLE);
}

/* False if some has to wait. */
static bool write_output(struct client *client)
{
    struct output *output = &client->port->modem.output;
    bytes_t rest = bytes_from(output_bytes(output), client->sent);
    ssize_t count = rest.len > 0 && !client->is_deaf ? write(client->fd, rest.data, rest.len) : 0;
    if (count < 0)
        client->is_deaf = (errno != EAGAIN && errno != EINTR) ||
                          poll(&(struct pollfd){.fd = client->fd}, 1, 0) > 0;
    else
        client->sent += (size_t)count;
    if (!client->is_deaf && count != (ssize_t)rest.len)
        return false;
    output_clear(output);
    client->sent = 0;
    return true;
}

/* False once the client has no more to say. */
static bool read_input(struct client *client)
{
    ssize_t count = read(client->fd, client->input, sizeof client->input);
    if (count > 0)
        client->unread = (bytes_t){client->input, (size_t)count};
    return count > 0 || (count < 0 && (errno == EAGAIN || errno == EINTR));
}

static void on_ready(uv_poll_t *poll, int status, int events)
{
    struct client *client = poll->data;
    struct at_port *port = client->port;
    uv_timer_stop(&port->quiet);
    if (is_delayed(port) || is_in_line(port)) {
        uv_poll_stop(poll);
        return;
    }
    if (write_output(client) && !client->has_line) {
        if (client->unread.len == 0 && !read_input(client)) {
            see_off(port);
            return;
        }
        notice_successor(client); /* after the read, as that may have had the newcomer's bytes */
        client->has_line = modem_type(&port->modem, &client->line, &client->unread);
    }

    bool is_written = write_output(client);
    if (is_written && client->has_line)
        run_line(client);
    else if (is_written && client->unread.len == 0)
        await_line(client);
    else
        await(port, UV_WRITABLE);
}

static int admit(void *owner)
{
    struct at_port *port = owner;
    if (port->client) {
        if (!is_in_line(port)) /* The rest of that line must not answer a newcomer. */
            notice_successor(port->client);
        return 0;
    }
    struct client *client = calloc(1, sizeof *client);
    if (!client)
        return ENOMEM;
    int fd = endpoint_admit(&port->endpoint);
    int cause = fd < 0 ? errno : -uv_poll_init(port->delay.loop, &client->poll, fd);
    if (cause != 0) {
        if (fd >= 0)
            endpoint_dismiss(&port->endpoint, fd);
        free(client);
        return cause;
    }
    client->poll.data = port->client = client;
    client->port = port;
    client->fd = fd;
    port->slot->modem_ops.is_connected = true;
    modem_greet(&port->modem);
    await(port, UV_READABLE);
    if (port->endpoint.kind != ENDPOINT_PTY) /* the next one waits its turn */
        acceptor_pause(port->acceptor);
    return 0;
}

bool at_port_open(struct slot *slot, const struct endpoint_address *address,
                  enum at_dialect dialect, struct at_port **opened, struct vusim_error *error)
{
    uv_loop_t *loop = slot->delay.loop;
    struct at_port *port = *opened = calloc(1, sizeof *port);
    if (!port)
        return FAIL_NO_MEMORY(error);
    port->slot = slot;
    modem_open(&port->modem, slot->harness);
    port->modem.sim.dialect = dialect;
    uv_timer_init(loop, &port->delay);
    uv_timer_init(loop, &port->quiet);
    uv_idle_init(loop, &port->turn);
    port->delay.data = port->quiet.data = port->turn.data = port;
    port->handle_count = 3;
    if (!endpoint_open(&port->endpoint, address, error))
        return false;

    int result =
        acceptor_open(loop, port->endpoint.bell, port->endpoint.name, admit, port, &port->acceptor);
    slot->modem_ops = (struct modem_ops){.context = port,
                                         .session_ended = on_session_ended,
                                         .command_waits = on_command_waits,
                                         .request = on_request,
                                         .address = port->endpoint.name};
    return result == 0 || FAIL(error, "%s: %s", port->endpoint.name, uv_strerror(result));
}

void at_port_unlink(const struct at_port *port)
{
    if (port)
        endpoint_unlink(&port->endpoint);
}

static void free_port(uv_handle_t *handle)
{
    struct at_port *port = handle->data;
    if (--port->handle_count == 0)
        free(port);
}

void at_port_close(struct at_port *port)
{
    if (!port)
        return;
    if (is_in_line(port)) /* A line that has begun counts, although its reply is not sent. */
        while (modem_step(&port->modem, &port->client->statements))
            continue;
    drop_client(port);
    port->slot->modem_ops = (struct modem_ops){0};
    uv_close((uv_handle_t *)&port->delay, free_port);
    uv_close((uv_handle_t *)&port->quiet, free_port);
    uv_close((uv_handle_t *)&port->turn, free_port);
    acceptor_close(port->acceptor);
    endpoint_close(&port->endpoint);
    modem_close(&port->modem);
}
