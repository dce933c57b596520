/*
 * This module keeps the notifications that wait for the LPA (SGP.22 §3.5). Each change is part of
 * the command's transaction, and each refusal has a note.
 */
#ifndef APPLETS_ISD_R_NOTIFICATIONS_H
#define APPLETS_ISD_R_NOTIFICATIONS_H

#include "privileged/euicc.h"

/* The values are the bits in the first byte of a NotificationEvent. */
enum notification_event {
    NOTIFY_INSTALL = 0x80,
    NOTIFY_ENABLE = 0x40,
    NOTIFY_DISABLE = 0x20,
    NOTIFY_DELETE = 0x10,
};

enum {
    NOTIFICATION_COUNT_MAX = 64,
};

struct notification_metadata {
    enum notification_event event;
    bytes_t address;
    bytes_t iccid; /* It is empty if a download failed before it named the profile. */
};

/* Writes a whole NotificationMetadata, and spends a sequence number on it. */
vusim_sw notification_put_metadata(vusim_channel *channel,
                                   const struct notification_metadata *metadata,
                                   struct vusim_buffer *out);
/* Stores a whole PendingNotification, such as a ProfileInstallationResult with its tag BF37. */
vusim_sw notifications_add(vusim_channel *channel, bytes_t notification);
/*
 * Signs and stores a notification for each address that a profile has configured for the event.
 * `info` has the members of its ProfileInfo, of which ISDP_TAG_CI chooses the key.
 */
vusim_sw notifications_raise(vusim_channel *channel, bytes_t info, enum notification_event event);

/* Returns the sequence number that the next notification will get. */
uint32_t notifications_next_number(const vusim_card *card);
/* Removes the notifications of the switch that waits, because that will not take place. */
vusim_sw notifications_drop_withheld(vusim_channel *channel);

#endif
