/* This module does a terminal's part of T=0 (TS 102 221 §7.3.1.1). */
#ifndef TERMINAL_T0_H
#define TERMINAL_T0_H

#include "apdu/bytes.h"

struct terminal {
    /* Sends one command and returns the response, which is empty if there is no answer. */
    bytes_t (*transmit)(void *context, bytes_t command);
    void *context;
    /* The card is a GSM SIM, which says 9Fxx for 61xx, and 67xx for 6Cxx (TS 51.011 §9.4). */
    bool has_sim;
};

/* Sends a command, follows 61xx and 6Cxx, and fetches the data that comes with a warning.
 * Fills `answer` with all the data and the final status, or with nothing if an answer is lost. */
void terminal_exchange(const struct terminal *terminal, bytes_t command,
                       struct vusim_buffer *answer);

#endif
