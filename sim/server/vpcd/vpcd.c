#include "server/vpcd/vpcd.h"

#include <stdio.h>

#include "apdu/atr.h"
#include "apdu/error.h"

/* Frames of one byte. Only the last gets a reply. */
enum control {
    POWER_OFF = 0x00,
    POWER_ON = 0x01,
    RESET = 0x02,
    GET_ATR = 0x04,
};

enum {
    ABSENCE_MS = 1000, /* pcscd looks every 400 ms, and must not miss it */
};

static void say(const struct vpcd *vpcd, const char *before, const char *remedy)
{
    fprintf(stderr, "vusim: %s %s%s%s\n", before, vpcd->slot->reader, *remedy ? "; " : "", remedy);
}

static void receive(void *context, struct link *link, bytes_t frame)
{
    static const enum event_kind events[] = {
        [POWER_OFF] = EVENT_POWER_OFF, [POWER_ON] = EVENT_POWER_ON, [RESET] = EVENT_RESET};
    struct slot *slot = ((struct vpcd *)context)->slot;
    if (frame.len == 0) {
        link_reply(link, NO_BYTES);
    } else if (frame.len == 1 && frame.data[0] < COUNT_OF(events)) {
        harness_reset(slot->harness, TERMINAL_READER, events[frame.data[0]]);
        link_reply(link, NO_BYTES);
    } else if (bytes_equal(frame, BYTES(GET_ATR))) {
        /* Also the presence poll, at any time: it must change nothing. */
        link_reply(link, vusim_atr(slot->harness->card));
    } else {
        slot_command(slot, frame);
    }
}

static void answer(void *context, bytes_t response)
{
    link_reply(((struct vpcd *)context)->link, response);
}

/* In reverse mode vpcd 0.8 also connects its second slot, to the next port. It aborts pcscd if
 * that is refused or closed, and stalls it if nothing answers. So that slot cannot be empty; an
 * ATR that is too long makes it hold a mute card, to which nobody can connect. */
static void receive_as_mute_card(void *context, struct link *link, bytes_t frame)
{
    static const uint8_t no_atr[ATR_SIZE_MAX + 1] = {0};
    link_reply(link, bytes_equal(frame, BYTES(GET_ATR)) ? BYTES_OF(no_atr) : NO_BYTES);
}

/* vpcd waits for our ATR before it opens that slot, so the port stays free for another card until
 * then. If one has taken it, all is well too. */
static void open_second_slot(struct vpcd *vpcd)
{
    static const struct link_handler mute_card = {.receive = receive_as_mute_card};
    uint16_t port = address_port(&vpcd->address);
    struct address next = address_with_port(vpcd->address, (uint16_t)(port + 1));
    if (!vpcd->listener || vpcd->second_slot || port == UINT16_MAX)
        return;
    int result = listener_open(vpcd->absence.loop, &next, &mute_card, &vpcd->second_slot);
    if (result != 0 && result != UV_EADDRINUSE)
        fprintf(stderr, "vusim: cannot listen on %s for vpcd's second slot: %s; %s\n",
                address_format(&next).text, uv_strerror(result), listen_remedy(-result));
}

static bool is_away(const struct vpcd *vpcd)
{
    return vpcd->slot->harness->is_removed || uv_is_active((const uv_handle_t *)&vpcd->absence);
}

static void on_opened(void *context, struct link *link)
{
    struct vpcd *vpcd = context;
    if (is_away(vpcd)) {
        link_drop(link);
        return;
    }
    vpcd->link = link;
    vpcd->said_waiting = vpcd->said_shortage = false;
    vpcd->slot->is_connected = true;
    harness_reset(vpcd->slot->harness, TERMINAL_READER, EVENT_INSERTED);
    say(vpcd, "the card is in the reader at", "");
    open_second_slot(vpcd);
}

static void on_closed(void *context)
{
    struct vpcd *vpcd = context;
    vpcd->link = NULL;
    vpcd->said_waiting = true;
    slot_lose_reader(vpcd->slot);
    if (is_away(vpcd))
        return;
    listener_close(vpcd->second_slot);
    vpcd->second_slot = NULL;
    say(vpcd, "the reader has gone; waiting for vpcd at", "if pcscd has stopped, start it");
}

static void on_unanswered(void *context, int cause)
{
    struct vpcd *vpcd = context;
    if (shortage_remedy(cause)) {
        if (!vpcd->said_shortage)
            say(vpcd, "too many files are open to connect to vpcd at", shortage_remedy(cause));
        vpcd->said_shortage = true;
        return;
    }
    if (!vpcd->said_waiting)
        say(vpcd, "waiting for vpcd at",
            vpcd->remedy ? vpcd->remedy()
                         : "start a pcscd that has vpcd (package vsmartcard-vpcd) on that port");
    vpcd->said_waiting = true;
}

static void inserted(void *context)
{
    struct vpcd *vpcd = context;
    vpcd->slot->is_settled = !is_away(vpcd);
    if (vpcd->dialer && !is_away(vpcd))
        dialer_resume(vpcd->dialer);
}

static void on_absence_over(uv_timer_t *timer)
{
    struct vpcd *vpcd = timer->data;
    inserted(vpcd);
    slot_settle(vpcd->slot);
}

static void removed(void *context)
{
    struct vpcd *vpcd = context;
    if (vpcd->link) {
        uv_update_time(vpcd->absence.loop);
        uv_timer_start(&vpcd->absence, on_absence_over, ABSENCE_MS, 0);
        link_drop(vpcd->link);
    }
    if (vpcd->dialer)
        dialer_pause(vpcd->dialer);
}

bool vpcd_open(struct vpcd *vpcd, struct slot *slot, const struct address *address, bool listens,
               struct vusim_error *error)
{
    uv_loop_t *loop = slot->delay.loop;
    *vpcd = (struct vpcd){
        .slot = slot, .address = *address, .handler = {vpcd, on_opened, receive, on_closed}};
    uv_timer_init(loop, &vpcd->absence);
    vpcd->absence.data = vpcd;
    slot->reader_ops = (struct reader_ops){vpcd, answer, removed, inserted};
    snprintf(slot->reader, sizeof slot->reader, "%s", address_format(address).text);

    if (!listens) {
        vpcd->dialer = dialer_open(loop, address, &vpcd->handler, on_unanswered);
        return vpcd->dialer || FAIL_NO_MEMORY(error);
    }
    int result = listener_open(loop, address, &vpcd->handler, &vpcd->listener);
    return result == 0 || FAIL(error, "cannot listen on %s: %s; %s", slot->reader,
                               uv_strerror(result), listen_remedy(-result));
}

void vpcd_close(struct vpcd *vpcd)
{
    if (!vpcd->slot)
        return;
    listener_close(vpcd->second_slot);
    listener_close(vpcd->listener);
    dialer_close(vpcd->dialer);
    uv_close((uv_handle_t *)&vpcd->absence, NULL);
}
