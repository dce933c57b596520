/* The modem as the card's toolkit terminal, which passes every command on to its client. */
#ifndef TERMINAL_MODEM_USAT_H
#define TERMINAL_MODEM_USAT_H

#include "terminal/modem/result.h"
#include "terminal/modem/sim.h"

struct modem;

/* <profile_storage> of TS 27.007 §12.2.1 */
enum usat_storage {
    USAT_TE,
    USAT_MT,
    USAT_MT_DEFAULT,
    USAT_UICC,
    USAT_STORAGE_COUNT,
};

/* <download> of §12.2.3 */
enum usat_download {
    USAT_DOWNLOAD_MT,
    USAT_DOWNLOAD_BOTH,
    USAT_HALT,
};

/* <UICC_state> */
enum usat_state {
    USAT_HALTED = 1,
    USAT_DOWNLOADED = 2,
    USAT_AWAITS_PIN = 3,
    USAT_ACTIVE = 4,
};

struct usat {
    struct terminal_profile profiles[USAT_UICC];
    enum usat_download download;

    /* For the present client */
    bool reports_state, is_enabled;
    bool has_asked;          /* by +CUSATA, so there is no need to guess when it listens */
    unsigned reads_to_await; /* before oFono is known to listen */
    bool owes_repetition;    /* to oFono, of what it missed */
    bool owes_poll;
};

void usat_reset_profile(struct usat *usat, enum usat_storage storage);
void usat_open(struct usat *usat);
void usat_greet(struct modem *modem);
/* For a client that is about to hear that the card is gone or new */
void usat_lose_card(struct modem *modem);

/* Learns of an AT command that has succeeded. */
void usat_see(struct modem *modem, const char *name);

enum at_result usat_state(struct modem *modem, enum usat_state *state);
/* Sends TERMINAL PROFILE. That for the client has the modem's facilities too. */
enum at_result usat_download(struct modem *modem, enum profile_owner owner);
enum at_result usat_respond(struct modem *modem, bytes_t response);

/* Whether usat_tend has work that no line of the client has brought */
bool usat_has_work(const struct modem *modem);
/* Between lines: downloads the profile, polls and fetches as is due, and adds the notices. */
void usat_tend(struct modem *modem);

#endif
