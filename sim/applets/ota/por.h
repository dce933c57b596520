/* This module sends the proof of receipt (PoR) to a packet's sender (TS 31.115 §4.4 and §4.5). */
#ifndef APPLETS_OTA_POR_H
#define APPLETS_OTA_POR_H

#include "auth/ota_packet.h"

enum {
    POR_SEGMENT_COUNT_MAX = 8,
    POR_SIZE_MAX = POR_SEGMENT_COUNT_MAX * SMS_USER_DATA_MAX,
};

struct por {
    vusim_channel *channel;
    const struct ota_packet *packet;
    /* The TP-OA, and the service centre's address from the envelope, which may be empty */
    bytes_t sender, centre;
    uint8_t reference; /* The concatenation reference for the PoR's segments */
};

/* Returns how much response data can reach the sender, which is less than POR_SIZE_MAX. */
size_t por_room(const struct por *por);

/*
 * Sends the PoR as the packet asks: not at all, as data in `rsp`, or by SEND SHORT MESSAGE. Returns
 * the status word for the ENVELOPE.
 */
vusim_sw por_send(const struct por *por, enum ota_status status, bytes_t data,
                  struct vusim_buffer *rsp);

#endif
