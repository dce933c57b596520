/*
 * This module records in which ADFs a local PIN, such as PIN2, has been verified (TS 102 221
 * §9.4.3).
 */
#ifndef RUNTIME_LOCAL_PINS_H
#define RUNTIME_LOCAL_PINS_H

#include "fs/fcp.h"
#include "fs/keys.h"
#include "privileged.h"

/* An ADF is known by its AID, which outlasts a change of the card's memory. */
struct adf_pins {
    key_set verified;
    size_t aid_len;
    uint8_t aid[AID_SIZE_MAX];
};

/*
 * A list of all zeros is empty. It has room for one ADF for each channel, and a further ADF
 * displaces the oldest.
 */
struct local_pins {
    size_t count;
    struct adf_pins adfs[VUSIM_CHANNEL_COUNT];
};

key_set local_pins_of(const struct local_pins *pins, bytes_t aid);
void local_pins_grant(struct local_pins *pins, bytes_t aid, key_set keys);
/* Withdraws the verification of these keys in every ADF. */
void local_pins_revoke(struct local_pins *pins, key_set keys);

/*
 * These write and read the list for a suspended session. The bytes are never more than the
 * structure's size.
 */
void local_pins_save(const struct local_pins *pins, struct vusim_buffer *out);
bool local_pins_restore(struct local_pins *pins, bytes_t *rest);

#endif
