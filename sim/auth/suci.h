/* This module encodes a SUCI as the 5GS mobile identity of TS 24.501 §9.11.3.4, from octet 4 on. */
#ifndef AUTH_SUCI_H
#define AUTH_SUCI_H

#include "auth/ecies.h"

enum {
    SUCI_NULL_SCHEME = 0,
};

/* These are the SUPI types of TS 23.003 §2.2B. */
enum supi_type {
    SUPI_IMSI,
    SUPI_NETWORK_SPECIFIC,
    SUPI_GLOBAL_LINE,
    SUPI_GLOBAL_CABLE,
};

/* Each span of a SUPI is text, and belongs to the caller. */
struct supi {
    enum supi_type type;
    bytes_t user;     /* The part to conceal: the MSIN, or the user name of an NAI */
    bytes_t mcc, mnc; /* Only an IMSI has these. */
    bytes_t realm;    /* Only the other types have this. */
};

struct suci_protection {
    uint8_t scheme; /* SUCI_NULL_SCHEME or an ecies_profile */
    uint8_t key_id;
    bytes_t key;
};

struct suci_request {
    struct supi supi;
    bytes_t routing_indicator; /* 1 to 4 digits */
    struct suci_protection protection;
    bool for_nswo; /* The SUCI is for NSWO, where even an IMSI takes the form of an NAI. */
};

/* Writes the SUCI. `ephemeral` must be fresh random bytes. It fails where ecies_encrypt does. */
bool suci_put(const struct suci_request *request, const uint8_t ephemeral[ECIES_PRIVATE_KEY_SIZE],
              struct vusim_buffer *out);

#endif
