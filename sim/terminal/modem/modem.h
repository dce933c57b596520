/* The SIM side of a modem: from a client's bytes to its reply, with no socket in sight. */
#ifndef TERMINAL_MODEM_MODEM_H
#define TERMINAL_MODEM_MODEM_H

#include "terminal/modem/line.h"
#include "terminal/modem/reply.h"
#include "terminal/modem/usat.h"

struct modem {
    struct sim sim;
    unsigned functionality; /* as +CFUN has it */
    unsigned operator_mode; /* as +COPS has it */
    struct usat usat;

    /* For the present client */
    unsigned settings[AT_SETTING_COUNT];
    struct output output;
    bool asks_for_pin2;  /* since a command failed for want of it */
    bool owes_pin2_need; /* to oFono, which has yet to ask */
    bool is_phonesim;    /* the client has asked as oFono's driver of that name does */
    bool shows_card;     /* as the client was last told */
    bool owes_removal;   /* one that the client has not been told of */
    bool owes_readiness, owes_session_end; /* after a REFRESH, and after a proactive session */
    bool has_answered;                     /* the output is a line's reply */
};

void modem_open(struct modem *modem, struct harness *harness);
/* For a new client. The card session goes on. */
void modem_greet(struct modem *modem);

/* Takes bytes, and echoes them, until `line` is whole or there are no more. True for the first. */
bool modem_type(struct modem *modem, struct line *line, bytes_t *input);

/* A line that is being run */
struct statements {
    uint8_t text[LINE_SIZE_MAX];
    bytes_t rest;          /* The commands in `text` that have not run yet */
    enum at_result result; /* The result of the latest command */
};

/* A whole line runs in three parts, so that the caller can do other work between its commands.
 * modem_step runs one command, and returns true if another follows. modem_finish adds the result
 * to the output, and returns the milliseconds by which faults have delayed the card's answers. */
void modem_begin(struct modem *modem, const struct line *line, struct statements *statements);
bool modem_step(struct modem *modem, struct statements *statements);
uint64_t modem_finish(struct modem *modem, const struct statements *statements);

/* Does the toolkit's work while the client is silent. It returns a delay, as modem_finish does. */
uint64_t modem_idle(struct modem *modem);

/* The card was removed, inserted or reset. A reply that waits for it becomes an error. */
void modem_lose_session(struct modem *modem, bool is_delayed);

/* Whether modem_idle or modem_notify has work */
bool modem_has_notice(const struct modem *modem);
/* Adds the notices that are due to the output. */
void modem_notify(struct modem *modem);

#endif
