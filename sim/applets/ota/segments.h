/* This module puts concatenated short messages together, in whatever order their segments come. */
#ifndef APPLETS_OTA_SEGMENTS_H
#define APPLETS_OTA_SEGMENTS_H

#include "apdu/sms.h"

enum {
    SEGMENT_COUNT_MAX = 32, /* This limits both one message and all segments that wait. */
    MESSAGE_SIZE_MAX = SEGMENT_COUNT_MAX * SMS_USER_DATA_MAX,
};

struct segment {
    uint8_t sender[SMS_ADDRESS_SIZE_MAX];
    struct sms_part part;
    uint8_t len;
    uint8_t data[SMS_USER_DATA_MAX];
};

/* A structure of all zeros holds no segments. */
struct segments {
    /* The oldest comes first. An unused item has the number 0. */
    struct segment items[SEGMENT_COUNT_MAX];
};

enum arrival {
    SEGMENT_NEW,
    SEGMENT_REPEATED,
    SEGMENT_CONFLICTING, /* It differs from the one held, and starts the message again. */
};

/*
 * Stores a segment, dropping the oldest other message if there is no room. The caller must have
 * checked the segment's count against SEGMENT_COUNT_MAX, and its data against SMS_USER_DATA_MAX.
 */
enum arrival segments_add(struct segments *segments, const struct sms_deliver *sms);

/* These join or drop the message that `sms` belongs to. Joining fails if a segment is missing. */
bool segments_join(const struct segments *segments, const struct sms_deliver *sms,
                   struct vusim_buffer *out);
void segments_drop(struct segments *segments, const struct sms_deliver *sms);
/*
 * Call this when a joined message makes no sense. The segments that arrived before segment 1 may be
 * left over from an earlier message with the same reference, so only those are dropped. If there
 * are none, the whole message is.
 */
void segments_drop_doubtful(struct segments *segments, const struct sms_deliver *sms);

#endif
