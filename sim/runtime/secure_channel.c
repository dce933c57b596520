#include "privileged/secure_channel.h"

#include "runtime/session.h"

unsigned vusim_security_level(const vusim_channel *channel)
{
    return channel_is_remote(channel) ? VUSIM_AUTHENTICATED : 0;
}

void vusim_remote_set_key_version(vusim_channel *remote, unsigned version)
{
    remote->session->script.key_version = (uint8_t)version;
}
