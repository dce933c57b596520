/*
 * This module codes an eUICC's list of profiles. "Profile" means vusim's YAML elsewhere, so the
 * code calls an eSIM profile an `isdp`, after the security domain that holds it (SGP.22).
 * docs/reference/card-file.md gives the layout. What is read points into the caller's bytes.
 */
#ifndef APDU_ISDP_H
#define APDU_ISDP_H

#include "apdu/tlv.h"

/* The objects with these prefixes belong to the eUICC itself, and stay when profiles switch. */
#define EUICC_PREFIX "euicc."
#define ISD_R_PREFIX "isd_r"

#define OBJECT_EID EUICC_PREFIX "eid" /* A card is an eUICC if it has this object. */
#define OBJECT_ISDPS EUICC_PREFIX "profiles"
#define OBJECT_ENABLED_ISDP EUICC_PREFIX "enabled"
#define OBJECT_WAITING_SWITCH EUICC_PREFIX "switch"
#define OBJECT_DISPLACED_ISDP EUICC_PREFIX "displaced"
#define OBJECT_NOTIFICATIONS EUICC_PREFIX "notifications"
#define OBJECT_LAST_NUMBER EUICC_PREFIX "sequence_number"
/* This object takes the place of the usual table. It has the tag A0, as in GetRAT's response. */
#define OBJECT_RAT EUICC_PREFIX "rat"
#define OBJECT_DEFAULT_DP_ADDRESS EUICC_PREFIX "default_dp_address"

enum {
    EID_SIZE = 16,
    ISDP_COUNT_MAX = 64,
    NO_ISDP = 0, /* This number stands for the bare eUICC, with no profile enabled. */
};

/* These are the tags of a ProfileInfo's members. */
enum {
    ISDP_TAG_INFO = 0xE3,
    ISDP_TAG_ICCID = 0x5A,
    ISDP_TAG_AID = 0x4F,
    ISDP_TAG_STATE = 0x9F70,
    ISDP_TAG_NICKNAME = 0x90,
    ISDP_TAG_PROVIDER = 0x91,
    ISDP_TAG_NAME = 0x92,
    ISDP_TAG_ICON_TYPE = 0x93,
    ISDP_TAG_ICON = 0x94,
    ISDP_TAG_CLASS = 0x95,
    ISDP_TAG_NOTIFICATIONS = 0xB6,
    ISDP_TAG_OWNER = 0xB7,
    ISDP_TAG_DP_DATA = 0xB8,
    ISDP_TAG_POLICY_RULES = 0x99,
    ISDP_TAG_ACCESS_RULES = 0xBF76,
    /* This member is the card's own: the key id of the CI under which the profile was loaded. */
    ISDP_TAG_CI = 0x81,
};

enum isdp_class {
    ISDP_TEST,
    ISDP_PROVISIONING,
    ISDP_OPERATIONAL,
};

/* These are the tags of a rules authorisation table, of its rules, and of their operators. */
enum {
    RAT_TAG_TABLE = 0xA0,
    RAT_TAG_RULES = 0x80,
    RAT_TAG_OPERATORS = 0xA1,
    RAT_TAG_FLAGS = 0x82,
    RAT_TAG_NETWORK = 0x80,
    RAT_TAG_GID1 = 0x81,
    RAT_TAG_GID2 = 0x82,
};

struct isdp {
    uint8_t number;     /* It is from 1 to ISDP_COUNT_MAX, and names the profile's image. */
    bytes_t info;       /* The members of its ProfileInfo, without the state */
    bytes_t iccid, aid; /* The values of those two members */
};

/* Takes the next profile, oldest first. Returns false at the end, and at a malformed entry. */
bool isdp_next(bytes_t *rest, struct isdp *isdp);
/* Finds the profile whose member `tag`, such as its ICCID, has this value. */
bool isdp_find(bytes_t list, uint32_t tag, bytes_t value, struct isdp *isdp);
bool isdp_find_number(bytes_t list, unsigned number, struct isdp *isdp);
/* `name` is an AID or an ICCID under its tag. An ICCID may lack the FF bytes at its end. */
bool isdp_is_named(const struct isdp *isdp, struct tlv name);
bool isdp_find_named(bytes_t list, struct tlv name, struct isdp *isdp);
/* Returns an `enum isdp_class`. A profile that states none is operational. */
unsigned isdp_class(const struct isdp *isdp);
/* Returns whether SGP.22 keeps this AID for the ISD-R, the ECASD or an ISD-P. */
bool aid_is_for_euicc(bytes_t aid);
/* Gives the lowest number that no profile has. Returns false if the list is full. */
bool isdp_free_number(bytes_t list, uint8_t *number);
/* Writes the lowest AID of an ISD-P that no profile has. The list must not be full. */
void isdp_put_free_aid(bytes_t list, struct vusim_buffer *out);

enum {
    ISDP_ENTRY_OVERHEAD = 8, /* The most that isdp_put writes besides `info` */
};

void isdp_put(struct vusim_buffer *out, unsigned number, bytes_t info);

#endif
