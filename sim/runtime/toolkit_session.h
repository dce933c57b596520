/*
 * This header describes what a card session keeps for the toolkit: the terminal's profile, and the
 * proactive commands that wait. runtime/proactive.h has the functions that work on it.
 */
#ifndef RUNTIME_TOOLKIT_SESSION_H
#define RUNTIME_TOOLKIT_SESSION_H

#include "apdu/cat.h"

enum {
    PROACTIVE_COUNT_MAX = 16,
    TERMINAL_PROFILE_SIZE_MAX = 64, /* No more is kept; TS 102 223 §5.2 defines 39 bytes. */
};

struct proactive_command {
    uint8_t sender; /* The applet's place, counted from 1; 0 for an injected command */
    bool is_secret; /* Traces mask the command. */
    uint8_t len;
    uint8_t bytes[CAT_COMMAND_SIZE_MAX];
};

struct proactive_queue {
    size_t count;
    struct proactive_command items[PROACTIVE_COUNT_MAX];
};

struct toolkit_session {
    uint8_t profile[TERMINAL_PROFILE_SIZE_MAX];
    size_t profile_length; /* It is 0 until TERMINAL PROFILE. */
    bool is_fetched;       /* The first command has been fetched, and awaits its response. */
    size_t committed;      /* How many commands stay queued if the APDU in progress is refused */
    struct proactive_queue queue;
};

#endif
