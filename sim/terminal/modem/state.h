/* This is all that a modem remembers between two lines. The handlers of AT commands and the toolkit
 * terminal both work on it. */
#ifndef TERMINAL_MODEM_STATE_H
#define TERMINAL_MODEM_STATE_H

#include "apdu/isdp.h"
#include "terminal/modem/prompt.h"
#include "terminal/modem/reply.h"
#include "terminal/modem/sim.h"
#include "terminal/modem/sms/memory.h"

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

struct modem {
    struct sim sim;
    unsigned functionality; /* as +CFUN has it */
    uint64_t restore_count; /* The harness's, when the modem last looked */
    uint16_t switch_count;  /* The same, for the switches of an eUICC's profiles */
    struct radio radio;
    struct usat usat;
    struct sms_memory sms;

    /* For the present client */
    bool has_client;
    unsigned settings[AT_SETTING_COUNT];
    struct prompt prompt;
    struct output output;
    struct output notices; /* These wait for the end of a reply, or for the client's silence. */
    bool asks_for_pin2;    /* since a command failed for want of it */
    bool owes_pin2_need;   /* to oFono, which has yet to ask */
    bool is_phonesim;      /* the client has asked as oFono's driver of that name does */
    bool shows_card;       /* as the client was last told */
    bool owes_removal;     /* one that the client has not been told of */
    bool owes_readiness, owes_session_end; /* after a REFRESH, and after a proactive session */
    bool has_answered;                     /* the output is a line's reply */
};

/* oFono 1.31 crashes on a card that has no application, so it is not shown an eUICC on which no
 * profile is enabled. */
static inline bool modem_has_card_to_show(const struct modem *modem)
{
    const struct harness *harness = modem->sim.harness;
    return !harness->is_removed && !(modem->is_phonesim && harness->card->is_euicc &&
                                     harness->card->enabled_isdp == NO_ISDP);
}

#endif
