/*
 * This header describes what a card session keeps for the toolkit: the terminal's profile, and the
 * proactive commands that wait. runtime/toolkit/proactive.h has the functions that work on it.
 */
#ifndef RUNTIME_TOOLKIT_TOOLKIT_SESSION_H
#define RUNTIME_TOOLKIT_TOOLKIT_SESSION_H

#include "apdu/cat_facilities.h"

enum {
    PROACTIVE_COUNT_MAX = 16,
    TERMINAL_PROFILE_SIZE_MAX = 64, /* No more is kept; TS 102 223 §5.2 defines 39 bytes. */
};

struct proactive_command {
    uint8_t sender; /* The applet's place, counted from 1; 0 for the card's or a test's command */
    bool is_secret; /* Traces mask the command. */
    uint8_t len;
    uint8_t bytes[CAT_COMMAND_SIZE_MAX];
};

struct proactive_queue {
    size_t count;
    struct proactive_command items[PROACTIVE_COUNT_MAX];
};

/* The kinds of command that the card merges (runtime/toolkit/system_commands.h) */
enum system_kind {
    SYSTEM_MENU,
    SYSTEM_EVENTS,
    SYSTEM_POLLING,
    SYSTEM_KIND_COUNT,
};

struct timer {
    uint8_t
        owner; /* The place, counted from 1, of the applet that set it by vusim_set_timer; or 0 */
    uint8_t number; /* The owner's own number for the timer */
    bool is_running;
};

/* This is what the card has set up in the terminal. */
struct toolkit_setup {
    bool is_stale;      /* The registry may differ from `sent`. */
    bool is_next_final; /* The queue's first command has been merged. */
    struct proactive_command bases[SYSTEM_KIND_COUNT], sent[SYSTEM_KIND_COUNT];
    struct timer timers[CAT_TIMER_COUNT];
};

struct toolkit_session {
    uint8_t profile[TERMINAL_PROFILE_SIZE_MAX];
    size_t profile_length; /* It is 0 until TERMINAL PROFILE. */
    bool is_fetched;       /* The first command has been fetched, and awaits its response. */
    size_t committed;      /* How many commands stay queued if the APDU in progress is refused */
    struct proactive_queue queue;
    struct toolkit_setup *setup; /* It is NULL until TERMINAL PROFILE. The session owns it. */
};

static inline bytes_t bytes_of_command(const struct proactive_command *command)
{
    return (bytes_t){command->bytes, command->len};
}

/* Returns the name of a facility that a command needs and the terminal lacks; or NULL. */
static inline const char *toolkit_missing_facility(const struct toolkit_session *toolkit,
                                                   bytes_t bytes)
{
    struct cat_message command;
    return cat_read_command(bytes, &command)
               ? cat_missing_facility((bytes_t){toolkit->profile, toolkit->profile_length},
                                      &command)
               : NULL;
}

/* Returns whether the terminal may be answered with 9Exx (TS 51.014 §5.2 and §7.1.1). */
static inline bool toolkit_allows_download_error(const struct toolkit_session *toolkit)
{
    return toolkit->profile_length == 0 || toolkit->profile[0] & 0x10;
}

#endif
