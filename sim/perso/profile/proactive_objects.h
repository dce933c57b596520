/* Each key of a proactive command gives data objects of TS 102 223 §8, which this module encodes.
 */
#ifndef PERSO_PROFILE_PROACTIVE_OBJECTS_H
#define PERSO_PROFILE_PROACTIVE_OBJECTS_H

#include "apdu/cat.h"
#include "perso/profile/profile.h"

struct draft {
    const struct profile *profile;
    struct node map;
    uint8_t type, qualifier;
    struct vusim_buffer objects; /* that follow the device identities */
    bytes_t aid;                 /* of the application whose files were named */
};

struct parameter;

/* `value` has no `json` for a key that is absent. */
typedef bool parameter_writer(struct draft *draft, const struct parameter *parameter,
                              struct node value, struct vusim_error *error);

enum presence {
    OPTIONAL,
    REQUIRED,
    DEFAULTED, /* the writer is called either way */
};

struct parameter {
    const char *name;
    parameter_writer *write;
    uint8_t code; /* a tag, or bits of the qualifier */
    enum presence presence;
};

parameter_writer write_qualifier, write_named_qualifier, write_flag, write_unless_flag;
parameter_writer write_hex, write_alpha, write_text, write_items, write_response_length,
    write_duration, write_events, write_files, write_aid, write_plmns, write_address, write_message;

#endif
