/* This module ends what the sessions had of an eUICC's profile when another takes its place. */
#ifndef RUNTIME_PROFILE_SWITCH_H
#define RUNTIME_PROFILE_SWITCH_H

#include "runtime/session.h"

/*
 * It does nothing unless the enabled profile has
 * changed since the last call. Call it between commands, once the instances are settled.
 */
void sessions_follow_switch(vusim_card *card);

#endif
