/* The card session as bytes: channels, verified PINs and transient memory. */
#ifndef RUNTIME_SAVED_SESSION_H
#define RUNTIME_SAVED_SESSION_H

#include "runtime/card.h"

/* Gives `prefix` and then the session; false if memory is short. */
bool session_save(const struct session *session, bytes_t prefix, struct blob *saved);

/* Makes the memory that session_restore will fill. Returns false if memory is short. */
bool session_prepare_restore(struct session *session);
/* Leaves the session reset if the bytes do not suit it. */
bool session_restore(struct session *session, bytes_t saved);

/* The part that holds a channel's tag pointer and the data object in transfer. The last function
 * changes nothing but `rest` if it fails, and makes `bytes` point into `rest`. */
size_t session_transfer_size(const vusim_channel *channel);
void session_put_transfer(const vusim_channel *channel, struct vusim_buffer *out);
bool session_take_transfer(bytes_t *rest, struct transfer *transfer, bytes_t *bytes);

#endif
