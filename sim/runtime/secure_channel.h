/*
 * This module stands around the commands of an applet that uses the secure channel of its security
 * domain. It unwraps each command before the transaction, and wraps the response after it.
 */
#ifndef RUNTIME_SECURE_CHANNEL_H
#define RUNTIME_SECURE_CHANNEL_H

#include "runtime/session.h"

/* Wipe this with explicit_bzero after use. */
struct unwrapped {
    struct vusim_command cmd; /* The command as its handler gets it */
    uint8_t data[UINT8_MAX];
    uint8_t level; /* The level at which the response goes out */
};

static inline bool channel_may_be_secured(const vusim_channel *channel)
{
    return channel->state.applet && channel->state.applet->uses_secure_channel;
}

/*
 * Works like applets_route for a channel that may be secured. Returns NULL for a command that
 * passes by the secure channel, as it has no C-MAC and is not the selected applet's.
 */
const struct vusim_instruction *secure_channel_route(vusim_channel *channel,
                                                     enum vusim_class family);

/* Call both for each command that was routed so, whatever the first answers. The second returns the
 * status to send, and may move `rsp` to the session's room for long responses. */
vusim_sw secure_channel_unwrap(vusim_channel *channel, struct unwrapped *plain);
vusim_sw secure_channel_wrap(vusim_channel *channel, const struct unwrapped *plain, vusim_sw sw,
                             struct vusim_buffer *rsp);

/* Returns whether an R-MAC may cover the latest command's status, which must then stay as it is. */
bool secure_channel_signs_status(const struct session *session);

/* Refuses, with a note, a command whose data or lack of data does not suit its instruction. */
vusim_sw secure_channel_refuse_case(vusim_channel *channel,
                                    const struct vusim_instruction *instruction);

#endif
