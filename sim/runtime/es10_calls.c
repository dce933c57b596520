#include "privileged/es10_calls.h"

#include "runtime/session.h"

struct es10_call *vusim_es10_call(vusim_channel *channel)
{
    return &channel->command->exchange.es10;
}

void vusim_mask(vusim_channel *channel, unsigned secrets)
{
    channel->command->exchange.secrets |= secrets;
}

uint8_t vusim_injected_result(const vusim_channel *channel)
{
    return channel->session->injected_result;
}
