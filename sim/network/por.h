/* This module opens a proof of receipt (PoR), and reads the script's result from it. */
#ifndef NETWORK_POR_H
#define NETWORK_POR_H

#include "network/ota_security.h"

enum {
    POR_PACKET_SIZE_MAX = 32 * SMS_USER_DATA_MAX,
};

/* The spans point into `storage`, so a result must not be copied. */
struct por_result {
    struct ota_response response;

    /* These come from the response's data (TS 102 226 §5.1.2 and §5.2.2), and are zeros without.
     * The response of an instance is all `data`. */
    unsigned command_count;
    vusim_sw sw; /* This and `data` are those of the last command that has answered. */
    bytes_t data;
    bool is_expanded;
    bytes_t objects; /* The expanded format's R-APDU objects, among others */
    const char
        *script_fault; /* Why the card could not read an expanded script to its end; or NULL */

    uint8_t storage[POR_PACKET_SIZE_MAX];
};

/*
 * Opens the answer to a packet that had this security. `carrier` is the user data of a whole PoR,
 * which is what an ENVELOPE's response holds. It may also be SMS-SUBMIT TPDUs or SEND SHORT MESSAGE
 * commands, end to end and in any order. Each may be followed by the status word 9000 or 91xx.
 */
bool por_open(const struct ota_security *security, bytes_t carrier, struct por_result *result,
              struct vusim_error *error);

/* Returns a name for any status code, such as "counter_low". */
const char *por_status_name(uint8_t status);

#endif
