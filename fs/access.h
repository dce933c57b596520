/* This module evaluates a file's access rules (TS 102 221 §9.2 and Annex E). */
#ifndef FS_ACCESS_H
#define FS_ACCESS_H

#include "fs/fs.h"
#include "fs/keys.h"

enum access_tag {
    /* Tags 81 to 8F describe a command instead. Their bits 4 to 1 stand for CLA, INS, P1 and P2. */
    TAG_ACCESS_MODE = 0x80,
    TAG_ACCESS_INSTRUCTION = 0x84,
    TAG_ALWAYS = 0x90,
    TAG_NEVER = 0x97,
    TAG_ANY_OF = 0xA0,
    TAG_AUTHENTICATION = 0xA4,
    TAG_ALL_OF = 0xAF,
};

enum {
    UNIVERSAL_ENVIRONMENT = 0x00, /* The universal PIN stands in for the application PIN. */
    DEFAULT_ENVIRONMENT = 0x01,
};

struct access_request {
    enum vusim_access mode;
    const struct vusim_command *command;
    key_set satisfied;
    uint8_t environment; /* The SE ID (§9.3) */
};

/*
 * Writes one condition of an expanded rule. `condition` is TAG_ALWAYS, TAG_NEVER, or the reference
 * of a key that must be verified.
 */
void access_put_condition(uint32_t condition, struct vusim_buffer *out);

/* A reference names a record of an EF.ARR, by the file's id and the record's number. */
struct rule_reference {
    uint16_t id;
    unsigned record; /* It is 0 if no record is named. */
};

/* Returns the record that a referenced security attribute names for this security environment. */
struct rule_reference access_reference(bytes_t attribute, uint8_t environment);

/*
 * These take a rule in the compact format or in the expanded one, which EF.ARR uses. The second
 * returns all keys that the rule mentions.
 */
bool access_rule_grants(enum fcp_tag format, bytes_t rule, const struct access_request *request);
key_set access_rule_keys(enum fcp_tag format, bytes_t rule);

/* Makes an expanded rule ask for the universal PIN wherever it asks for PIN1. */
void access_rule_make_universal(struct vusim_buffer *rule);

/*
 * Returns whether the file's rule grants the request. This is the card's only access check. A rule
 * that cannot be found or understood grants nothing (§9.2.0).
 *
 * A command through a link must satisfy both the link's rule and the original's. Deactivating or
 * activating a link concerns the link alone, and needs only its rule.
 */
bool access_granted(const vusim_file *file, const struct access_request *request);

#endif
