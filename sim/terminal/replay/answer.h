/*
 * This module puts a command's whole answer together from its first response and any GET RESPONSE,
 * as a terminal does (TS 102 221 §7.3.1.1).
 */
#ifndef TERMINAL_REPLAY_ANSWER_H
#define TERMINAL_REPLAY_ANSWER_H

#include "apdu/command.h"
#include "apdu/status.h"

enum {
    ANSWER_SIZE_KEPT = LONG_RESPONSE_MAX,
};

struct answer {
    uint8_t data[ANSWER_SIZE_KEPT];
    size_t len;     /* The whole length, including what `data` had no room for */
    size_t waiting; /* How many bytes were announced, but not fetched */
    vusim_sw sw;
    bool may_go_on;   /* A GET RESPONSE may follow. */
    bool has_gone_on; /* A GET RESPONSE has followed. */
};

/* Starts an answer with the response to the command itself. */
void answer_start(struct answer *answer, bytes_t command, bytes_t data, vusim_sw sw);
/* Adds the response to a GET RESPONSE of class `cla`. */
void answer_go_on(struct answer *answer, uint8_t cla, bytes_t data, vusim_sw sw);

/* Shortens the answer, as if no more than `len` bytes had been fetched. */
void answer_cut(struct answer *answer, size_t len);

bytes_t answer_data(const struct answer *answer);
/* Returns the answer's status, with 9000 in the place of one that only announces data. */
vusim_sw answer_outcome(const struct answer *answer);

#endif
