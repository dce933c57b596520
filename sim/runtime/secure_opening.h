/*
 * This module has the commands that the card answers for an applet that uses a secure channel:
 * those that open the channel, and those that change its level.
 */
#ifndef RUNTIME_SECURE_OPENING_H
#define RUNTIME_SECURE_OPENING_H

#include "runtime/session.h"

enum {
    INS_INITIALIZE_UPDATE = 0x50,
    INS_END_R_MAC_SESSION = 0x78,
    INS_BEGIN_R_MAC_SESSION = 0x7A,
    INS_EXTERNAL_AUTHENTICATE = 0x82,
};

/* These two get their command as it came. The other two get it unwrapped, in an open channel. */
vusim_process secure_initialize_update, secure_external_authenticate;
vusim_process secure_begin_r_mac, secure_end_r_mac;

/* If the running applet is a security domain, this ends what its earlier commands have begun. */
void channel_forget_domain_work(vusim_channel *channel);

#endif
