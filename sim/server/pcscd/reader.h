/* A reader connects a slot to the private pcscd of `vusim run`. This is the card's side of it, and
 * the driver that pcscd loads is the other. */
#ifndef SERVER_PCSCD_READER_H
#define SERVER_PCSCD_READER_H

#include "server/pcscd/reader_protocol.h"
#include "server/slot.h"

#define READER_NAME "Virtual PCD"

enum reader_socket {
    READER_COMMANDS,
    READER_MOVEMENTS,
    READER_SOCKET_COUNT,
};

struct reader {
    struct slot *slot;
    int own[READER_SOCKET_COUNT], drivers[READER_SOCKET_COUNT]; /* -1 where closed */
    uv_poll_t polls[READER_SOCKET_COUNT];
    uv_timer_t absence;      /* runs for as long as a removed card must stay away */
    uv_timer_t waiting_time; /* for a mute card */
    bool is_waiting;         /* for an answer */
    bool shows_card;         /* as the driver was last told */
    bool is_unseen;          /* pcscd has yet to see that */
    bool owes_removal;       /* one that the driver has not been told of */
};

/* Fills a zeroed reader, which needs closing even after a failure. The slot is settled once pcscd
 * shows the card. */
bool reader_open(struct reader *reader, struct slot *slot, struct vusim_error *error);

/* Call this once pcscd has inherited the driver's ends of the sockets. */
void reader_hand_over(struct reader *reader);

/* The reader must last until the loop has run again. */
void reader_close(struct reader *reader);

#endif
