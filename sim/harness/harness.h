/* A card as every front end reaches it: through its faults, and before an audience. */
#ifndef HARNESS_HARNESS_H
#define HARNESS_HARNESS_H

#include "runtime/fault.h"
#include "trace/event.h"

enum {
    HARNESS_NAME_SIZE = 256,
};

struct harness {
    vusim_card *card;
    char name[HARNESS_NAME_SIZE]; /* as an event's `card_name` */
    size_t number;
    const struct observers *observers;
    struct faults faults;
    bool is_mute, is_parked_mute; /* in each card session, until that is reset */
    struct authentication_watch authentication, parked_authentication; /* of each session */
};

/* What the front end is to do about a command */
struct reply {
    unsigned delay_ms; /* before the rest */
    bytes_t response;  /* empty for none; valid until the next command */
    bool loses_contact;
};

struct reply harness_transmit(struct harness *harness, bytes_t command);

/* `why` is what the audience learns. */
void harness_reset(struct harness *harness, enum event_kind why);
void harness_announce(const struct harness *harness, enum event_kind kind);

/* Makes the card's other session the current one: runtime/second_session.h. */
void harness_swap(struct harness *harness);

void harness_close(struct harness *harness);

#endif
