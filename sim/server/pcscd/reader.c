#include "server/pcscd/reader.h"

#include <errno.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "apdu/error.h"

enum {
    ABSENCE_MS = 300,       /* pyscard's CardMonitor looks every 100 ms, and must not miss it */
    WAITING_TIME_MS = 1000, /* ISO 7816-3 §10.2 by default: 9,600 etu at 9,600 baud */
};

static void start_timer(uv_timer_t *timer, uv_timer_cb on_over, uint64_t ms)
{
    uv_update_time(timer->loop);
    uv_timer_start(timer, on_over, ms, 0);
}

/* The driver has one request open at most, so there is room. If it is gone, a read finds out. */
static void send_packet(const struct reader *reader, enum reader_socket which, uint8_t first,
                        bytes_t rest)
{
    struct iovec parts[] = {{&first, 1}, {(void *)rest.data, rest.len}};
    sendmsg(reader->own[which], &(struct msghdr){.msg_iov = parts, .msg_iovlen = COUNT_OF(parts)},
            MSG_NOSIGNAL);
}

static void reply(struct reader *reader, enum reader_result result, bytes_t bytes)
{
    reader->is_waiting = false;
    uv_timer_stop(&reader->waiting_time);
    send_packet(reader, READER_COMMANDS, (uint8_t)result, bytes);
}

static void give_up(uv_timer_t *timer)
{
    reply(timer->data, READER_FAILED, NO_BYTES);
}

/* pcscd lets no client reset a card while a command is under way, so the reader must time out. */
static void answer(void *context, bytes_t response)
{
    struct reader *reader = context;
    if (response.len > 0)
        reply(reader, READER_DONE, response);
    else
        start_timer(&reader->waiting_time, give_up, WAITING_TIME_MS);
}

/* Tells the driver of one movement at a time. False if there is none left that pcscd must see. */
static bool catch_up(struct reader *reader)
{
    bool shows_card = !reader->slot->harness->is_removed && !reader->owes_removal;
    if (!reader->slot->is_connected)
        return false;
    if (shows_card && uv_is_active((uv_handle_t *)&reader->absence))
        return true;
    if (!reader->is_unseen && shows_card != reader->shows_card) {
        send_packet(reader, READER_MOVEMENTS, shows_card, NO_BYTES);
        reader->shows_card = shows_card;
        reader->is_unseen = true;
        reader->owes_removal = false;
    }
    return reader->is_unseen;
}

static void removed(void *context)
{
    struct reader *reader = context;
    reader->owes_removal = reader->shows_card;
    reader->slot->is_settled = !catch_up(reader);
    if (reader->is_waiting) /* last, so that the client finds the reader empty */
        reply(reader, READER_FAILED, NO_BYTES);
}

static void inserted(void *context)
{
    struct reader *reader = context;
    harness_reset(reader->slot->harness, TERMINAL_READER, EVENT_INSERTED);
    reader->slot->is_settled = !catch_up(reader);
}

/* No bytes if there is no packet, or if pcscd has gone. */
static bytes_t receive_packet(struct reader *reader, enum reader_socket which,
                              struct vusim_buffer room)
{
    ssize_t len = recv(reader->own[which], room.data, room.capacity, 0);
    if (len > 0)
        return (bytes_t){room.data, (size_t)len};
    if (len == 0 || (errno != EAGAIN && errno != EINTR)) {
        uv_poll_stop(&reader->polls[which]);
        slot_lose_reader(reader->slot);
        slot_settle(reader->slot);
    }
    return NO_BYTES;
}

static void on_request(uv_poll_t *poll, int status, int events)
{
    static const enum event_kind kinds[] = {[READER_POWER_OFF] = EVENT_POWER_OFF,
                                            [READER_POWER_ON] = EVENT_POWER_ON,
                                            [READER_RESET] = EVENT_RESET};
    struct reader *reader = poll->data;
    struct slot *slot = reader->slot;
    uint8_t room[1 + READER_APDU_MAX];
    bytes_t packet = receive_packet(reader, READER_COMMANDS, BUFFER_OF(room));
    if (packet.len == 0)
        return;

    /* Until the driver is told of an insertion, a request is for the card that was removed. */
    if (!reader->shows_card || reader->owes_removal) {
        reply(reader, READER_FAILED, NO_BYTES);
    } else if (packet.data[0] >= COUNT_OF(kinds)) {
        reader->is_waiting = true;
        slot_command(slot, bytes_from(packet, 1));
    } else {
        harness_reset(slot->harness, TERMINAL_READER, kinds[packet.data[0]]);
        reply(reader, READER_DONE, vusim_atr(slot->harness->card));
    }
}

static void move_on(struct reader *reader)
{
    if (!catch_up(reader))
        slot_settle(reader->slot);
}

static void on_absence_over(uv_timer_t *timer)
{
    move_on(timer->data);
}

static void on_seen(uv_poll_t *poll, int status, int events)
{
    struct reader *reader = poll->data;
    uint8_t room[1];
    if (receive_packet(reader, READER_MOVEMENTS, BUFFER_OF(room)).len == 0)
        return;
    reader->is_unseen = false;
    if (!reader->shows_card)
        start_timer(&reader->absence, on_absence_over, ABSENCE_MS);
    move_on(reader);
}

static int open_socket(struct reader *reader, enum reader_socket which, uv_poll_cb on_readable)
{
    int pair[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair) != 0)
        return uv_translate_sys_error(errno);
    reader->drivers[which] = pair[1];
    int result = uv_poll_init(reader->slot->delay.loop, &reader->polls[which], pair[0]);
    if (result != 0) {
        close(pair[0]);
        return result;
    }
    reader->own[which] = pair[0];
    reader->polls[which].data = reader;
    return uv_poll_start(&reader->polls[which], UV_READABLE, on_readable);
}

bool reader_open(struct reader *reader, struct slot *slot, struct vusim_error *error)
{
    *reader = (struct reader){.slot = slot, .own = {-1, -1}, .drivers = {-1, -1}};
    uv_timer_init(slot->delay.loop, &reader->absence);
    uv_timer_init(slot->delay.loop, &reader->waiting_time);
    reader->absence.data = reader->waiting_time.data = reader;
    int result = open_socket(reader, READER_COMMANDS, on_request);
    if (result == 0)
        result = open_socket(reader, READER_MOVEMENTS, on_seen);
    if (result != 0)
        return FAIL(error, "cannot make a reader: %s", uv_strerror(result));
    slot->reader_ops = (struct reader_ops){reader, answer, removed, inserted};
    snprintf(slot->reader, sizeof slot->reader, READER_NAME " %02zX 00", slot->harness->number);
    return true;
}

static void close_drivers_ends(struct reader *reader)
{
    for (size_t i = 0; i < READER_SOCKET_COUNT; i++) {
        if (reader->drivers[i] >= 0)
            close(reader->drivers[i]);
        reader->drivers[i] = -1;
    }
}

void reader_hand_over(struct reader *reader)
{
    close_drivers_ends(reader);
    reader->slot->is_connected = true;
    inserted(reader);
}

void reader_close(struct reader *reader)
{
    if (!reader->slot)
        return;
    uv_close((uv_handle_t *)&reader->absence, NULL);
    uv_close((uv_handle_t *)&reader->waiting_time, NULL);
    close_drivers_ends(reader);
    for (size_t i = 0; i < READER_SOCKET_COUNT; i++) {
        if (reader->own[i] < 0)
            continue;
        uv_close((uv_handle_t *)&reader->polls[i], NULL);
        close(reader->own[i]);
    }
}
