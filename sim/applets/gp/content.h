/*
 * This header declares the commands that manage the card's content (Card Specification 2.3.1
 * chapter 11), each of which has a file of its own, and what they share.
 */
#ifndef APPLETS_GP_CONTENT_H
#define APPLETS_GP_CONTENT_H

#include "apdu/cap.h"
#include "apdu/status.h"
#include "applets/gp/load_hash.h"
#include "privileged/content.h"
#include "privileged/secure_channel.h"

vusim_process gp_install, gp_load, gp_delete, gp_get_status, gp_set_status, gp_store_data;

/* These write the values of GET DATA's tags 2F00 and FF21. */
void gp_put_applications(vusim_channel *channel, struct vusim_buffer *out);
void gp_put_resources(vusim_channel *channel, struct vusim_buffer *out);

enum {
    TAG_REGISTRY_AID = 0x4F,
    P1_FINAL_BLOCK = 0x80,
    NO_CONFIRMATION = 0x00, /* INSTALL, LOAD and DELETE answer with this byte. */
    INSTALL_DATA_CAPACITY = 1024,
    LOAD_PREFIX_SIZE_MAX = 5, /* of the tag C4 and its length */
};

struct kept_aid {
    uint8_t bytes[REGISTRY_AID_SIZE_MAX], length;
};

struct file_loading {
    bool is_combined; /* The load file is registered only with its instance (§9.3.4). */
    uint8_t prefix[LOAD_PREFIX_SIZE_MAX], prefix_length;
    uint32_t size, received; /* of the value of C4; the size is 0 until its length has come */
    struct load_hash hash;
    struct cap_reader cap;
};

/* A task is what takes several commands. Any refusal of one of them ends it. */
struct task {
    enum {
        NO_TASK,
        TASK_LOADING,
        TASK_LOADED, /* A combined load waits for its second INSTALL. */
        TASK_PERSONALISING,
        TASK_STORING, /* STORE DATA brings the domain's own data. */
    } kind;
    struct kept_aid aid; /* That of the load file, or of the applet that is personalised */
    uint8_t next_block;
    struct file_loading loading;
};

/* These are the parts of an INSTALL that has come in several commands. */
struct install_parts {
    uint8_t p1, p2;
    uint16_t length;
    uint8_t data[INSTALL_DATA_CAPACITY];
};

/* This is where GET STATUS goes on. */
struct listing {
    uint8_t p1, p2; /* P1 is 0 if nothing is left. */
    struct kept_aid search;
    uint32_t tags;
    uint32_t done; /* The number of bytes of the whole list that have gone out */
};

struct content_state {
    struct task task;
    struct install_parts parts;
    struct listing listing;
};

/*
 * This is a security domain's session memory. A script's work goes on in later packets (TS 102 226
 * §8.2.1.3.0), so it is kept apart from the terminal's.
 */
struct content_session {
    struct content_state of_terminal, of_scripts;
};

/*
 * Begins a command, and gives the running domain's state for this channel. Refuses one that is not
 * authenticated, or that `changes_content` while the card is locked.
 */
vusim_sw content_begin(vusim_channel *channel, bool changes_content, struct content_state **state);
/* Ends what the terminal, or else a script, has begun with the running domain. */
void content_forget(vusim_channel *channel);

/* Names the application or load file that has this AID, for a note; or returns NULL. */
const char *content_owner_of(const vusim_channel *channel, bytes_t aid);
/* Refuses any AID but the running domain's, as that is the only one that takes content. */
vusim_sw content_check_domain(vusim_channel *channel, bytes_t aid);

static inline bytes_t content_registry(const vusim_channel *channel)
{
    return vusim_registry(vusim_card_of(channel));
}

static inline struct kept_aid keep_aid(bytes_t aid)
{
    struct kept_aid kept = {.length = (uint8_t)aid.len};
    buffer_put(&BUFFER_OF(kept.bytes), aid);
    return kept;
}

static inline bytes_t kept_aid(const struct kept_aid *kept)
{
    return bytes_slice(BYTES_OF(kept->bytes), 0, kept->length);
}

/* load.c has these two for INSTALL. */

struct load_request {
    bytes_t aid, hash, parameters;
    bool is_combined;
};

vusim_sw load_begin(vusim_channel *channel, const struct load_request *request, struct task *task);
/* Registers the load file that the task has received. */
vusim_sw load_register(vusim_channel *channel, const struct task *task);

/* instantiate.c has this for INSTALL. The entry lacks only its number and its module's name. */
vusim_sw instantiate(vusim_channel *channel, struct registry_entry instance);

#endif
