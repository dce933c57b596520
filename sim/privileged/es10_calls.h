/* This header lets the ISD-R tell traces and faults about its functions, and hear from a fault. */
#ifndef PRIVILEGED_ES10_CALLS_H
#define PRIVILEGED_ES10_CALLS_H

#include <vusim/applet.h>

#include "apdu/es10_functions.h"

/* Returns the command's record, which starts as zeros, for the ISD-R to fill in. */
struct es10_call *vusim_es10_call(vusim_channel *channel);

/* Has traces mask more of the command. `secrets` are vusim_secrets. */
void vusim_mask(vusim_channel *channel, unsigned secrets);

/* Returns the result that a fault wants this command's function to fail with, or else ES10_OK. */
uint8_t vusim_injected_result(const vusim_channel *channel);

#endif
