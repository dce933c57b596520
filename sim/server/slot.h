/* A card that is being served: it can be out of its reader, late with an answer, and taken back to
 * a snapshot. */
#ifndef SERVER_HARNESS_H
#define SERVER_HARNESS_H

#include <uv.h>

#include "harness/harness.h"

enum {
    READER_NAME_SIZE = 64,
};

/* What connects a slot to its reader */
struct reader_ops {
    void *context;
    /* Once for each command, at once or later, unless the card is removed first. The response is
     * empty if the card is mute. */
    void (*answer)(void *context, bytes_t response);
    void (*removed)(void *context);
    void (*inserted)(void *context);
};

/* The AT port, which has the card's second session */
struct modem_ops {
    void *context;
    /* After each removal, insertion and reset from outside */
    void (*session_ended)(void *context);
    void (*command_waits)(void *context); /* a proactive one, from outside */
    const char *address;                  /* NULL if there is no port */
    bool is_connected;
};

struct slot {
    struct harness *harness;
    /* Called when `is_settled` has become true, but never from within a slot's function */
    void (*on_settled)(void *context);
    void *context;

    struct modem_ops modem_ops;

    /* Kept by the front end, if there is one */
    struct reader_ops reader_ops;
    char reader[READER_NAME_SIZE];
    bool is_connected;
    bool is_settled; /* the reader has been told of each removal and insertion */

    uv_timer_t delay;
    struct reply delayed;
    struct snapshot *snapshots;
};

/* Set `slot`, `on_settled` and `context` first. The slot needs its card only once the loop runs. */
void slot_open(struct slot *slot, uv_loop_t *loop);
/* The slot must last until the loop has run again. */
void slot_close(struct slot *slot);

/* For the front end, which sends one command at a time, and none to a card that is out */
void slot_command(struct slot *slot, bytes_t command);
void slot_settle(struct slot *slot);
void slot_lose_reader(struct slot *slot);

/* These do nothing if the card is where they would put it. */
void slot_remove(struct slot *slot);
void slot_insert(struct slot *slot);

/* A card that is mute, or late with an answer, goes and comes back. */
void slot_reset(struct slot *slot, enum event_kind why);

/* As proactive_inject. The AT port polls the card at once. */
bool slot_inject(struct slot *slot, bytes_t command, struct vusim_error *error);

/* A snapshot has the card's memory, its faults, and whether it is inserted. */
bool slot_snapshot(struct slot *slot, const char *name, struct vusim_error *error);
bool slot_restore(struct slot *slot, const char *name, struct vusim_error *error);
/* NULL past the last */
const char *slot_snapshot_name(const struct slot *slot, size_t index);

#endif
