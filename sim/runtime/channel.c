#include "runtime/channel.h"

#include "fs/mirror.h"
#include "runtime/application.h"

void channel_reset(vusim_channel *channel)
{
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

bool channel_finds_held(const vusim_channel *channel, const vusim_file *file)
{
    struct channel_state other;
    for (size_t i = 0; i < HOLDER_COUNT; i++)
        if (channel_peek_other(channel, i, &other) &&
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

/* Table 8.3 */
vusim_sw vusim_channel_open(vusim_channel *channel, unsigned number)
{
    struct session_state *state = &channel->session->state;
    if (number >= CHANNEL_COUNT)
        return SW_INCORRECT_P1_P2;
    if (vusim_channel_is_open(channel, number) || channel->state.selection.df->fcp->exclusive)
        return SW_CONDITIONS_NOT_SATISFIED;

    vusim_channel *opened = &state->channels[number];
    state->grants.open_channels |= 1U << number;
    channel_reset(opened);
    if (channel == &state->channels[0])
        return SW_OK;
    opened->state.selection.df = channel->state.selection.df;
    opened->state.selection.adf = channel->state.selection.adf;
    return channel->state.applet ? applet_select(opened, channel->state.applet) : SW_OK;
}

vusim_sw vusim_channel_close(vusim_channel *channel, unsigned number)
{
    if (number == 0 || number >= CHANNEL_COUNT)
        return SW_INCORRECT_P1_P2;
    if (!vusim_channel_is_open(channel, number))
        return SW_CHANNEL_NOT_SUPPORTED;
    vusim_end_application(&channel->session->state.channels[number]);
    channel->session->state.grants.open_channels &= ~(1U << number);
    return SW_OK;
}
