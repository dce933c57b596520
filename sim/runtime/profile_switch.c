#include "runtime/profile_switch.h"

#include "apdu/cat.h"
#include "runtime/application.h"
#include "runtime/channel.h"
#include "runtime/instances.h"
#include "runtime/isdp_store.h"
#include "runtime/toolkit/proactive.h"

/* A channel with the ISD-R keeps that and its secure channel, since the LPA has yet to fetch its
 * answer. All channels stay open, so that their users can close them. */
static void leave_channels(struct session_state *state)
{
    if (!applet_is_of_chip(state->channels[state->pending.channel].state.applet))
        explicit_bzero(&state->pending, sizeof state->pending);
    for (vusim_channel *channel = state->channels; channel < state->channels + CHANNEL_COUNT;
         channel++) {
        const struct installed_applet *selected = channel->state.applet;
        blob_free(&channel->transfer_bytes);
        if (applet_is_of_chip(selected))
            channel->state =
                (struct channel_state){.selection.df = channel->card->fs.mf, .applet = selected};
        else
            channel_reset(channel);
    }
}

/* A terminal that did not ask for the switch learns of it by REFRESH, if it offers that. */
static void leave_toolkit(struct session *session)
{
    uint8_t room[CAT_COMMAND_SIZE_MAX];
    struct vusim_buffer refresh = BUFFER_OF(room);
    if (!session->knows_of_switch)
        tlv_end(&refresh, cat_begin_command(&refresh, CAT_REFRESH, CAT_UICC_RESET, CAT_TERMINAL));
    proactive_start_over(&session->state.toolkit, buffer_bytes(&refresh));
}

static void leave_profile(struct session *session)
{
    struct session_state *state = &session->state;
    leave_channels(state);
    leave_toolkit(session);
    state->grants = (struct grants){.open_channels = state->grants.open_channels};
    session->command.exchange.file = NULL;
    for (size_t place = 0; place < APPLET_PLACE_COUNT; place++) {
        struct blob transient = session_transient(session, place);
        if (transient.data && !applet_is_of_chip(card_bound_at(session->card, place)))
            explicit_bzero(transient.data, transient.len);
    }
    if (state->has_answered) /* Otherwise the session's first command does this. */
        application_select_implicitly(session);
}

void sessions_follow_switch(vusim_card *card)
{
    uint8_t enabled = (uint8_t)fs_enabled_isdp(&card->fs);
    bool has_switched = enabled != card->enabled_isdp;
    card->enabled_isdp = enabled;
    card->switch_count += has_switched;
    for (struct session *session = card->session; session; session = session->next) {
        if (has_switched)
            leave_profile(session);
        session->knows_of_switch = false;
    }
}
