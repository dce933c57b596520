/* How response data travels: in T=0 and T=1 (TS 102 221 §7.3), and in class A0 (TS 51.011 §9.1). */
#ifndef RUNTIME_RESPONSE_H
#define RUNTIME_RESPONSE_H

#include "runtime/card.h"

/* Whether the P3 of a command without data suits its `len` bytes of response: SW_OK if so. */
vusim_sw response_check_le(const vusim_channel *channel, enum vusim_case iso_case, size_t len);

/* Keeps back what must wait for GET RESPONSE, and gives the status to send with the rest. */
vusim_sw response_deliver(vusim_channel *channel, struct vusim_buffer *rsp, vusim_sw sw);

vusim_process response_get;

#endif
