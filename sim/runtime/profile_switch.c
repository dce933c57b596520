#include "runtime/profile_switch.h"

#include "runtime/channel.h"
#include "runtime/instances.h"
#include "runtime/isdp_store.h"

static bool is_of_chip(const struct installed_applet *installed)
{
    return installed && applet_is_domain(installed->applet) &&
           ((const struct security_domain *)installed->applet)->is_of_chip;
}

/* The logical channels stay open, since the LPA has yet to fetch its answer and to close its own.
 */
static void leave_profile(struct session *session)
{
    struct session_state *state = &session->state;
    if (!is_of_chip(state->channels[state->pending.channel].state.applet))
        state->pending.len = 0;
    for (size_t i = 0; i < CHANNEL_COUNT; i++) {
        const struct installed_applet *selected = state->channels[i].state.applet;
        channel_reset(&state->channels[i]);
        state->channels[i].state.applet = is_of_chip(selected) ? selected : NULL;
    }
    state->grants = (struct grants){.open_channels = state->grants.open_channels};
    state->toolkit.queue.count = state->toolkit.committed = 0;
    state->toolkit.is_fetched = false;
    for (size_t place = 0; place < APPLET_PLACE_COUNT; place++) {
        struct blob transient = session_transient(session, place);
        if (transient.data && !is_of_chip(card_bound_at(session->card, place)))
            explicit_bzero(transient.data, transient.len);
    }
}

void sessions_follow_switch(vusim_card *card)
{
    uint8_t enabled = (uint8_t)fs_enabled_isdp(&card->fs);
    if (enabled == card->enabled_isdp)
        return;
    card->enabled_isdp = enabled;
    for (struct session *session = card->session; session; session = session->next)
        leave_profile(session);
}
