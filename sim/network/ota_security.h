/*
 * This module chooses how packets for a card are secured. Whatever the caller leaves open comes
 * from the card, so that the card accepts the packet.
 */
#ifndef NETWORK_OTA_SECURITY_H
#define NETWORK_OTA_SECURITY_H

#include "auth/ota_packet.h"
#include "fs/fs.h"

struct ota_override {
    bool is_given;
    uint64_t value;
};

/* A structure of all zeros leaves everything to the card. */
struct ota_options {
    struct ota_override tar, spi, counter, checksum_size;
    struct ota_override key_set;  /* The key version */
    struct ota_override kic, kid; /* The header's bytes, which name a version and an algorithm */
    enum ota_family family;
};

struct ota_security {
    struct ota_packet header; /* It has no TAR and no data, and has not taken its keys. */
    bytes_t kic, kid;         /* These point into the card, and are valid until it changes. */
    bytes_t registry;         /* So does this, which says whose PoRs hold no script's result. */
};

/* This is what the applications that get the packets demand of them. */
struct ota_demand {
    uint8_t level;       /* The minimum SPI1 */
    bool is_of_instance; /* A card without keys takes packets for an instance alone. */
};

/* The header gets the card's next counter, which may be above OTA_COUNTER_MAX. */
bool ota_choose_security(const struct fs *fs, const struct ota_options *options,
                         struct ota_demand demand, struct ota_security *security,
                         struct vusim_error *error);

#endif
