#include "runtime/channel.h"

#include "fs/mirror.h"

void channel_reset(vusim_channel *channel)
{
    channel_end_secure_session(channel);
    channel->state = (struct channel_state){.selection.df = channel->card->fs.mf};
}

bool vusim_channel_is_open(const vusim_channel *channel, unsigned number)
{
    return number < CHANNEL_COUNT && channel->session->state.grants.open_channels >> number & 1;
}

bool channel_peek_other(const vusim_channel *channel, size_t index, struct channel_state *state)
{
    if (index >= CHANNEL_COUNT)
        return chain_peek(channel, index - CHANNEL_COUNT, state);
    const vusim_channel *other = &channel->session->state.channels[index];
    *state = other->state;
    return other != channel && vusim_channel_is_open(channel, (unsigned)index);
}

/* A channel with the ISD-R is outside the enabled profile, and holds none of its files. */
bool channel_finds_held(const vusim_channel *channel, const vusim_file *file)
{
    struct channel_state other;
    for (size_t i = 0; i < HOLDER_COUNT; i++)
        if (channel_peek_other(channel, i, &other) && !applet_is_of_chip(other.applet) &&
            (other.selection.ef == file || other.selection.df == file))
            return true;
    return false;
}

void channel_leave_deleted_files(vusim_channel *channel)
{
    const struct fs *fs = &channel->card->fs;
    struct vusim_selection *selection = &channel->state.selection;
    if (selection->adf && !fs_successor(fs, selection->adf))
        channel_reset(channel);
    selection->adf = fs_successor(fs, selection->adf);
    while (!fs_successor(fs, selection->df))
        selection->df = selection->df->parent;
    selection->df = fs_successor(fs, selection->df);
    selection->ef = fs_successor(fs, selection->ef);
    if (!selection->ef)
        channel->state.transfer = (struct transfer){0};
    if (!selection->ef || selection->record > selection->ef->fcp->info.record_count)
        selection->record = 0;
}

void channels_leave_deleted_files(vusim_card *card)
{
    for (struct session *session = card->session; session; session = session->next)
        for (size_t i = 0; i < CHANNEL_COUNT; i++)
            channel_leave_deleted_files(&session->state.channels[i]);
}
