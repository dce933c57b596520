/* This header declares what the built-in applets may know of a command's security. */
#ifndef PRIVILEGED_SECURE_CHANNEL_H
#define PRIVILEGED_SECURE_CHANNEL_H

#include "privileged.h"

/*
 * Says which key set secured the packet of a script, for PUT KEY to find its DEK. Call it after
 * vusim_remote_open, with the version of the packet's KIc and KID, or with 0 if they name none.
 */
void vusim_remote_set_key_version(vusim_channel *remote, unsigned version);

#endif
