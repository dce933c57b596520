/* This module makes GSMTAP's SIM packets, as SIMtrace2 sends them. A packet holds an ATR, or one
 * exchange of T=0: five bytes of header, the data of either direction, and the status word. */
#ifndef TRACE_GSMTAP_H
#define TRACE_GSMTAP_H

#include "trace/text.h"

enum {
    GSMTAP_PORT = 4729,
    GSMTAP_VERSION = 2,
    GSMTAP_WORD_SIZE = 4,
    GSMTAP_TYPE_SIM = 4,
    GSMTAP_SIGNATURE = 'v',

    T0_HEADER_SIZE = HEADER_SIZE + 1,
    /* A command is cut to this size, at which it is still too long for a card. */
    COMMAND_SIZE_KEPT = T0_HEADER_SIZE + RESPONSE_DATA_MAX + 1,
    MASK_BYTE = 0xFF, /* every file's decoder takes it, and no PIN has it for a digit */
    SW_NO_ANSWER = 0x0000,
    EVENT_PACKET_COUNT_MAX = 3,
};

enum gsmtap_subtype {
    GSMTAP_APDU,
    GSMTAP_ATR,
    GSMTAP_PPS_REQUEST,
    GSMTAP_PPS_RESPONSE,
    /* The parts of one exchange, which other programs may send in packets of their own */
    GSMTAP_TPDU_HEADER,
    GSMTAP_TPDU_COMMAND,
    GSMTAP_TPDU_RESPONSE,
    GSMTAP_TPDU_STATUS,
};

enum gsmtap_mark {
    MARK_MASKED_COMMAND = 0x01,
    MARK_MASKED_RESPONSE = 0x02,
    MARK_FAULT = 0x04,
    MARK_RESPONSE_DATA = 0x08, /* P3 counts the response's data, not the command's */
    MARK_VERBATIM = 0x10,      /* P3 is 00, and the command goes on after it */
};

/* GSMTAP has fields that only a radio needs. In a packet with vusim's signature, they hold what the
 * form of T=0 leaves out. */
struct gsmtap_header {
    uint8_t version, words, type;
    uint8_t marks;
    uint8_t arfcn[2];
    uint8_t le, cla;        /* as they were sent */
    uint8_t card[2];        /* from 1 */
    uint8_t command_len[2]; /* as it was sent */
    uint8_t subtype;
    uint8_t antenna, sub_slot;
    uint8_t signature;
};

struct gsmtap_packet {
    struct gsmtap_header header;
    uint8_t body[COMMAND_SIZE_KEPT + 1 + SW_SIZE];
    size_t body_len;
    struct packet_comment comment; /* A capture shows it beside the packet. It may be empty. */
};

static inline bytes_t gsmtap_bytes(const struct gsmtap_packet *packet)
{
    return (bytes_t){(const uint8_t *)packet, sizeof packet->header + packet->body_len};
}

/* Makes the event's packets, and returns how many there are. A card session starts with its ATR,
 * and `*in_session` remembers for the card whether that has been given; it starts as false. An
 * exchange with data in both directions takes two packets, of which the second is a GET RESPONSE.
 */
size_t gsmtap_of_event(const struct event *event, bool show_secrets, bool *in_session,
                       struct gsmtap_packet packets[EVENT_PACKET_COUNT_MAX]);

#endif
