/* This module joins the parts of a T=0 exchange that a capture has in separate packets. */
#ifndef TERMINAL_REPLAY_TPDU_H
#define TERMINAL_REPLAY_TPDU_H

#include "terminal/replay/recorded.h"
#include "terminal/replay/tally.h"

struct tpdu {
    uint8_t bytes[COMMAND_SIZE_KEPT + RESPONSE_DATA_MAX + SW_SIZE];
    size_t len; /* It is 0 until a header has come. */
    bool has_command_data, has_response_data;
    struct tally packets;
};

/*
 * Adds a SIM_PART. Once the status word has come, it returns true, makes `packet` the whole
 * exchange, and sets `number` to that of the header's packet. The exchange is valid until the next
 * call. Parts that make no whole exchange are counted in `strays`.
 */
bool tpdu_join(struct tpdu *tpdu, struct sim_packet *packet, uint64_t *number,
               struct tally *strays);

/* Gives up the exchange that has begun, if one has. */
void tpdu_abandon(struct tpdu *tpdu, struct tally *strays);

#endif
