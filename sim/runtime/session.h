/*
 * A card session is all that one terminal has set up since the last reset. A card may have several,
 * such as a reader's and a modem's. They share the card's memory, and nothing else.
 */
#ifndef RUNTIME_SESSION_H
#define RUNTIME_SESSION_H

#include "runtime/card.h"
#include "runtime/local_pins.h"
#include "runtime/secure_session.h"
#include "runtime/toolkit/toolkit_session.h"

enum {
    CHANNEL_COUNT = VUSIM_CHANNEL_COUNT,
};

/*
 * The grants are what the terminal has opened and proved. A refused command leaves them as they
 * were.
 */
struct grants {
    uint32_t open_channels; /* A bit for each logical channel */
    uint8_t own_chains;     /* A bit for each chain of scripts that this session has written */
    /* The verified keys. The local PINs among them are those of the MF, and count in no ADF. */
    key_set verified;
    struct local_pins verified_in_adfs; /* It stays last, so that its unused end needs no copy. */
};

/* This response data waits for GET RESPONSE. */
struct pending_response {
    uint8_t data[RESPONSE_DATA_MAX];
    size_t start, len; /* The part of `data` that is still to be fetched */
    size_t channel;
    bool is_gsm;
    bool is_long; /* The session's `long_response` takes the place of `data`. */
    vusim_sw sw;  /* The status that goes with the last part */
};

/* A script that came over the air has a channel and commands of its own. It runs within the
 * terminal's ENVELOPE, and so is part of that terminal's session. See runtime/remote.h. */
struct remote_script {
    vusim_channel channel;
    struct command command;
    uint32_t tar;
    uint8_t key_version; /* The key set that secured the script's packet, or 0 */
    size_t first_change; /* The journal's count when the script's latest command began */
    size_t kept;         /* The journal's count to which a refusal of that command goes back */
};

/* A reset sets all of this to zeros, and then opens the basic channel. */
struct session_state {
    vusim_channel channels[CHANNEL_COUNT];
    struct grants grants;
    bool has_answered; /* The card has answered anything but a GET RESPONSE that it refused. */
    struct pending_response pending;
    struct toolkit_session toolkit;
};

/* See privileged/download.h. A copy of a session shares the spool, but is not its owner. */
struct spool {
    const struct session *owner;
    size_t size;
    uint8_t bytes[];
};

struct session {
    vusim_card *card;
    struct session *next; /* The card's next session, or NULL */
    struct session_state state;
    /* The transient memory of each applet, by its place; NULL if it has none, or none yet */
    struct transient *transients[APPLET_PLACE_COUNT];
    struct blob long_response; /* Room for the latest applet that has a `response_size` */
    /* The secure channel of each logical channel; NULL until the first INITIALIZE UPDATE */
    struct secure_session *secure;
    struct spool *spool; /* It is NULL unless a profile is being downloaded. */

    struct command command; /* The command in progress, or else the latest */
    struct remote_script script;
    /* How many more commits a fault lets succeed; NULL without such a fault */
    unsigned *commits_left;
    uint8_t injected_result; /* See vusim_injected_result. */
    bool is_dry_run;         /* The session is a copy, in which a command is only tried. */
    bool is_installing;   /* INSTALL is running a module's `install`, which must commit nothing. */
    bool needs_tidying;   /* The latest command has run a script or changed the registry. */
    bool knows_of_switch; /* That command has switched profiles, as its terminal expects. */

    /* These hold the latest command's response, and the texts to which its exchange points. */
    uint8_t response[RESPONSE_DATA_MAX + SW_SIZE];
    struct vusim_error failure;
    char *notes; /* It is NULL until the first note. */
};

/* Gives the card another session, as after a reset. Returns NULL if memory is short. card_close
 * closes the sessions that are still open. */
struct session *session_open(vusim_card *card);
/* Copies a session. The card does not list the copy, so close it before the card's next command. */
struct session *session_copy(const struct session *original);
/* Takes the session off its card, and frees it. `session` may be NULL. */
void session_close(struct session *session);

void session_reset(struct session *session);
void session_drop_spool(struct session *session);

/* This is vusim_transmit for any of the card's sessions. The response is valid until that session's
 * next command. */
bytes_t session_transmit(struct session *session, bytes_t apdu);

/*
 * Returns all the transient memory of the applet in a place, which is empty until it is allocated.
 * A platform applet has one area, and any other an area for each logical channel and then one for
 * scripts. The applet's session memory follows. The session still owns the bytes.
 */
struct blob session_transient(const struct session *session, size_t place);
/* Returns the size of the areas that are for the logical channels. */
size_t transient_size_of_channels(const struct vusim_applet *applet);
/*
 * Allocates the applet's transient memory if it does not exist yet, and returns false if memory is
 * short. Call this before any function of an instance. A built-in applet's large areas are also
 * made this late, so such an applet must expect NULL from vusim_transient.
 */
bool session_need_transient(struct session *session, const struct installed_applet *installed);
/* These two give the session the transient memory of an applet that is added, and take it away. */
bool session_add_transient(struct session *session, const struct installed_applet *installed);
void session_drop_transient(struct session *session, size_t place);

static inline bytes_t session_pending(const struct session *session)
{
    const struct pending_response *pending = &session->state.pending;
    const uint8_t *data = pending->is_long ? session->long_response.data : pending->data;
    return (bytes_t){data + pending->start, pending->len};
}

static inline size_t channel_number(const vusim_channel *channel)
{
    return (size_t)(channel - channel->session->state.channels);
}

static inline bool channel_is_remote(const vusim_channel *channel)
{
    return channel == &channel->session->script.channel;
}

/* Returns NULL for a script's channel, and in a session that has never begun a secure channel. */
static inline struct secure_session *channel_secure_session(const vusim_channel *channel)
{
    struct secure_session *all = channel->session->secure;
    return all && !channel_is_remote(channel) ? &all[channel_number(channel)] : NULL;
}

static inline void channel_end_secure_session(vusim_channel *channel)
{
    struct secure_session *secure = channel_secure_session(channel);
    if (secure)
        explicit_bzero(secure, sizeof *secure);
}

/*
 * Returns false if `channel` is a script's and the file lies in an ADF other than the script's own
 * (TS 102 226 §7.2 and §7.3). A terminal's channel may reach every file.
 */
static inline bool channel_may_reach(const vusim_channel *channel, const vusim_file *file)
{
    const vusim_file *adf = channel_is_remote(channel) ? enclosing_adf(file) : NULL;
    return !adf || adf == channel->state.selection.adf;
}

#endif
