#include "server/slot.h"

#include <stdlib.h>

#include "apdu/error.h"
#include "runtime/second_session.h"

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

void station_open(struct station *station, uv_loop_t *loop)
{
    station->is_inserted = station->is_settled = true;
    uv_timer_init(loop, &station->delay);
    station->delay.data = station;
}

void station_close(struct station *station)
{
    uv_close((uv_handle_t *)&station->delay, NULL);
    while (station->snapshots) {
        struct snapshot *snapshot = station->snapshots;
        station->snapshots = snapshot->next;
        snapshot_free(snapshot);
    }
}

static void tell_modem(const struct station *station)
{
    if (station->modem_end.context)
        station->modem_end.session_ended(station->modem_end.context);
}

static void alert_modem(const struct station *station)
{
    if (station->modem_end.context)
        station->modem_end.command_waits(station->modem_end.context);
}

void station_remove(struct station *station)
{
    if (!station->is_inserted)
        return;
    station->is_inserted = false;
    uv_timer_stop(&station->delay);
    slot_reset(station->slot, EVENT_REMOVED);
    if (station->front_end.context)
        station->front_end.removed(station->front_end.context);
    tell_modem(station);
}

void station_insert(struct station *station)
{
    if (station->is_inserted)
        return;
    station->is_inserted = true;
    if (station->front_end.context)
        station->front_end.inserted(station->front_end.context);
    else
        slot_announce(station->slot, EVENT_INSERTED);
    tell_modem(station);
}

static void deliver(struct station *station, const struct reply *reply)
{
    if (reply->loses_contact) {
        station_remove(station);
        station_insert(station);
    } else {
        station->front_end.answer(station->front_end.context, reply->response);
    }
}

static void on_delay_over(uv_timer_t *timer)
{
    struct station *station = timer->data;
    deliver(station, &station->delayed);
}

void station_command(struct station *station, bytes_t command)
{
    struct reply reply = slot_transmit(station->slot, command);
    const struct parked_session *modems = station->slot->card->parked;
    if (modems && modems->toolkit.queue.count > 0 && !modems->toolkit.is_fetched)
        alert_modem(station);
    station->command_count++;
    if (reply.delay_ms == 0) {
        deliver(station, &reply);
        return;
    }
    station->delayed = reply;
    /* The loop's clock is stale, and drops the fraction of a millisecond. */
    uv_update_time(station->delay.loop);
    uv_timer_start(&station->delay, on_delay_over, reply.delay_ms + 1, 0);
}

void station_settle(struct station *station)
{
    station->is_settled = true;
    station->on_settled(station->context);
}

void station_lose_reader(struct station *station)
{
    station->is_connected = false;
    station->slot->is_mute = false;
    uv_timer_stop(&station->delay);
}

void station_reset(struct station *station, enum event_kind why)
{
    bool owes_answer = station->slot->is_mute || uv_is_active((uv_handle_t *)&station->delay);
    slot_reset(station->slot, why);
    tell_modem(station);
    if (owes_answer)
        deliver(station, &(struct reply){.loses_contact = true});
}

bool station_steer(struct station *station, bytes_t command, struct vusim_error *error)
{
    if (!proactive_steer(station->slot->card, command, error))
        return false;
    alert_modem(station);
    return true;
}

/* Where it stands in the list, or else the list's end */
static struct snapshot **place_of(struct station *station, const char *name)
{
    struct snapshot **place = &station->snapshots;
    while (*place && strcmp((*place)->name, name) != 0)
        place = &(*place)->next;
    return place;
}

const char *station_snapshot_name(const struct station *station, size_t index)
{
    const struct snapshot *snapshot = station->snapshots;
    for (; snapshot && index > 0; index--)
        snapshot = snapshot->next;
    return snapshot ? snapshot->name : NULL;
}

bool station_snapshot(struct station *station, const char *name, struct vusim_error *error)
{
    struct snapshot **place = place_of(station, name);
    if (!*name || strlen(name) > SNAPSHOT_NAME_MAX)
        return FAIL(error, "a snapshot's name has 1 to %d bytes", SNAPSHOT_NAME_MAX);
    if (!*place && station_snapshot_name(station, SNAPSHOT_COUNT_MAX - 1))
        return FAIL(error, "a card has at most %d snapshots; use a name again", SNAPSHOT_COUNT_MAX);

    struct snapshot *snapshot = calloc(1, sizeof *snapshot);
    if (!snapshot)
        return FAIL_NO_MEMORY(error);
    memcpy(snapshot->name, name, strlen(name) + 1);
    snapshot->is_inserted = station->is_inserted;
    snapshot->memory = vusim_snapshot_take(station->slot->card, error);
    if (!snapshot->memory || !faults_copy(&station->slot->faults, &snapshot->faults, error)) {
        snapshot_free(snapshot);
        return false;
    }
    snapshot->next = *place ? (*place)->next : NULL;
    snapshot_free(*place);
    *place = snapshot;
    return true;
}

bool station_restore(struct station *station, const char *name, struct vusim_error *error)
{
    const struct snapshot *snapshot = *place_of(station, name);
    struct slot *slot = station->slot;
    struct faults faults = {0};
    if (!snapshot)
        return FAIL(error, "there is no snapshot '%.*s'; status lists them", SNAPSHOT_NAME_MAX,
                    name);
    if (!faults_copy(&snapshot->faults, &faults, error) ||
        !vusim_snapshot_restore(slot->card, snapshot->memory, error)) {
        faults_clear(&faults);
        return false;
    }
    faults_clear(&slot->faults);
    slot->faults = faults;
    station_reset(station, EVENT_RESTORED);
    if (snapshot->is_inserted)
        station_insert(station);
    else
        station_remove(station);
    return true;
}
