/*
 * This module keeps the context that a chain of remote scripts carries from one script to the next
 * (TS 102 226 §7.0).
 */
#ifndef RUNTIME_CHAIN_H
#define RUNTIME_CHAIN_H

#include "runtime/session.h"

/* This starts the names of the objects that hold each chain's TAR and selection. */
#define OBJECT_CHAIN "ota.chain"

enum {
    CHAIN_COUNT = 8, /* So many TARs can have a chain open. Each has a bit in `own_chains`. */
};

/*
 * Gives the selection and the tag pointer of the chain with this index. Returns false if that chain
 * is not open, if its current file is gone, or if `asker` is running a script for its TAR.
 */
bool chain_peek(const vusim_channel *asker, size_t index, struct channel_state *state);

#endif
