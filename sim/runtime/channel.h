/* Logical channels: TS 102 221 §8.7 and §8.8. */
#ifndef RUNTIME_CHANNEL_H
#define RUNTIME_CHANNEL_H

#include "runtime/chain.h"

/* The channel's selection becomes that of a card just reset. */
void channel_reset(vusim_channel *channel);

enum {
    /* Those who may hold a file or a data object: the channels, and then the chains of scripts */
    HOLDER_COUNT = CHANNEL_COUNT + CHAIN_COUNT,
};

/* Gives the state of holder `index`. False if that is not open, or is `channel` itself. */
bool channel_peek_other(const vusim_channel *channel, size_t index, struct channel_state *state);

/* Whether another holder has the file selected */
bool channel_finds_held(const vusim_channel *channel, const vusim_file *file);

/* Whether the file, or the DF of an EF, is not shareable, and another holder has it selected. */
static inline bool channel_must_leave_alone(const vusim_channel *channel, const vusim_file *file)
{
    return (file->fcp->exclusive && channel_finds_held(channel, file)) ||
           (!file_is_df(file) && file->parent->fcp->exclusive &&
            channel_finds_held(channel, file->parent));
}

/* Moves every channel off the files that have been deleted, to their successors if they have any.
 */
void channel_leave_deleted_files(vusim_channel *channel);
void channels_leave_deleted_files(vusim_card *card);

#endif
