/* This module selects applications (TS 102 221 §8.5). */
#ifndef RUNTIME_APPLICATION_H
#define RUNTIME_APPLICATION_H

#include "runtime/session.h"

/* Makes the ADF's application the channel's active one. */
vusim_sw application_enter(vusim_channel *channel, vusim_file *adf);

/* Makes the applet the channel's selected one, with fresh transient memory. */
vusim_sw applet_select(vusim_channel *channel, const struct installed_applet *installed);

#endif
