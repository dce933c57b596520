/* A card that is being served: it can be out of its reader, late with an answer, and taken back to
 * a snapshot. */
#ifndef SERVER_SLOT_H
#define SERVER_SLOT_H

#include <uv.h>

#include "harness/harness.h"

enum {
    READER_NAME_SIZE = 64,
};

/* What connects a station to its reader */
struct front_end {
    void *context;
    /* Once for each command, at once or later, unless the card is removed first. The response is
     * empty if the card is mute. */
    void (*answer)(void *context, bytes_t response);
    void (*removed)(void *context);
    void (*inserted)(void *context);
};

/* The AT port, which has the card's second session */
struct modem_end {
    void *context;
    /* After each removal, insertion and reset from outside */
    void (*session_ended)(void *context);
    void (*command_waits)(void *context); /* a proactive one, from outside */
    const char *address;                  /* NULL if there is no port */
    bool is_connected;
};

struct station {
    struct slot *slot;
    /* Called when `is_settled` has become true, but never from within a station's function */
    void (*on_settled)(void *context);
    void *context;

    struct modem_end modem_end;

    /* Kept by the front end, if there is one */
    struct front_end front_end;
    char reader[READER_NAME_SIZE];
    bool is_connected;
    bool is_settled; /* the reader has been told of each removal and insertion */

    bool is_inserted;
    uint64_t command_count;
    uv_timer_t delay;
    struct reply delayed;
    struct snapshot *snapshots;
};

/* Set `slot`, `on_settled` and `context` first. The slot needs its card only once the loop runs. */
void station_open(struct station *station, uv_loop_t *loop);
/* The station must last until the loop has run again. */
void station_close(struct station *station);

/* For the front end, which sends one command at a time, and none to a card that is out */
void station_command(struct station *station, bytes_t command);
void station_settle(struct station *station);
void station_lose_reader(struct station *station);

/* These do nothing if the card is where they would put it. */
void station_remove(struct station *station);
void station_insert(struct station *station);

/* A card that is mute, or late with an answer, goes and comes back. */
void station_reset(struct station *station, enum event_kind why);

/* As proactive_steer. The AT port polls the card at once. */
bool station_steer(struct station *station, bytes_t command, struct vusim_error *error);

/* A snapshot has the card's memory, its faults, and whether it is inserted. */
bool station_snapshot(struct station *station, const char *name, struct vusim_error *error);
bool station_restore(struct station *station, const char *name, struct vusim_error *error);
/* NULL past the last */
const char *station_snapshot_name(const struct station *station, size_t index);

#endif
