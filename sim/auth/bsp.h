/*
 * This module computes BSP, the protocol that protects the segments of a bound profile package.
 * SGP.22 v2 calls it SCP03t.
 */
#ifndef AUTH_BSP_H
#define AUTH_BSP_H

#include "apdu/bytes.h"

enum {
    BSP_KEY_SIZE = 16,
    BSP_HOST_ID_SIZE_MAX = 16,
};

/* The members are in the order in which the key derivation gives them. */
struct bsp_keys {
    uint8_t chaining_value[BSP_KEY_SIZE], enc[BSP_KEY_SIZE], mac[BSP_KEY_SIZE];
};

struct bsp {
    struct bsp_keys keys;
    uint32_t count; /* How many segments these keys have opened */
};

/* Derives the keys from the shared secret of ECDH. Fails if libcrypto does. */
bool bsp_start(struct bsp *bsp, bytes_t secret, bytes_t host_id, bytes_t eid);

enum bsp_verdict {
    BSP_OPENED,
    BSP_WRONG_LENGTH,
    BSP_WRONG_MAC,
    BSP_WRONG_PADDING,
    BSP_FAILED, /* A call to libcrypto failed, or `plain` is too small. */
};

/*
 * Checks the next segment, which is a whole TLV object, and appends its data to `plain`. That needs
 * room for the padding too. A segment with the tag 88 has a MAC, but is not encrypted.
 */
enum bsp_verdict bsp_open(struct bsp *bsp, bytes_t segment, struct vusim_buffer *plain);

#endif
