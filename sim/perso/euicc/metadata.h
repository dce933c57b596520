/* This module converts between an eSIM profile's metadata as users write it, and the members of its
 * ProfileInfo (SGP.22). docs/reference/euicc-profiles.md lists the keys. */
#ifndef PERSO_EUICC_METADATA_H
#define PERSO_EUICC_METADATA_H

#include "apdu/isdp.h"
#include "document/document.h"

/* This key has members in hex, for what no other key can say. */
#define KEY_OTHER_METADATA "other_metadata"

enum {
    METADATA_SIZE_MAX = 4096,
};

/* Returns the key at `index`, or NULL after the last. */
const char *metadata_key(size_t index);

/* Writes the members of `former`, each replaced by what the keys of `map` give for it. */
bool metadata_merge(bytes_t former, struct node map, struct vusim_buffer *out,
                    struct vusim_error *error);

/* Adds to `*map` the keys that give these members again, all but the ICCID. */
void metadata_describe(bytes_t info, json_t **map);

/* Writes a PprIds under this tag, or nothing if the value names no rule. */
bool policy_rules_read(struct node value, uint32_t tag, struct vusim_buffer *out,
                       struct vusim_error *error);
/* Writes the members of an OperatorId, from MCC-MNC[:GID1[:GID2]]. */
bool operator_read(const char *text, struct vusim_buffer *out, struct vusim_error *error);

/* Returns the name of the first event in a NotificationEvent, or an empty text. */
const char *notification_event_name(bytes_t bit_string);

/* Returns an ICCID's digits, without the padding. */
json_t *iccid_describe(bytes_t iccid);

#endif
