/* The modem is the card's toolkit terminal. It fetches each proactive command, and passes it on to
 * its client. */
#ifndef TERMINAL_MODEM_USAT_USAT_H
#define TERMINAL_MODEM_USAT_USAT_H

#include "terminal/modem/state.h"

/* <UICC_state> */
enum usat_state {
    USAT_HALTED = 1,
    USAT_DOWNLOADED = 2,
    USAT_AWAITS_PIN = 3,
    USAT_ACTIVE = 4,
};

void usat_reset_profile(struct usat *usat, enum usat_storage storage);
void usat_open(struct usat *usat);
void usat_greet(struct modem *modem);
/* Call this before the client hears that the card is gone or new. */
void usat_lose_card(struct modem *modem);
/* Call this instead when an eUICC has switched profiles. */
void usat_lose_profile(struct modem *modem);

/* Call this after each AT command that has succeeded. */
void usat_see(struct modem *modem, const char *name);

enum at_result usat_state(struct modem *modem, enum usat_state *state);
/* Sends TERMINAL PROFILE. The profile for a client also has the modem's own facilities. */
enum at_result usat_download(struct modem *modem, enum profile_owner owner);
enum at_result usat_respond(struct modem *modem, bytes_t response);

/* Call these before and after the ENVELOPE of a data download. The first sees to it that the card
 * has a profile. The second does the SEND SHORT MESSAGE commands that follow, and gives each
 * message to `on_sent`. It stops at a command that is for the client, which usat_tend then passes
 * on. */
enum at_result usat_prepare_download(struct modem *modem);
void usat_finish_download(struct modem *modem,
                          void (*on_sent)(void *context, const struct sms_message *message),
                          void *context);

/* Returns the milliseconds until usat_tend has to poll or to end a timer, or UINT64_MAX. */
uint64_t usat_wait_ms(const struct modem *modem);
/* Returns true if usat_tend has work that did not come from a line of the client. */
bool usat_has_work(const struct modem *modem);
/* Call this between lines. It downloads the profile, polls and fetches as is due, and adds the
 * notices to the output. */
void usat_tend(struct modem *modem);

#endif
