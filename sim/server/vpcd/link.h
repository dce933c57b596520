/* A link is one TCP connection with vpcd's framing: a big-endian length of two bytes, then the
 * payload. It hands on one frame in each turn of the loop. */
#ifndef SERVER_VPCD_LINK_H
#define SERVER_VPCD_LINK_H

#include <uv.h>

#include "apdu/command.h"
#include "apdu/status.h"

enum {
    FRAME_HEADER_SIZE = 2,
    REPLY_SIZE_MAX = RESPONSE_DATA_MAX + SW_SIZE,
    LINK_INPUT_SIZE = FRAME_HEADER_SIZE + UINT16_MAX,
};

struct link;

/* A link calls these functions of its user. `opened` and `closed` are optional. */
struct link_handler {
    void *context;
    void (*opened)(void *context, struct link *link);
    /* The next frame comes only after link_reply. */
    void (*receive)(void *context, struct link *link, bytes_t frame);
    void (*closed)(void *context);
};

struct link {
    uv_tcp_t tcp;
    uv_idle_t turn; /* This is active while a whole frame waits for the link's next turn. */
    const struct link_handler *handler; /* NULL until started */
    void (*ended)(void *owner);
    void *owner;
    uv_connect_t connect; /* for a link that dials */
    uv_write_t write;
    bool is_reading, is_dispatching;
    bool is_busy;     /* with a frame whose reply has not left yet */
    bool has_replied; /* to the latest frame, with any bytes */
    uint8_t output[FRAME_HEADER_SIZE + REPLY_SIZE_MAX];
    size_t start, end; /* of the input that is not answered yet */
    uint8_t input[];   /* LINK_INPUT_SIZE bytes, of which only those in use take memory */
};

/* Returns NULL if memory is short. The link calls `ended` when the peer goes, and must not be used
 * after that. */
struct link *link_new(uv_loop_t *loop, void (*ended)(void *owner), void *owner);

/* Call this once `tcp` is connected. */
void link_start(struct link *link, const struct link_handler *handler);

/* A reply has at most REPLY_SIZE_MAX bytes. Give none for a frame that gets no reply. */
void link_reply(struct link *link, bytes_t reply);

/* Ends the link as if the peer had gone. */
void link_drop(struct link *link);

/* Ends the link without calling its handler or `ended`. The loop frees the link. */
void link_close(struct link *link);

#endif
