/*
 * This module turns a card session into bytes and back, for SUSPEND UICC. The bytes hold the
 * channels, the verified PINs, the toolkit's state and the transient memory.
 */
#ifndef RUNTIME_SAVED_SESSION_H
#define RUNTIME_SAVED_SESSION_H

#include "runtime/session.h"

/*
 * Writes `prefix` and then the session into a new blob, which the caller frees. Returns false if
 * memory is short.
 */
bool session_save(const struct session *session, bytes_t prefix, struct blob *saved);

/* Allocates the memory that session_restore will fill. Returns false if memory is short. */
bool session_prepare_restore(struct session *session);
/*
 * Restores the session. If the bytes do not suit the card, it resets the session and returns false.
 */
bool session_restore(struct session *session, bytes_t saved);

/*
 * These handle the part of a saved session that holds a channel's tag pointer and its data object
 * in transfer. session_take_transfer makes `bytes` point into `rest`, and changes nothing but
 * `rest` if it fails.
 */
size_t session_transfer_size(const vusim_channel *channel);
void session_put_transfer(const vusim_channel *channel, struct vusim_buffer *out);
bool session_take_transfer(bytes_t *rest, struct transfer *transfer, bytes_t *bytes);

#endif
