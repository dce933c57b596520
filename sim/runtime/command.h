/*
 * This header describes what the runtime keeps for one APDU while its handler runs, and the logical
 * channel through which the handler reaches that.
 */
#ifndef RUNTIME_COMMAND_H
#define RUNTIME_COMMAND_H

#include "apdu/command.h"
#include "apdu/es10_functions.h"
#include "apdu/status.h"
#include "fs/fs.h"
#include "privileged/instances.h"

enum {
    ADDED_APPLET_COUNT_MAX = 32,
    APPLET_COUNT_MAX = 16 + ADDED_APPLET_COUNT_MAX,
    /* runtime/instances.h explains the places. */
    FIRST_INSTANCE_PLACE = APPLET_COUNT_MAX,
    APPLET_PLACE_COUNT = FIRST_INSTANCE_PLACE + INSTANCE_COUNT_MAX,
};

struct installed_applet {
    const struct vusim_applet *applet;
    /* The applet can take a command only if this has the `code_bit` of its instruction code. */
    uint32_t codes;
    uint8_t place;
    bool uses_secure_channel; /* This copy spares each command a look at the applet. */
};

static inline uint32_t code_bit(uint8_t ins)
{
    return UINT32_C(1) << (ins >> 3);
}

static inline bool applet_is_instance(const struct installed_applet *installed)
{
    return installed->place >= FIRST_INSTANCE_PLACE;
}

/*
 * Returns whether a user added the applet. Built-in applets state no `abi`, as theirs is always the
 * current one.
 */
static inline bool applet_is_added(const struct vusim_applet *applet)
{
    return applet->abi != 0;
}

/* Returns whether the applet is the first member of a `struct security_domain`. */
static inline bool applet_is_domain(const struct vusim_applet *applet)
{
    return applet->kind == VUSIM_APPLET_PLAIN && applet->aid.len == 0;
}

/* Returns whether this is an eUICC's ISD-R, which no profile can touch. It may be NULL. */
static inline bool applet_is_of_chip(const struct installed_applet *installed)
{
    return installed && applet_is_domain(installed->applet) &&
           ((const struct security_domain *)installed->applet)->is_of_chip;
}

/*
 * An applet of ABI 1 ends before `process`. Read that member and the later ones only from what this
 * returns, which is the applet itself or one that has none of them.
 */
static inline const struct vusim_applet *abi2(const struct vusim_applet *applet)
{
    static const struct vusim_applet none = {0};
    return applet->abi == 1 ? &none : applet;
}

static inline const struct vusim_instruction *applet_rows(const struct vusim_applet *applet)
{
    static const struct vusim_instruction none[] = {{0}};
    return applet->instructions ? applet->instructions : none;
}

/* A transfer is a data object of a BER-TLV file that is being read or written in blocks. */
struct transfer {
    uint32_t tag; /* The tag pointer; 0 when it is not set */
    bool writing;
    size_t size, done, block_start;
};

/* A refused command must leave this part of its channel as it was. */
struct channel_state {
    struct vusim_selection selection;
    const struct installed_applet *applet; /* The selected applet, or NULL */
    struct transfer transfer;
};

/*
 * A channel is all that an applet is given, so it leads to the card, the session and the command.
 */
struct vusim_channel {
    vusim_card *card;
    struct session *session;
    struct command *command;
    struct channel_state state;
    struct blob transfer_bytes;
};

/* An exchange says what a command was about. Traces and faults read it once the command has run. */
struct exchange {
    const char *name; /* The instruction's name; NULL if no applet knows it */
    const vusim_file *file;
    unsigned secrets;      /* The vusim_secrets that traces mask */
    struct es10_call es10; /* Only an eUICC's ISD-R fills this in. */
    const char *failure;   /* Why a commit failed, or what an applet did wrong; or NULL */
    const char *notes;     /* The text of vusim_note; or NULL */
};

/* This wraps an applet's instruction, so that its answer is checked (see runtime/guard.h). */
struct guarded_instruction {
    struct vusim_instruction row; /* A copy of the applet's row, with the guard as its handler */
    vusim_process *process;       /* The applet's own handler */
};

struct command {
    struct vusim_command apdu;
    const vusim_channel *channel;           /* The channel on which the APDU came */
    const struct installed_applet *running; /* The applet whose function is being called */
    struct guarded_instruction guarded;
    struct channel_state state_if_refused; /* What a refusal puts back into `channel` */
    struct exchange exchange;
};

#endif
