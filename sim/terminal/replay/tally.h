/* A tally counts the packets of one kind, and remembers the first, for a note to the user. */
#ifndef TERMINAL_REPLAY_TALLY_H
#define TERMINAL_REPLAY_TALLY_H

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
