/* A command's whole answer, as a terminal puts it together: TS 102 221 §7.3.1.1. */
#ifndef TERMINAL_REPLAY_ANSWER_H
#define TERMINAL_REPLAY_ANSWER_H

#include "apdu/command.h"
#include "apdu/status.h"

enum {
    ANSWER_SIZE_KEPT = 4096,
};

struct answer {
    uint8_t data[ANSWER_SIZE_KEPT];
    size_t len;     /* also of what was not kept */
    size_t waiting; /* announced, but not fetched */
    vusim_sw sw;
    bool may_go_on;   /* with GET RESPONSE */
    bool has_gone_on; /* likewise */
};

/* With the response to the command itself */
void answer_start(struct answer *answer, bytes_t command, bytes_t data, vusim_sw sw);
/* With the response to a GET RESPONSE of this class */
void answer_go_on(struct answer *answer, uint8_t cla, bytes_t data, vusim_sw sw);

/* As if no more than `len` bytes had been fetched */
void answer_cut(struct answer *answer, size_t len);

bytes_t answer_data(const struct answer *answer);
/* Its status, with 9000 for the ones that only announce data */
vusim_sw answer_outcome(const struct answer *answer);

#endif
