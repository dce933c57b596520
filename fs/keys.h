/*
 * This module handles key references, and the PIN status template that lists them in a DF's FCP (TS
 * 102 221 §9.5).
 */
#ifndef FS_KEYS_H
#define FS_KEYS_H

#include "apdu/bytes.h"

enum key_tag {
    TAG_KEY_REFERENCE = 0x83,
    TAG_USAGE_QUALIFIER = 0x95,
};

enum {
    USAGE_PIN = 0x08,
};

/* A key_set has one bit for each key reference. */
typedef uint64_t key_set;

/* Returns the set that holds only `reference`, or an empty set if table 11.15 reserves it. */
static inline key_set key_set_of(unsigned reference)
{
    if (reference & ~0x9FU)
        return 0;
    return (key_set)1 << ((reference & 0x1F) + (reference & 0x80 ? 32 : 0));
}

/* These sets are the groups of key references in table 9.3. */
#define PINS_OF_APPLICATIONS UINT64_C(0x01FE) /* 01 to 08 */
#define LOCAL_PINS (UINT64_C(0x01FE) << 32)   /* 81 to 88 */
#define USER_PINS (PINS_OF_APPLICATIONS | LOCAL_PINS | UINT64_C(1) << VUSIM_UNIVERSAL_PIN)
#define ADM_KEYS (UINT64_C(0x7C00) << 32 | UINT64_C(0x7C00)) /* 0A to 0E, and 8A to 8E */

/* This is a decoded PIN status template. */
struct pin_status {
    key_set listed, enabled;
    bool universal_pin_used;
};

/* Writes the value of a PIN status template that lists these keys, at most eight, as enabled. */
void pin_status_encode(bytes_t references, struct vusim_buffer *out);
struct pin_status pin_status_decode(bytes_t value);
/* Returns the ID of the security environment that these PINs select (§9.3.1 and table 9.1). */
uint8_t pin_status_environment(struct pin_status status);
/*
 * Changes the value of a PIN status template in place to agree with `status`, for the keys that
 * both list. While PIN1 is enabled, the universal PIN's usage qualifier has no effect, and is
 * written only if `whole` is set.
 */
void pin_status_update(uint8_t *value, size_t len, struct pin_status status, bool whole);

#endif
