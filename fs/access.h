/* Access rules: TS 102 221 §9.2 and Annex E. */
#ifndef FS_ACCESS_H
#define FS_ACCESS_H

#include "fs/fs.h"
#include "fs/keys.h"

enum access_tag {
    TAG_ACCESS_MODE = 0x80, /* 81 to 8F describe a command: bits 4 to 1 for CLA, INS, P1, P2 */
    TAG_ACCESS_INSTRUCTION = 0x84,
    TAG_ALWAYS = 0x90,
    TAG_NEVER = 0x97,
    TAG_ANY_OF = 0xA0,
    TAG_AUTHENTICATION = 0xA4,
    TAG_ALL_OF = 0xAF,
};

enum {
    UNIVERSAL_ENVIRONMENT = 0x00, /* the universal PIN stands in for the application PIN */
    DEFAULT_ENVIRONMENT = 0x01,
};

struct access_request {
    enum vusim_access mode;
    const struct vusim_command *command;
    key_set satisfied;
    uint8_t environment; /* the SE ID (§9.3) */
};

/* A condition of an expanded rule: TAG_ALWAYS, TAG_NEVER, or a key reference to verify */
void access_put_condition(uint32_t condition, struct vusim_buffer *out);

/* A record of EF.ARR */
struct rule_reference {
    uint16_t id;
    unsigned record; /* 0 for none */
};

/* What a referenced security attribute names for this environment */
struct rule_reference access_reference(bytes_t attribute, uint8_t environment);

/* These take a rule in the compact or the expanded format, which is that of EF.ARR. */
bool access_rule_grants(enum fcp_tag format, bytes_t rule, const struct access_request *request);
key_set access_rule_keys(enum fcp_tag format, bytes_t rule);

/* Makes an expanded rule ask for the universal PIN wherever it asks for PIN1. */
void access_rule_make_universal(struct vusim_buffer *rule);

/* The one check. What cannot be found or understood grants nothing (§9.2.0).
 * Through a link, both its own rule and the original's must grant, unless the link alone is to
 * be deactivated or activated. */
bool access_granted(const vusim_file *file, const struct access_request *request);

#endif
