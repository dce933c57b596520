/* This header has what a card session keeps for the secure channel of one logical channel. */
#ifndef RUNTIME_SECURE_SESSION_H
#define RUNTIME_SECURE_SESSION_H

#include "auth/scp.h"

/* GlobalPlatform Card Specification 2.3.1 §E.1.6, and Amendment D §5.6 */
enum secure_phase {
    SECURE_NONE,
    SECURE_INITIALISED, /* INITIALIZE UPDATE was the applet's latest command. */
    SECURE_OPEN,
    SECURE_ABORTED, /* The applet gets no command until it is selected or a channel is begun anew.
                     */
};

struct secure_session {
    enum secure_phase phase;
    const struct scp_protocol *protocol;
    uint8_t key_version;
    uint32_t counter;      /* The sequence counter from which the session was derived */
    uint8_t opening_level; /* P1 of EXTERNAL AUTHENTICATE */
    uint8_t level;         /* The same, with what BEGIN R-MAC SESSION has added */
    bool carries_command;  /* The command in progress came through this secure channel. */
    struct scp_session scp;
};

#endif
