/* These functions ask about and present the two PINs of the modem's application, and their unblock
 * keys. */
#ifndef TERMINAL_MODEM_PINS_H
#define TERMINAL_MODEM_PINS_H

#include "terminal/modem/sim.h"

enum pin_index {
    FIRST_PIN, /* or the universal PIN in its place */
    SECOND_PIN,
};

struct modem_pin {
    uint8_t key; /* 0 if the card has none */
    bool is_enabled;
    unsigned tries;
    /* This is AT_OK, or the error that asks for the PIN or its PUK, such as CME_PIN_REQUIRED. If
     * the PIN is enabled and blocked for good, it is CME_SIM_FAILURE for the first PIN, and
     * CME_NOT_ALLOWED for the second. */
    enum at_result need;
};

enum at_result pin_inquire(struct sim *sim, enum pin_index index, struct modem_pin *pin);
/* Returns CME_NOT_FOUND if the PIN has no unblock key. */
enum at_result pin_puk_tries(struct sim *sim, enum pin_index index, const struct modem_pin *pin,
                             unsigned *tries);

/* Sends VERIFY, CHANGE, DISABLE, ENABLE or UNBLOCK PIN, with one or two strings of digits. */
enum at_result pin_present(struct sim *sim, enum pin_index index, uint8_t ins, bytes_t first,
                           bytes_t second);
/* Sends VERIFY PIN, unless the PIN is disabled. */
enum at_result pin_satisfy(struct sim *sim, enum pin_index index, bytes_t digits);

bool pin_is_well_formed(bytes_t digits);

/* Explains a command that an access rule has refused. Returns the first PIN's `need` if that PIN is
 * in the way, and else CME_NOT_ALLOWED. */
enum at_result pins_explain_refusal(struct sim *sim);
/* Takes the result of a command that needs PIN2, and replaces CME_NOT_ALLOWED by that PIN's
 * `need`. */
enum at_result pins_blame_second(struct sim *sim, enum at_result result);

#endif
