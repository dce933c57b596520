/*
 * This header declares what the built-in applets may call beyond vusim/applet.h, so that they can
 * act as the card's operating system. None of it is exported, so it may change.
 */
#ifndef SIM_PRIVILEGED_H
#define SIM_PRIVILEGED_H

#include <vusim/applet.h>

/*
 * A quirk is a leniency that some terminals need. The values are stored as bits in the card file.
 */
enum vusim_quirk {
    VUSIM_QUIRK_SELECT_P2_00 = 1,
    VUSIM_QUIRK_EF_PIN_STATUS = 2,
};

bool vusim_has_quirk(const vusim_channel *channel, enum vusim_quirk quirk);

/* Files */

/*
 * Returns whether the file's rule would grant `access` to the instruction `ins` if only `key` were
 * verified, or no key if `key` is 0. PIN1 includes the universal PIN in the security environment
 * where that stands in for it.
 */
bool vusim_file_would_grant(const vusim_channel *channel, const vusim_file *file,
                            enum vusim_access access, uint8_t ins, uint8_t key);

/* Returns the file that `file` links to, or `file` itself if it is not a link. */
vusim_file *vusim_file_original(const vusim_file *file);
const char *vusim_file_name(const vusim_file *file);
/* Lists all of the card's files. The MF has index 0, and the result is NULL past the last file. */
vusim_file *vusim_file_at(const vusim_channel *channel, size_t index);
void vusim_file_fcp(const vusim_channel *channel, const vusim_file *file, struct vusim_buffer *out);

/*
 * An identity is what the card knows of a file beyond its FCP, and so what CREATE FILE cannot say.
 */
struct file_identity {
    char name[49];
    bool is_secret;
    /* Whether the file may change over the air: an `enum advice` of applets/rfm/rfm.h */
    uint8_t advice;
};

/* If a standard defines the file that `info` describes in `df`, this overwrites `identity` with
 * that file's. It fails if memory is short. */
bool vusim_file_identify(const vusim_channel *channel, const vusim_file *df,
                         const struct vusim_file_info *info, struct file_identity *identity);
bool vusim_file_is_secret(const vusim_file *file);
/* Gives a file that this command has created its name, and says whether its content is secret. */
vusim_sw vusim_file_label(vusim_channel *channel, vusim_file *created, const char *name,
                          bool is_secret);

/*
 * Adds the file that a TS 102 222 template describes to the current DF, if that DF's rule allows
 * it. The new file's content is all FF, and its name is its AID or its id in hex.
 */
vusim_sw vusim_file_create(vusim_channel *channel, struct vusim_bytes fcp_template,
                           vusim_file **file);
/* Selects a file that was just created. For an ADF, this commits the command's changes so far. */
vusim_sw vusim_file_enter(vusim_channel *channel, vusim_file *file);
/*
 * These three check no access rule. Deleting a file also deletes the links to it. Resizing a file
 * selects it, and fills any new bytes with FF.
 */
vusim_sw vusim_file_delete(vusim_channel *channel, vusim_file *file);
vusim_sw vusim_file_resize(vusim_channel *channel, vusim_file *file, size_t size);
vusim_sw vusim_file_set_life_cycle(vusim_channel *channel, vusim_file *file,
                                   enum vusim_life_cycle life_cycle);
/* Returns whether deleting `deleted` also deletes `file`, as that lies below it or links into it.
 */
bool vusim_deletion_takes(const vusim_file *deleted, const vusim_file *file);
size_t vusim_free_memory(const vusim_channel *channel);

/* The values are those of P2 (TS 102 221 table 11.35). */
enum vusim_block {
    VUSIM_BLOCK_NEXT = 0x00,
    VUSIM_BLOCK_AGAIN = 0x40,
    VUSIM_BLOCK_FIRST = 0x80,
};

/*
 * These read or write one block of a data object, in the BER-TLV file that vusim_file_open has just
 * opened.
 */
vusim_sw vusim_data_retrieve(vusim_channel *channel, enum vusim_block block, struct vusim_bytes tag,
                             struct vusim_buffer *rsp);
vusim_sw vusim_data_set(vusim_channel *channel, enum vusim_block block, struct vusim_bytes data);

/* Key files */

/* A card is programmable if it has this object. Only then do its key files have an effect. */
#define OBJECT_PROGRAMMABLE "programmable"

/* The kinds from KEY_FILE_PIN on mirror objects, and the runtime looks after them. */
enum key_file {
    NO_KEY_FILE,
    KEY_FILE_3G,
    KEY_FILE_2G,
    KEY_FILE_MILENAGE,
    KEY_FILE_SQN,
    KEY_FILE_PIN,
    KEY_FILE_OTA_KEYS,
    KEY_FILE_OTA_COUNTERS,
};

enum key_file vusim_key_file_kind(const vusim_file *file);
/* Returns the file of this kind in `adf`, which may be NULL, or else in DF.SYSTEM; or NULL. */
vusim_file *vusim_key_file(const vusim_file *mf, const vusim_file *adf, enum key_file kind);

enum {
    KEY_VERSION_COUNT = 15, /* The versions of the OTA keys count from 1. */
    KEY_OBJECT_NAME_SIZE = 24,
};

/* Each key version has one persistent object for each of these parts. */
enum key_part {
    KEY_KIC,
    KEY_KID,
    KEY_KIK,
    KEY_COUNTER,
    KEY_PART_COUNT,
};

const char *rfm_key_object(enum key_part part, unsigned version, char name[KEY_OBJECT_NAME_SIZE]);

/* Applications */

/* The values are the low bits of SELECT's P2 (TS 102 221 table 11.2). */
enum vusim_occurrence {
    VUSIM_FIRST,
    VUSIM_LAST,
    VUSIM_NEXT,
    VUSIM_PREVIOUS,
};

/*
 * Selects an application by its AID, which may be truncated. This may commit the command's changes
 * so far.
 */
vusim_sw vusim_select_application(vusim_channel *channel, struct vusim_bytes aid,
                                  enum vusim_occurrence occurrence);
/* Returns whether the first application that `aid` would select has an ADF. */
bool vusim_names_adf(const vusim_channel *channel, struct vusim_bytes aid);
/* Returns the whole AID of the channel's active application, or an empty span if none is active. */
struct vusim_bytes vusim_application_aid(const vusim_channel *channel);
/* Lets the active application write its FCI. Returns false if it has no function for that. */
bool vusim_application_fci(vusim_channel *channel, struct vusim_buffer *rsp);

/* Returns whether any channel has an active application of the family `aid` (see apdu/aid.h). */
bool vusim_application_is_active(const vusim_channel *channel, struct vusim_bytes aid);
void vusim_end_application(vusim_channel *channel);

/* Logical channels and suspension */

#define VUSIM_CHANNEL_COUNT 20
#define VUSIM_TOKEN_SIZE 8

bool vusim_channel_is_open(const vusim_channel *channel, unsigned number);
/*
 * Opens channel `number`. It starts in the current DF and application of `channel`, or in the MF if
 * `channel` is the basic one.
 */
vusim_sw vusim_channel_open(vusim_channel *channel, unsigned number);
vusim_sw vusim_channel_close(vusim_channel *channel, unsigned number);

/* Stores the card session, for vusim_resume to bring back once. */
vusim_sw vusim_suspend(vusim_channel *channel, const uint8_t token[VUSIM_TOKEN_SIZE]);
vusim_sw vusim_resume(vusim_channel *channel, const uint8_t token[VUSIM_TOKEN_SIZE]);

/*
 * These four carry out TERMINAL PROFILE, ENVELOPE, FETCH and TERMINAL RESPONSE, in that order. All
 * but FETCH call the applets' `toolkit` functions.
 */

vusim_sw vusim_toolkit_start(vusim_channel *channel, struct vusim_bytes profile);
vusim_sw vusim_toolkit_deliver(vusim_channel *channel, struct vusim_bytes envelope,
                               struct vusim_buffer *rsp);
vusim_sw vusim_toolkit_fetch(vusim_channel *channel, struct vusim_buffer *rsp);
vusim_sw vusim_toolkit_conclude(vusim_channel *channel, struct vusim_bytes data);
/* Tells the applets that poll of a STATUS, unless its response will not suit the terminal's Le. */
vusim_sw vusim_toolkit_poll(vusim_channel *channel, size_t response_length);
/*
 * Queues a proactive command, as vusim_proactive_send does, in each of the card's other sessions
 * whose terminal offers it. Call it only in a command that also changes the card's memory, since
 * the commit is what confirms the queued command.
 */
void vusim_proactive_send_aside(vusim_channel *channel, struct vusim_bytes command);
/* Returns how many more commands vusim_proactive_send would take. */
size_t vusim_proactive_room(const vusim_channel *channel);
/* Returns whether a proactive command waits to be fetched or answered. */
bool vusim_toolkit_is_busy(const vusim_channel *channel);

/*
 * A remote script is a list of commands that came over the air. It runs within the terminal's
 * command, and is committed or undone with it. privileged/remote.h has the functions that run one.
 */

/* Returns whether the terminal's command is of class A0. */
bool vusim_terminal_is_gsm(const vusim_channel *channel);

bool vusim_is_remote(const vusim_channel *channel);

/* PINs */

/*
 * Returns the key reference of the active application's PIN. That is the lowest of 01 to 08 that
 * the card has and the ADF's PIN status template lists, or else that of PIN1.
 */
uint8_t vusim_application_pin(const vusim_channel *channel);

/* Gives the PIN a new value and all its tries. It then counts as verified. */
vusim_sw vusim_pin_update(vusim_channel *channel, unsigned key,
                          const uint8_t value[VUSIM_PIN_SIZE]);
vusim_sw vusim_pin_enable(vusim_channel *channel, unsigned key, bool enabled);
/* Disables the PIN, and makes the universal PIN stand in for it wherever a rule asks for it. */
vusim_sw vusim_pin_replace(vusim_channel *channel, unsigned key);

#endif
