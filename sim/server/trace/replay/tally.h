/* Counts packets of one kind, for a note that names the first. */
#ifndef SERVER_TRACE_REPLAY_TALLY_H
#define SERVER_TRACE_REPLAY_TALLY_H

#include <stdint.h>

struct tally {
    uint64_t count, first;
};

static inline void tally_add(struct tally *tally, uint64_t packet)
{
    if (tally->count++ == 0)
        tally->first = packet;
}

#endif
