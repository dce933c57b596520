/*
 * This module keeps logical channels from getting in each other's way (TS 102 221 §8.7 and §8.8).
 */
#ifndef RUNTIME_CHANNEL_H
#define RUNTIME_CHANNEL_H

#include "runtime/chain.h"

/* Gives the channel the selection of a card that has just been reset, and no secure channel. */
void channel_reset(vusim_channel *channel);

enum {
    /*
     * A holder is whatever can have a file or a data object selected. The logical channels are
     * numbered first, and the chains of scripts after them.
     */
    HOLDER_COUNT = CHANNEL_COUNT + CHAIN_COUNT,
};

/* Gives the state of holder `index`. Returns false if it is not open, or is `channel` itself. */
bool channel_peek_other(const vusim_channel *channel, size_t index, struct channel_state *state);

/* Returns whether another holder has the file selected. */
bool channel_finds_held(const vusim_channel *channel, const vusim_file *file);

/*
 * Returns whether the channel is barred from the file: the file, or the DF of an EF, is not
 * shareable, and another holder has it selected.
 */
static inline bool channel_must_leave_alone(const vusim_channel *channel, const vusim_file *file)
{
    return (file->fcp->exclusive && channel_finds_held(channel, file)) ||
           (!file_is_df(file) && file->parent->fcp->exclusive &&
            channel_finds_held(channel, file->parent));
}

/*
 * These move one channel, or every channel of the card, off the files that have been deleted. A
 * channel moves to a file's successor if it has one (see fs_successor).
 */
void channel_leave_deleted_files(vusim_channel *channel);
void channels_leave_deleted_files(vusim_card *card);

#endif
