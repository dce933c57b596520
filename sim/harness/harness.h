/* A harness is a card as a test has it: behind its faults, and in view of its observers. Every
 * terminal reaches the card through it. */
#ifndef HARNESS_HARNESS_H
#define HARNESS_HARNESS_H

#include "perso/profile/fault.h"
#include "trace/event.h"

enum {
    HARNESS_NAME_SIZE = 256,
};

/* Each terminal has a card session of its own. */
enum terminal_kind {
    TERMINAL_READER,
    TERMINAL_MODEM,
    TERMINAL_KIND_COUNT,
};

/* What the harness knows of a terminal's session. A reset of that session clears it. */
struct terminal_state {
    bool is_mute; /* A fault has silenced the card. */
    struct authentication_watch authentication;
};

struct harness {
    vusim_card *card;
    char name[HARNESS_NAME_SIZE]; /* Events have it as their `card_name`. */
    size_t number;
    const struct observers *observers;
    struct faults faults;
    bool is_removed;
    uint64_t command_count;
    struct session *modem_session; /* NULL until harness_connect_modem; the card owns it. */
    struct terminal_state terminals[TERMINAL_KIND_COUNT];
};

/* What the terminal's side is to do about a command */
struct reply {
    unsigned delay_ms; /* The time to wait before the rest takes effect */
    bytes_t response;  /* Empty if there is none. It is valid until the terminal's next command. */
    bool loses_contact;
};

/* Opens the modem's session, unless it is open. Returns false if memory is short. */
bool harness_connect_modem(struct harness *harness);

struct reply harness_transmit(struct harness *harness, enum terminal_kind terminal,
                              bytes_t command);

/* Resets the terminal's session, and tells the observers `why`. */
void harness_reset(struct harness *harness, enum terminal_kind terminal, enum event_kind why);
void harness_announce(const struct harness *harness, enum event_kind kind);

void harness_close(struct harness *harness);

#endif
