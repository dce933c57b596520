/* The proof of receipt, on its way to the sender: TS 31.115 §4.4 and §4.5. */
#ifndef APPLETS_RFM_POR_H
#define APPLETS_RFM_POR_H

#include "auth/ota_packet.h"

enum {
    POR_SEGMENT_COUNT_MAX = 8,
    POR_SIZE_MAX = POR_SEGMENT_COUNT_MAX * SMS_USER_DATA_MAX,
};

struct por {
    vusim_channel *channel;
    const struct ota_packet *packet;
    bytes_t sender, centre; /* TP-OA; and the envelope's address, or none */
    uint8_t reference;      /* for its segments */
};

/* How much response data can reach the sender; less than POR_SIZE_MAX. */
size_t por_room(const struct por *por);

/* Does what the packet asks for: nothing, data for `rsp`, or SEND SHORT MESSAGE. Gives the
 * envelope's status. */
vusim_sw por_send(const struct por *por, enum ota_status status, bytes_t data,
                  struct vusim_buffer *rsp);

#endif
