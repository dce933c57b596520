/* The card's side of a toolkit session: the terminal's profile, and the commands that wait. */
#ifndef RUNTIME_PROACTIVE_H
#define RUNTIME_PROACTIVE_H

#include "apdu/cat.h"

enum {
    PROACTIVE_COUNT_MAX = 16,
    TERMINAL_PROFILE_SIZE_MAX = 64, /* of what is kept; TS 102 223 §5.2 defines 39 bytes */
};

struct proactive_command {
    uint8_t sender; /* the applet's place from 1; 0 for a command from outside */
    bool is_secret; /* traces mask it */
    uint8_t len;
    uint8_t bytes[CAT_COMMAND_SIZE_MAX];
};

struct proactive_queue {
    size_t count;
    struct proactive_command items[PROACTIVE_COUNT_MAX];
};

struct toolkit_session {
    uint8_t profile[TERMINAL_PROFILE_SIZE_MAX];
    size_t profile_length; /* 0 until TERMINAL PROFILE */
    bool is_fetched;       /* the first command, which then awaits its response */
    size_t committed;      /* how many of them a refusal of the command in progress leaves */
    struct proactive_queue queue;
};

void proactive_reset(struct toolkit_session *session);

/* Keeps the commands that were queued since the last time, or takes them back. */
void proactive_settle(vusim_card *card, bool keeps);

/* The status for a command that ended in 9000: 91xx if a command waits. */
vusim_sw proactive_announce(vusim_card *card);

/* Whether the terminal may be answered 9Exx */
bool proactive_allows_download_error(const struct toolkit_session *session);

/* Queues a command from outside. It waits, through resets, for a terminal that has sent its
 * profile, and is dropped with a note if that does not offer it. */
bool proactive_inject(vusim_card *card, bytes_t command, struct vusim_error *error);
/* Fails if it is known by now that the command would be dropped. */
bool proactive_check_offer(const vusim_card *card, bytes_t command, struct vusim_error *error);
void proactive_drop_injected(vusim_card *card);

/* For runtime/saved_session.h. The first writes less than the size of the structure. */
void proactive_save(const struct toolkit_session *session, struct vusim_buffer *out);
bool proactive_restore(vusim_card *card, bytes_t *rest);

#endif
