/* This module takes from a GSMTAP packet the command and the response that it records. */
#ifndef TERMINAL_REPLAY_RECORDED_H
#define TERMINAL_REPLAY_RECORDED_H

#include "terminal/replay/datagram.h"
#include "trace/gsmtap.h"
#include "trace/instruction.h"

enum sim_packet_kind {
    SIM_NONE, /* Other traffic, or nothing that a card would answer */
    SIM_UNREADABLE,
    SIM_ATR,
    SIM_EXCHANGE,
    SIM_PART, /* A part of an exchange */
};

struct sim_packet {
    struct gsmtap_header header;
    bytes_t body;
    unsigned card;            /* The card's number, from 1 */
    enum direction direction; /* Which way the data went, as far as the capture tells */
};

enum sim_packet_kind sim_packet_of(const struct datagram *datagram, struct sim_packet *packet);

struct recorded_command {
    uint8_t bytes[COMMAND_SIZE_KEPT];
    size_t len;
};

static inline bytes_t recorded_bytes(const struct recorded_command *command)
{
    return (bytes_t){command->bytes, command->len};
}

struct recorded {
    struct recorded_command command;
    bytes_t data; /* The response's data, which points into the packet */
    vusim_sw sw;
    unsigned marks; /* Bits of `enum gsmtap_mark` */
};

/*
 * Splits a SIM_EXCHANGE into command and response. Where the packet does not say which way its data
 * went, `card`'s knowledge of the instruction decides. Returns false if the packet's lengths
 * disagree.
 */
bool recorded_of(const struct sim_packet *packet, const vusim_card *card,
                 struct recorded *recorded);

#endif
