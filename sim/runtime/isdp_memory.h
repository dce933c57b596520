/* This module accounts for an eUICC's memory, of which each profile takes the size of its image. */
#ifndef RUNTIME_ISDP_MEMORY_H
#define RUNTIME_ISDP_MEMORY_H

#include "runtime/isdp_store.h"

/* This number is the size of the memory in bytes. Without it, the size is EUICC_MEMORY_DEFAULT. */
#define OBJECT_EUICC_MEMORY EUICC_PREFIX "memory"

enum {
    EUICC_MEMORY_DEFAULT = 8 << 20,
};

size_t euicc_free_memory(const struct fs *fs);

/*
 * Fails, and says why, unless the eUICC `fs` has room for one more profile with this memory. With
 * NULL for `profile`, it only checks that the list of profiles is not full.
 */
bool isdp_check_room(const struct fs *fs, const struct fs *profile, struct vusim_error *error);

#endif
