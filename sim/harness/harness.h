/* A harness is a card as a test has it: behind its faults, and in view of its observers. Every
 * terminal reaches the card through it. */
#ifndef HARNESS_HARNESS_H
#define HARNESS_HARNESS_H

#include "harness/observers.h"
#include "harness/snapshots.h"
#include "harness/swap.h"
#include "network/sqn_counter.h"
#include "network/subscriber.h"
#include "trace/messages.h"
#include "trace/usage.h"

enum {
    HARNESS_NAME_SIZE = 256,
};

/* Each terminal has a card session of its own. */
enum terminal_kind {
    TERMINAL_READER,
    TERMINAL_MODEM,
    TERMINAL_CONTROL, /* A test that sends the request `transmit` */
    TERMINAL_KIND_COUNT,
};

extern const char *const terminal_names[TERMINAL_KIND_COUNT];

/* What the harness knows of a terminal's session. A reset of that session clears it. */
struct terminal_state {
    bool is_mute; /* A fault has silenced the card. */
    struct authentication_watch authentication;
};

/* How a card is connected, as the request `status` reports it */
struct connections {
    const char *reader, *at_port; /* Each is NULL if the card has none. */
    bool is_connected;
};

/* A server keeps each harness in a slot, which has the reader, the AT port and the timers. These
 * functions tell the slot what has happened to the card, and each gets the harness's `slot`. */
struct slot_ops {
    void (*removed)(void *slot);
    void (*inserted)(void *slot); /* The slot tells the observers, once its reader has the card. */
    /* Returns true if the slot is holding back an answer, which the reader still awaits. */
    bool (*restarted)(void *slot);
    void (*command_waits)(void *slot); /* A proactive command has been injected. */
    struct connections (*connections)(const void *slot);
    /* Has the slot's modem do a request, as verb_ask_modem describes. */
    bool (*ask_modem)(void *slot, json_t *members, json_t **reply, struct vusim_error *error);
};

struct harness {
    vusim_card *card;
    char name[HARNESS_NAME_SIZE]; /* Events have it as their `card_name`. */
    size_t number;
    const struct observers *observers;
    struct messages messages;
    const struct slot_ops *slot_ops; /* NULL if no server has the card */
    void *slot;

    struct faults faults;
    /* The list of the latest request `network`, or NULL. The modem reads it, and nobody changes it
     * in place. */
    json_t *networks;
    struct snapshot *snapshots;
    uint64_t restore_count;
    struct swap swap;
    uint64_t swap_count;  /* How many new cards have been inserted */
    uint64_t swap_number; /* Which of them is in place, from 1; or 0 for the original */
    /* The network's counters start anew when the card is restored or swapped. */
    struct sqn_counter sqn_counters[APPLICATION_COUNT];
    struct esim_counters *esim_counters; /* Each profile of an eUICC has its own. */
    uint16_t switch_count;               /* The card's, when the observers were last told */
    bool is_removed;
    uint64_t command_count;
    bool counts_usage;     /* The owner sets this if a control request may ask for the report. */
    bool has_missed_usage; /* The card had commands before they were counted. */
    struct usage usage;
    struct session *modem_session;   /* NULL until harness_connect; the card owns it. */
    struct session *control_session; /* The same, for the verb `transmit` */
    struct terminal_state terminals[TERMINAL_KIND_COUNT];
};

/* What a fault does to the card's place in its reader */
enum contact {
    CONTACT_KEPT,
    CONTACT_INTERRUPTED, /* The card goes, and comes back reset. */
    CONTACT_LOST,        /* The card stays out. */
};

/* What the terminal's side is to do about a command */
struct reply {
    unsigned delay_ms; /* The time to wait before the rest takes effect */
    bytes_t response;  /* Empty if there is none. It is valid until the terminal's next command. */
    enum contact contact; /* The terminal passes this to harness_move, after the delay. */
};

/* Opens the terminal's session, unless that is open, and returns false if memory is short. */
bool harness_connect(struct harness *harness, enum terminal_kind terminal);

/* Another terminal's command can leave a proactive command for the modem. An AT port then polls. */
void harness_alert_modem(const struct harness *harness);

/* Gives the network's counter for an application of the eSIM profile with this number, or of an
 * ordinary card with NO_ISDP. Returns NULL if memory is short. */
struct sqn_counter *harness_sqn_counter(struct harness *harness, unsigned isdp_number,
                                        enum application application);

/* If an eUICC has switched profiles since the last call, this tells the observers and the modem.
 * Call it after changing the card's memory. */
void harness_follow_switch(struct harness *harness);

/* Returns the terminal's session, which is NULL until a terminal other than the reader connects. */
struct session *harness_session(const struct harness *harness, enum terminal_kind terminal);

/* A card that is out gives no response, and its observers see nothing. */
struct reply harness_transmit(struct harness *harness, enum terminal_kind terminal,
                              bytes_t command);

/* Resets the terminal's session, and tells the observers `why`. */
void harness_reset(struct harness *harness, enum terminal_kind terminal, enum event_kind why);
void harness_announce(const struct harness *harness, enum event_kind kind);
/* Tells the observers of an event of the modem, and takes over `details`, which is an object. */
void harness_announce_modem(const struct harness *harness, enum event_kind kind, json_t *details);

/* These two do nothing if the card is already where they would put it. */
void harness_remove(struct harness *harness);
void harness_insert(struct harness *harness);
/* Removes the card, and perhaps inserts it again, as a reply's `contact` asks. */
void harness_move(struct harness *harness, enum contact contact);

/* Takes the card out, and inserts one with the memory and the faults of `other`. If `other` is
 * NULL, the harness's original card comes back as it was taken out. */
bool harness_swap(struct harness *harness, const vusim_card *other, struct vusim_error *error);

/* Resets the card from outside, which ends the session of every terminal. A card that owes its
 * reader an answer, because it is mute or late, also loses contact. */
void harness_restart(struct harness *harness, enum event_kind why);

/* Queues a proactive command, as proactive_inject does. An AT port then polls the card at once. */
bool harness_inject(struct harness *harness, bytes_t command, struct vusim_error *error);

/* A snapshot replaces an earlier one of the same name. Restoring one restarts the card. */
bool harness_snapshot(struct harness *harness, const char *name, struct vusim_error *error);
bool harness_restore(struct harness *harness, const char *name, struct vusim_error *error);

/* Frees the faults, the networks, the snapshots and the counts, and leaves the card to the caller.
 */
void harness_clear(struct harness *harness);
/* Does the same, and closes the card. */
void harness_close(struct harness *harness);

#endif
