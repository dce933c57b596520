/* Key references, and the PIN status template that lists them: TS 102 221 §9.5. */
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

/* A set of key references. */
typedef uint64_t key_set;

/* The set that holds only `reference`; empty for a reference that is reserved (table 11.15). */
static inline key_set key_set_of(unsigned reference)
{
    if (reference & ~0x9FU)
        return 0;
    return (key_set)1 << ((reference & 0x1F) + (reference & 0x80 ? 32 : 0));
}

/* Table 9.3 */
#define PINS_OF_APPLICATIONS UINT64_C(0x01FE) /* 01 to 08 */
#define LOCAL_PINS (UINT64_C(0x01FE) << 32)   /* 81 to 88 */
#define USER_PINS (PINS_OF_APPLICATIONS | LOCAL_PINS | UINT64_C(1) << VUSIM_UNIVERSAL_PIN)
#define ADM_KEYS (UINT64_C(0x7C00) << 32 | UINT64_C(0x7C00)) /* 0A to 0E, and 8A to 8E */

/* What a PIN status template says */
struct pin_status {
    key_set listed, enabled;
    bool universal_pin_used;
};

/* The value of a PIN status template that lists these key references, at most eight, as enabled. */
void pin_status_encode(bytes_t references, struct vusim_buffer *out);
struct pin_status pin_status_decode(bytes_t value);
/* The SE ID that holds with these PINs (§9.3.1 and table 9.1) */
uint8_t pin_status_environment(struct pin_status status);
/* Makes such a value say what `status` does, of the keys that both list. With PIN1 enabled the
 * universal PIN's usage qualifier has no effect, and is then written only if `whole`. */
void pin_status_update(uint8_t *value, size_t len, struct pin_status status, bool whole);

#endif
