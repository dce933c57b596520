/* This module reads the members that the verbs `ota` and `por` have in common. */
#ifndef HARNESS_OTA_MEMBERS_H
#define HARNESS_OTA_MEMBERS_H

#include "harness/checked_request.h"
#include "network/ota_security.h"

/* These go into the MEMBERS of both verbs. */
#define OTA_OPTION_MEMBERS                                                                         \
    {"tar", JSON_STRING, false}, {"spi", JSON_STRING, false}, {"key_set", JSON_INTEGER, false},    \
        {"algorithm", JSON_STRING, false}, {"kic", JSON_STRING, false},                            \
        {"kid", JSON_STRING, false}, {"checksum_size", JSON_INTEGER, false},                       \
        {"counter", JSON_INTEGER, false},                                                          \
    {                                                                                              \
        "expanded", JSON_TRUE, false                                                               \
    }

bool ota_read_members(const struct request *request, struct ota_options *options,
                      struct vusim_error *error);

/* Adds what a TAR demands. One that the card lacks counts as having the card's level. */
void ota_demand_for(const vusim_card *card, struct ota_override tar, struct ota_demand *demand);

#endif
