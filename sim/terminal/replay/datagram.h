/* From a frame to its UDP payload. */
#ifndef TERMINAL_REPLAY_DATAGRAM_H
#define TERMINAL_REPLAY_DATAGRAM_H

#include "terminal/replay/reader.h"

struct datagram {
    uint16_t source_port, port;
    bytes_t payload;
    bool is_cut; /* by the capture's limit, or by IP */
};

/* False for any other traffic, such as an ICMP message that quotes a datagram. */
bool datagram_of(const struct frame *frame, struct datagram *datagram);

#endif
