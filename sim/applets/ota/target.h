/* This module finds the application that has a TAR, and the security that it demands. */
#ifndef APPLETS_OTA_TARGET_H
#define APPLETS_OTA_TARGET_H

#include "apdu/tars.h"

enum target_kind {
    TARGET_FILES,   /* Remote file management */
    TARGET_APPLETS, /* Remote applet management */
    TARGET_INSTANCE,
};

struct target {
    enum target_kind kind;
    uint8_t level; /* The minimum SPI1 */
    uint8_t instance_number;

    /* These are for the two kinds that run scripts. The entry's AID is valid until a write. */
    struct tar_entry entry;
    vusim_file *start; /* The DF in which a script starts */
};

/*
 * Returns NULL if the card takes packets for the TAR. Otherwise it returns a static text that says
 * why not, and that follows the words "the TAR".
 */
const char *target_find(const vusim_channel *channel, uint32_t tar, struct target *target);

/* Returns the minimum SPI1 of a table's entry, on a card whose OBJECT_OTA_LEVEL has this value. */
uint8_t target_level(const struct tar_entry *entry, bytes_t object);

#endif
