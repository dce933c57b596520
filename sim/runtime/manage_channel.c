/* This file opens and closes logical channels (TS 102 221 §8.7 and §11.1.17). */
#include "runtime/application.h"
#include "runtime/channel.h"

/* Table 8.3 */
vusim_sw vusim_channel_open(vusim_channel *channel, unsigned number)
{
    struct session_state *state = &channel->session->state;
    if (number >= CHANNEL_COUNT)
        return SW_INCORRECT_P1_P2;
    /* No file of a profile may cost an eUICC's LPA its channel. */
    bool is_barred = channel->state.selection.df->fcp->exclusive &&
                     !(channel->card->is_euicc && channel == &state->channels[0]);
    if (vusim_channel_is_open(channel, number) || is_barred)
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
