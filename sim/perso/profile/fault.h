/* A fault makes a card misbehave on purpose. Profiles and control requests define faults, and a
 * harness applies them. docs/reference/faults.md describes them. */
#ifndef PERSO_PROFILE_FAULT_H
#define PERSO_PROFILE_FAULT_H

#include "runtime/session.h"

enum {
    FAULT_COUNT_MAX = 64,
    FAULT_ANY = -1,
    FAULT_LAST_SEGMENT = -1,
};

/* From FAULT_MUTE on, these actions are the values of the key `action`. */
enum fault_action {
    FAULT_DELAY, /* The answer is late, and otherwise as usual. */
    FAULT_ANSWER,
    FAULT_ERROR, /* An ES10 function gives one of its own errors. */
    FAULT_MUTE,
    FAULT_DROP,
    FAULT_REMOVE,
    FAULT_FULL_MEMORY,
    FAULT_FAIL_COMMIT,
    FAULT_POWER_LOSS_BEFORE_COMMIT,
    FAULT_POWER_LOSS_AFTER_COMMIT,
    FAULT_ACTION_COUNT,
};

extern const char *const fault_action_names[FAULT_ACTION_COUNT];

struct fault {
    int ins, channel;          /* Each may be FAULT_ANY. */
    char file[FILE_PATH_SIZE]; /* The path of an original, never of a link; empty for any file */
    const struct es10_definition *function; /* NULL for any command */
    int segment;                            /* From 1, or FAULT_LAST_SEGMENT; 0 for any */
    uint32_t nth, times;                    /* Each is 0 if it was not given. */

    enum fault_action action;
    uint32_t delay_ms;
    uint8_t result; /* What the function is to fail with, or ES10_OK */
    vusim_sw status;
    uint8_t data[RESPONSE_DATA_MAX];
    size_t data_length;

    uint64_t matched, fired;
};

struct faults {
    struct fault *items;
    size_t count;
};

/* A fault is spent once it has fired as often as it was asked to. */
bool fault_is_spent(const struct fault *fault);

bool faults_add(struct faults *faults, const struct fault *fault, struct vusim_error *error);
/* Fills an empty list, which needs clearing even after a failure. */
bool faults_copy(const struct faults *from, struct faults *to, struct vusim_error *error);
void faults_clear(struct faults *faults);

#endif
