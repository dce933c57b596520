/* An acceptor watches a listening socket for its owner, who accepts the peers. When that fails, as
 * for lack of descriptors, the acceptor says so on standard error and tries again, and the peer
 * waits.
 *
 * uv_listen will not do: it hangs up on such peers and tells nobody. */
#ifndef SERVER_SOCKETS_ACCEPTOR_H
#define SERVER_SOCKETS_ACCEPTOR_H

#include <uv.h>

struct acceptor;

/* Takes in one peer. Returns 0 or an errno, which is EAGAIN if nobody has come. */
typedef int peer_admitter(void *owner);

/* This makes `fd` non-blocking. It stays the caller's, to be closed after the acceptor. `name` is
 * the address for messages. Returns 0 or a libuv error. */
int acceptor_open(uv_loop_t *loop, int fd, const char *name, peer_admitter *admit, void *owner,
                  struct acceptor **opened);

/* Between these two, peers wait in the socket's queue, where they take no descriptor. */
void acceptor_pause(struct acceptor *acceptor);
void acceptor_resume(struct acceptor *acceptor);

/* The loop frees the acceptor, which may be NULL. */
void acceptor_close(struct acceptor *acceptor);

#endif
