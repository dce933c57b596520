/*
 * This module codes the card's registry (GlobalPlatform Card Specification 2.3.1 §6.5): its load
 * files, with their modules, and the instances of those. The registry is one object of the card,
 * and docs/reference/card-file.md gives its layout. What is read from it points into the caller's
 * bytes.
 */
#ifndef APDU_GP_REGISTRY_H
#define APDU_GP_REGISTRY_H

#include "apdu/bytes.h"

#define OBJECT_REGISTRY "registry"
/* The objects of the instance with the number N are stored as "instance.N.NAME". */
#define INSTANCE_OBJECT_PREFIX "instance."

/* This load file has every C module of the card. It is not stored, and cannot be deleted. */
#define NATIVE_LOAD_FILE BYTES(0xF0, 'v', 'u', 's', 'i', 'm')

enum {
    INSTANCE_COUNT_MAX = 32,
    LOAD_FILE_COUNT_MAX = 64,
    REGISTRY_AID_SIZE_MIN = 5, /* An AID has at least its RID (TS 101 220 §4). */
    REGISTRY_AID_SIZE_MAX = 16,
    PRIVILEGES_SIZE = 3,
};

/* Table 11-4. An application may set the bits 78 to states of its own. */
enum {
    STATE_INSTALLED = 0x03,
    STATE_SELECTABLE = 0x07,
    STATE_LOCKED = 0x80,
};

enum {
    /* The instance with this privilege is selected on the basic channel after a reset (§6.4.1). */
    PRIVILEGE_CARD_RESET = 0x040000,
};

enum registry_kind {
    REGISTRY_LOAD_FILE = 0xE1,
    REGISTRY_INSTANCE = 0xE3,
};

struct registry_entry {
    enum registry_kind kind;
    bytes_t aid;

    /* Of a load file. The two lists have each AID after its length. */
    bytes_t version, modules, imports;
    uint32_t size; /* The card memory that it takes */

    /* Of an instance */
    uint8_t number; /* It is below INSTANCE_COUNT_MAX, and names the instance's objects. */
    uint8_t life_cycle;
    uint32_t privileges; /* The three bytes of tables 11-7 to 11-9 */
    bytes_t load_file;
    /* Either may be empty. The C module is found by its AID, and only without one by its name. */
    bytes_t module, module_name;
    bytes_t parameters; /* The install parameters field, for apdu/install_parameters.h */
};

/* Takes the next entry, oldest first. Returns false at the end, and at a malformed entry. */
bool registry_next(bytes_t *rest, struct registry_entry *entry);
/* Finds the load file or the instance with exactly this AID. */
bool registry_find(bytes_t registry, bytes_t aid, struct registry_entry *entry);
bool registry_find_number(bytes_t registry, unsigned number, struct registry_entry *entry);
/* Finds the instance with PRIVILEGE_CARD_RESET. */
bool registry_find_default(bytes_t registry, struct registry_entry *entry);
/* Returns the card memory that the load files take, and that the instances have reserved. */
uint64_t registry_memory(bytes_t registry);
/* Returns whether a list that has each AID after its length has this one. */
bool aid_list_has(bytes_t list, bytes_t aid);
/* Fails if an entry is malformed, or two have the same AID or number. */
bool registry_check(bytes_t registry, struct vusim_error *error);

/* Returns a size that registry_put does not exceed. */
size_t registry_entry_size(const struct registry_entry *entry);
void registry_put(struct vusim_buffer *out, const struct registry_entry *entry);
/* Copies a registry, with `entry` in the place of the one with `aid`, or else at the end. An
 * `entry` of NULL only leaves that one out. */
void registry_rewrite(bytes_t rest, bytes_t aid, const struct registry_entry *entry,
                      struct vusim_buffer *out);

/* Gives the first 16 bytes in hex, for a message. The text lasts until the enclosing block ends. */
#define AID_TEXT(aid) aid_text(aid, (char[2 * REGISTRY_AID_SIZE_MAX + 1]){0})
const char *aid_text(bytes_t aid, char text[2 * REGISTRY_AID_SIZE_MAX + 1]);

static inline bool state_is_selectable(uint8_t life_cycle)
{
    return (life_cycle & (STATE_LOCKED | STATE_SELECTABLE)) == STATE_SELECTABLE;
}

static inline bool is_aid(bytes_t bytes)
{
    return bytes.len >= REGISTRY_AID_SIZE_MIN && bytes.len <= REGISTRY_AID_SIZE_MAX;
}

#endif
