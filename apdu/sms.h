/*
 * This module reads and writes short messages that have 8-bit data and a user data header (TS
 * 23.040 §9.2).
 */
#ifndef APDU_SMS_H
#define APDU_SMS_H

#include "apdu/bytes.h"

enum {
    SMS_ADDRESS_SIZE_MAX = 12,
    SMS_USER_DATA_MAX = 140,
};

/* Information elements of the header (§9.2.3.24) */
enum {
    SMS_CONCATENATION = 0x00,
    SMS_CONCATENATION_16 = 0x08,
    SMS_COMMAND_PACKET = 0x70,
    SMS_RESPONSE_PACKET = 0x71,
};

/* A message that is not concatenated is part 1 of 1. */
struct sms_part {
    uint16_t reference;
    uint8_t count, number;
};

struct sms_deliver {
    bytes_t sender; /* The whole TP-OA */
    struct sms_part part;
    bool starts_packet; /* Whether the header has SMS_COMMAND_PACKET */
    bytes_t data;       /* The user data after the header */
};

enum sms_reading {
    SMS_READ,
    SMS_OTHER_KIND, /* The TPDU is not an SMS-DELIVER, or it holds text, or it has no header. */
    SMS_MALFORMED,
};

enum sms_reading sms_read_deliver(bytes_t tpdu, struct sms_deliver *sms);

/*
 * Writes an SMS-SUBMIT. `header` holds the information elements, which must fit into
 * SMS_USER_DATA_MAX together with their length byte and `data`.
 */
void sms_put_submit(struct vusim_buffer *out, bytes_t address, bytes_t header, bytes_t data);

#endif
