#ifndef FAILURE_STATE_H
#define FAILURE_STATE_H

#include "fs/fs.h"

/* A hash of a card's lasting memory */
typedef uint64_t card_state;
#define NO_CARD ((card_state)0)

card_state state_of(const vusim_card *card);
card_state state_of_memory(const struct fs *fs);

uint64_t hash(uint64_t start, bytes_t bytes);

#endif
