/* This module finds the UDP datagram in a captured frame. */
#ifndef TERMINAL_REPLAY_DATAGRAM_H
#define TERMINAL_REPLAY_DATAGRAM_H

#include "terminal/replay/reader.h"

struct datagram {
    uint16_t source_port, port;
    bytes_t payload;
    bool is_cut; /* The capture's size limit, or IP fragmentation, cut the payload short. */
};

/*
 * Gives the frame's datagram, whose payload points into the frame. Returns false for any other
 * traffic, such as an ICMP message that quotes a datagram.
 */
bool datagram_of(const struct frame *frame, struct datagram *datagram);

#endif
