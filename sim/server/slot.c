#include "server/slot.h"

#include <stdlib.h>

#include "apdu/error.h"
#include "runtime/proactive.h"

enum {
    SNAPSHOT_COUNT_MAX = 64,
    SNAPSHOT_NAME_MAX = 64,
};

struct snapshot {
    struct snapshot *next;
    char name[SNAPSHOT_NAME_MAX + 1];
    vusim_snapshot *memory;
    struct faults faults;
    bool is_inserted;
};

static void snapshot_free(struct snapshot *snapshot)
{
    if (!snapshot)
        return;
    vusim_snapshot_free(snapshot->memory);
    faults_clear(&snapshot->faults);
    free(snapshot);
}

void slot_open(struct slot *slot, uv_loop_t *loop)
{
    slot->is_settled = true;
    uv_timer_init(loop, &slot->delay);
    slot->delay.data = slot;
}

void slot_close(struct slot *slot)
{
    uv_close((uv_handle_t *)&slot->delay, NULL);
    while (slot->snapshots) {
        struct snapshot *snapshot = slot->snapshots;
        slot->snapshots = snapshot->next;
        snapshot_free(snapshot);
    }
}

static void tell_modem(const struct slot *slot)
{
    if (slot->modem_ops.context)
        slot->modem_ops.session_ended(slot->modem_ops.context);
}

static void alert_modem(const struct slot *slot)
{
    if (slot->modem_ops.context)
        slot->modem_ops.command_waits(slot->modem_ops.context);
}

void slot_remove(struct slot *slot)
{
    if (slot->harness->is_removed)
        return;
    slot->harness->is_removed = true;
    uv_timer_stop(&slot->delay);
    harness_reset(slot->harness, TERMINAL_READER, EVENT_REMOVED);
    if (slot->reader_ops.context)
        slot->reader_ops.removed(slot->reader_ops.context);
    tell_modem(slot);
}

void slot_insert(struct slot *slot)
{
    if (!slot->harness->is_removed)
        return;
    slot->harness->is_removed = false;
    if (slot->reader_ops.context)
        slot->reader_ops.inserted(slot->reader_ops.context);
    else
        harness_announce(slot->harness, EVENT_INSERTED);
    tell_modem(slot);
}

static void deliver(struct slot *slot, const struct reply *reply)
{
    if (reply->loses_contact) {
        slot_remove(slot);
        slot_insert(slot);
    } else {
        slot->reader_ops.answer(slot->reader_ops.context, reply->response);
    }
}

static void on_delay_over(uv_timer_t *timer)
{
    struct slot *slot = timer->data;
    deliver(slot, &slot->delayed);
}

void slot_command(struct slot *slot, bytes_t command)
{
    struct reply reply = harness_transmit(slot->harness, TERMINAL_READER, command);
    const struct session *modem = slot->harness->modem_session;
    if (modem && modem->state.toolkit.queue.count > 0 && !modem->state.toolkit.is_fetched)
        alert_modem(slot);
    if (reply.delay_ms == 0) {
        deliver(slot, &reply);
        return;
    }
    slot->delayed = reply;
    /* The loop's clock is stale, and drops the fraction of a millisecond. */
    uv_update_time(slot->delay.loop);
    uv_timer_start(&slot->delay, on_delay_over, reply.delay_ms + 1, 0);
}

void slot_settle(struct slot *slot)
{
    slot->is_settled = true;
    slot->on_settled(slot->context);
}

void slot_lose_reader(struct slot *slot)
{
    slot->is_connected = false;
    slot->harness->terminals[TERMINAL_READER].is_mute = false;
    uv_timer_stop(&slot->delay);
}

void slot_reset(struct slot *slot, enum event_kind why)
{
    bool owes_answer = slot->harness->terminals[TERMINAL_READER].is_mute ||
                       uv_is_active((uv_handle_t *)&slot->delay);
    harness_reset(slot->harness, TERMINAL_READER, why);
    tell_modem(slot);
    if (owes_answer)
        deliver(slot, &(struct reply){.loses_contact = true});
}

bool slot_inject(struct slot *slot, bytes_t command, struct vusim_error *error)
{
    if (!proactive_inject(slot->harness->card, command, error))
        return false;
    alert_modem(slot);
    return true;
}

/* Where it stands in the list, or else the list's end */
static struct snapshot **place_of(struct slot *slot, const char *name)
{
    struct snapshot **place = &slot->snapshots;
    while (*place && strcmp((*place)->name, name) != 0)
        place = &(*place)->next;
    return place;
}

const char *slot_snapshot_name(const struct slot *slot, size_t index)
{
    const struct snapshot *snapshot = slot->snapshots;
    for (; snapshot && index > 0; index--)
        snapshot = snapshot->next;
    return snapshot ? snapshot->name : NULL;
}

bool slot_snapshot(struct slot *slot, const char *name, struct vusim_error *error)
{
    struct snapshot **place = place_of(slot, name);
    if (!*name || strlen(name) > SNAPSHOT_NAME_MAX)
        return FAIL(error, "a snapshot's name has 1 to %d bytes", SNAPSHOT_NAME_MAX);
    if (!*place && slot_snapshot_name(slot, SNAPSHOT_COUNT_MAX - 1))
        return FAIL(error, "a card has at most %d snapshots; use a name again", SNAPSHOT_COUNT_MAX);

    struct snapshot *snapshot = calloc(1, sizeof *snapshot);
    if (!snapshot)
        return FAIL_NO_MEMORY(error);
    memcpy(snapshot->name, name, strlen(name) + 1);
    snapshot->is_inserted = !slot->harness->is_removed;
    snapshot->memory = vusim_snapshot_take(slot->harness->card, error);
    if (!snapshot->memory || !faults_copy(&slot->harness->faults, &snapshot->faults, error)) {
        snapshot_free(snapshot);
        return false;
    }
    snapshot->next = *place ? (*place)->next : NULL;
    snapshot_free(*place);
    *place = snapshot;
    return true;
}

bool slot_restore(struct slot *slot, const char *name, struct vusim_error *error)
{
    const struct snapshot *snapshot = *place_of(slot, name);
    struct harness *harness = slot->harness;
    struct faults faults = {0};
    if (!snapshot)
        return FAIL(error, "there is no snapshot '%.*s'; status lists them", SNAPSHOT_NAME_MAX,
                    name);
    if (!faults_copy(&snapshot->faults, &faults, error) ||
        !vusim_snapshot_restore(harness->card, snapshot->memory, error)) {
        faults_clear(&faults);
        return false;
    }
    faults_clear(&harness->faults);
    harness->faults = faults;
    slot_reset(slot, EVENT_RESTORED);
    if (snapshot->is_inserted)
        slot_insert(slot);
    else
        slot_remove(slot);
    return true;
}
