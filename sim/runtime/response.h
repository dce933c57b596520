/*
 * This module decides how response data travels to the terminal: in T=0 and T=1 (TS 102 221 §7.3),
 * and in class A0 (TS 51.011 §9.1).
 */
#ifndef RUNTIME_RESPONSE_H
#define RUNTIME_RESPONSE_H

#include "runtime/session.h"

/*
 * Checks the P3 of a command without data against its `len` bytes of response. Returns SW_OK if it
 * suits them, or else the status with which to refuse the command.
 */
vusim_sw response_check_le(const vusim_channel *channel, enum vusim_case iso_case, size_t len);

/* Makes an empty `rsp` hold `size` bytes, if it is smaller. Returns false if memory is short. */
bool response_make_room(struct session *session, size_t size, struct vusim_buffer *rsp);
/* Makes `answer` the response. Only one that is too long for `rsp` stays in its own room. */
void response_take(struct vusim_buffer answer, struct vusim_buffer *rsp);

/* Takes out of `rsp` what must wait for GET RESPONSE. Returns the status to send with the rest. */
vusim_sw response_deliver(vusim_channel *channel, struct vusim_buffer *rsp, vusim_sw sw);
/* This is the same as on a Java Card: 61xx announces what waits, and `sw` follows the last part. */
vusim_sw response_deliver_before(vusim_channel *channel, struct vusim_buffer *rsp, vusim_sw sw);

vusim_process response_get;

#endif
