/*
 * This module decides whether a command packet may run, by its keys, TAR, security level and
 * counter.
 */
#ifndef APPLETS_OTA_SECURITY_H
#define APPLETS_OTA_SECURITY_H

#include "applets/ota/target.h"
#include "auth/ota_packet.h"

/* An opened packet points into these copies of the keys, so keep them until it is answered. */
struct key_copies {
    uint8_t kic[OTA_KEY_SIZE_MAX], kid[OTA_KEY_SIZE_MAX];
};

/*
 * Opens the packet, whose header has been read from `bytes`, and finds its target. Changes nothing
 * on the card.
 */
struct ota_verdict security_judge(const vusim_channel *channel, struct ota_packet *packet,
                                  uint8_t *bytes, struct key_copies *keys, struct target *target);

/* Stores the counter of a packet that may run, if its SPI asks for the counter to be checked. */
vusim_sw security_count(vusim_channel *channel, const struct ota_packet *packet);

#endif
