/* This module connects a slot to vsmartcard's vpcd, as the card's side of its protocol. The card
 * dials vpcd, or in the reverse mode listens for it. */
#ifndef SERVER_VPCD_VPCD_H
#define SERVER_VPCD_VPCD_H

#include "server/slot.h"
#include "server/vpcd/dialer.h"
#include "server/vpcd/listener.h"

#define VPCD_DEFAULT_ADDRESS "127.0.0.1:35963"

enum {
    VPCD_DIALING_DESCRIPTORS = 1,
    VPCD_LISTENING_DESCRIPTORS = 2, /* a port and its peer; the second slot takes as many again */
};

struct vpcd {
    struct slot *slot;
    struct address address;
    struct link_handler handler;
    struct dialer *dialer;
    struct listener *listener, *second_slot;
    struct link *link;  /* to the reader, or NULL */
    uv_timer_t absence; /* runs for as long as a removed card must stay away */
    bool said_waiting, said_shortage;
    const char *(*remedy)(void); /* what to do if nobody answers, where the owner can tell */
};

/* Fills a zeroed `vpcd`, which needs closing even after a failure. `listens` is the reverse
 * mode. */
bool vpcd_open(struct vpcd *vpcd, struct slot *slot, const struct address *address, bool listens,
               struct vusim_error *error);

/* `vpcd` must last until the loop has run again. */
void vpcd_close(struct vpcd *vpcd);

#endif
