/* The card's state, for the runtime and the layers above it. Applets never see it. */
#ifndef RUNTIME_CARD_H
#define RUNTIME_CARD_H

#include "apdu/command.h"
#include "apdu/status.h"
#include "fs/fs.h"
#include "fs/keys.h"
#include "privileged.h"
#include "runtime/local_pins.h"
#include "runtime/proactive.h"

#define OBJECT_ATR "atr"
#define OBJECT_PROTOCOL "protocol"
#define OBJECT_MEMORY "memory"
#define OBJECT_QUIRKS "quirks"
#define OBJECT_GSM_ONLY "gsm_only"

enum {
    CHANNEL_COUNT = VUSIM_CHANNEL_COUNT,
    PIN_COUNT_MAX = 32,
    NOTES_SIZE = 8192, /* a script from the air may have one on each of its files */
    CLASS_COUNT = 3,
    ADDED_APPLET_COUNT_MAX = 32,
    APPLET_COUNT_MAX = 16 + ADDED_APPLET_COUNT_MAX,
};

struct installed_applet {
    const struct vusim_applet *applet;
    void *transient; /* one area for a platform applet, else one for each channel */
};

/* Where a built-in platform applet has a class and a code, which no two of them share */
struct route {
    uint16_t applet, row; /* the applet by its place from 1; 0 if none has it */
};

/* A data object on its way in blocks */
struct transfer {
    uint32_t tag; /* the tag pointer; 0 when it is not set */
    bool writing;
    size_t size, done, block_start;
};

/* What a refused command must leave as it was. */
struct channel_state {
    struct vusim_selection selection;
    const struct installed_applet *applet; /* the selected one, or NULL */
    struct transfer transfer;
};

struct vusim_channel {
    vusim_card *card;
    struct channel_state state;
    struct blob transfer_bytes;
};

struct pin_slot {
    key_set key;
    const struct object *object;
};

/* What the latest command was about, for traces. */
struct exchange {
    const char *name; /* NULL if no applet knows the instruction */
    const vusim_file *file;
    unsigned secrets;    /* vusim_secrets */
    const char *failure; /* why a commit failed, or what an applet did wrong; or NULL */
    const char *notes;   /* from vusim_note; or NULL */
};

/* Response data that waits for GET RESPONSE */
struct pending_response {
    uint8_t data[RESPONSE_DATA_MAX];
    bytes_t rest;
    const vusim_channel *channel;
    bool is_gsm;
};

/* An instruction whose answer is checked before it counts */
struct guarded_instruction {
    struct vusim_instruction row; /* with the guard as its handler */
    vusim_process *process;
};

/* Of a script that came over the air; see runtime/remote.h. */
struct remote_session {
    vusim_channel channel;
    uint32_t tar;
    bool has_run; /* within the terminal's latest command */
    /* Of the script's latest command. The numbers count changes in the journal. */
    struct channel_state state_before;
    size_t first_change, kept;
};

/* Does the work of vusim_file_identify. The catalogue supplies it, from above the runtime. */
typedef bool file_identifier(const vusim_file *df, const struct vusim_file_info *info,
                             struct file_identity *identity);

struct vusim_card {
    struct fs fs;
    file_identifier *identify; /* NULL in a card that knows no standard files */
    struct installed_applet applets[APPLET_COUNT_MAX];
    size_t applet_count, builtin_count; /* the built-in ones come first */
    struct route routes[CLASS_COUNT][UINT8_MAX + 1];
    struct pin_slot pins[PIN_COUNT_MAX];
    size_t pin_count;
    bool speaks_t1, is_gsm_only;
    unsigned quirks;
    size_t memory_size;
    const struct object *suspension;
    struct proactive_queue *injected; /* for either session; may be NULL */

    /* The card session */
    vusim_channel channels[CHANNEL_COUNT];
    uint32_t open_channels; /* a bit for each */
    bool has_answered;      /* anything but a GET RESPONSE that it refused */
    key_set verified;       /* its local PINs are those of the MF, and count in no ADF */
    struct local_pins verified_in_adfs;
    uint8_t own_chains; /* a bit for each chain of scripts that this session has written */
    struct pending_response pending;
    struct toolkit_session toolkit;
    struct parked_session *parked; /* NULL unless the card has two */

    /* The command in progress */
    const vusim_channel *channel;
    struct vusim_command command;
    const struct installed_applet *running;
    struct guarded_instruction guarded;
    struct channel_state state_if_refused;
    struct remote_session remote;
    struct exchange exchange;
    struct vusim_error commit_error;
    char *notes;            /* NULL until the first; then NOTES_SIZE bytes */
    unsigned *commits_left; /* NULL unless a fault makes those after them fail */
    uint8_t response[RESPONSE_DATA_MAX + SW_SIZE];
};

/* Brings a card whose `fs` is filled to life. `applets` ends with NULL. */
bool card_start(vusim_card *card, const struct vusim_applet *const *applets,
                struct vusim_error *error);

/* A new card in memory, started on a copy of `model` */
vusim_card *card_clone(const vusim_card *model, const struct vusim_applet *const *applets,
                       struct vusim_error *error);

/* Between commands, gives the card the memory of one that has started, whole or not at all. The
 * card session goes on as far as its files are still there. */
bool card_replace_memory(vusim_card *card, const struct fs *model, struct vusim_error *error);

/* Ends the use of the card's file, if it has one; only vusim_close may follow. Returns false, with
 * a warning for the user, if the file at the card's path does not hold the whole card. */
bool card_finish(vusim_card *card, struct vusim_error *warning);
/* The same, after the `install` of each of `applets` has worked on a copy of `model`. */
bool card_install(vusim_card *card, const struct fs *model,
                  const struct vusim_applet *const *applets, struct vusim_error *error);

#endif
