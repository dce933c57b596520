/* A card session for a second terminal, with its own channels, verified PINs and transient memory.
 * One of the two is current, and is all that the rest of the runtime sees. */
#ifndef RUNTIME_SECOND_SESSION_H
#define RUNTIME_SECOND_SESSION_H

#include "runtime/card.h"

/* The members of a card that have the same names */
struct parked_session {
    vusim_channel channels[CHANNEL_COUNT];
    uint32_t open_channels;
    bool has_answered;
    key_set verified;
    struct local_pins verified_in_adfs;
    uint8_t own_chains;
    struct pending_response pending;
    struct toolkit_session toolkit;
    struct exchange exchange;
    uint8_t response[RESPONSE_DATA_MAX + SW_SIZE];
    void *transients[APPLET_COUNT_MAX];
};

/* Once the card has all its applets. Does nothing the second time; false if memory is short. */
bool second_session_open(vusim_card *card);
void second_session_close(vusim_card *card);

/* Between commands */
void second_session_swap(vusim_card *card);

#endif
