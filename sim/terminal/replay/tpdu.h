/* Joins the parts of an exchange of T=0 that a capture has in packets of their own. */
#ifndef TERMINAL_REPLAY_TPDU_H
#define TERMINAL_REPLAY_TPDU_H

#include "terminal/replay/recorded.h"
#include "terminal/replay/tally.h"

struct tpdu {
    uint8_t bytes[COMMAND_SIZE_KEPT + RESPONSE_DATA_MAX + SW_SIZE];
    size_t len; /* 0 until a header has come */
    bool has_command_data, has_response_data;
    struct tally packets;
};

/* Takes a SIM_PART. With the status word it returns true, and makes `packet` the whole exchange
 * and `number` that of its header; they last until the next call. Parts that make no whole
 * exchange are counted in `strays`. */
bool tpdu_join(struct tpdu *tpdu, struct sim_packet *packet, uint64_t *number,
               struct tally *strays);

/* Gives up the exchange that has begun, if one has. */
void tpdu_abandon(struct tpdu *tpdu, struct tally *strays);

#endif
