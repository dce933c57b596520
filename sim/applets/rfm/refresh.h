/*
 * This module tells the terminal by REFRESH what a script has changed (TS 102 223 §6.4.7 and TS
 * 31.111 §6.4.7).
 */
#ifndef APPLETS_RFM_REFRESH_H
#define APPLETS_RFM_REFRESH_H

#include "applets/rfm/changes.h"

/*
 * Queues the REFRESH that the changes call for, in this session and in the card's others. If the
 * script `has_its_own` REFRESH, only the other sessions get this one. It fails only if the queue is
 * full.
 */
vusim_sw refresh_raise(vusim_channel *channel, const struct changes *changes, bool has_its_own);

/*
 * Takes the terminal's response to any proactive command of this applet. If the terminal could not
 * reset the card, it is asked to read all files again instead.
 */
vusim_sw refresh_follow_up(vusim_channel *channel, const struct vusim_toolkit_event *response);

#endif
