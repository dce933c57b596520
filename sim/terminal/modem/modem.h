/* The modem turns a client's bytes into APDUs for the card, and the card's answers into a reply. It
 * has no socket: server/at_port.h connects it to its client. */
#ifndef TERMINAL_MODEM_MODEM_H
#define TERMINAL_MODEM_MODEM_H

#include "terminal/modem/line.h"
#include "terminal/modem/state.h"

void modem_open(struct modem *modem, struct harness *harness);
/* Prepares the modem for a new client. The card session goes on. */
void modem_greet(struct modem *modem);
void modem_see_off(struct modem *modem);
void modem_close(struct modem *modem);

/* Does a control request whose verb is the modem's, and adds to `*reply`. */
bool modem_request(struct modem *modem, json_t *members, json_t **reply, struct vusim_error *error);
/* Call this before a request that comes while the client has no line in hand. */
void modem_begin_own_work(struct modem *modem);

/* Takes bytes from `input`, and echoes them, until there are no more or `line` is whole. Returns
 * true if it is whole. After a prompt, the bytes are its text, and the line goes on once that ends.
 */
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
/* Makes a line that is under way end with an error, as its card session is over. Call this before
 * modem_lose_session. */
void modem_abort(struct modem *modem, struct statements *statements);

/* Does the toolkit's work while the client is silent. It returns a delay, as modem_finish does. */
uint64_t modem_idle(struct modem *modem);

/* Call this after the card was removed, inserted or reset. A reply that a fault is delaying becomes
 * an error. */
void modem_lose_session(struct modem *modem, bool is_delayed);

/* Returns true if modem_idle or modem_notify has work to do. */
bool modem_has_notice(const struct modem *modem);
/* Returns the milliseconds until time alone gives modem_idle work, or UINT64_MAX if it never will.
 */
uint64_t modem_wait_ms(const struct modem *modem);
/* Adds the notices that are due to the output. */
void modem_notify(struct modem *modem);

#endif
