/*
 * This module says which application has a TAR (TS 101 220 §6). The TARs of remote file and applet
 * management are in a table, which is one object of the card; docs/reference/card-file.md gives its
 * layout. Those of instances are in their install parameters. What is read points into the caller's
 * bytes.
 */
#ifndef APDU_TARS_H
#define APDU_TARS_H

#include "apdu/gp_registry.h"

/* A card without this object has the default table. */
#define OBJECT_TARS "ota.tars"
/* This is the object's value for a table without entries. */
#define NO_TARS BYTES(0)

enum {
    TAR_SIZE = 3,
    TAR_COUNT_MAX = 32,
    TAR_ENTRY_SIZE_MAX = 22 + REGISTRY_AID_SIZE_MAX,
    TARS_SIZE_MAX = TAR_COUNT_MAX * TAR_ENTRY_SIZE_MAX,
};

/* These are the default table's TARs, from TS 101 220 Annex D. */
enum {
    TAR_ISD = 0x000000,
    TAR_UICC = 0xB00000,
    TAR_USIM = 0xB00001,
    TAR_SIM = 0xB00010,
    TAR_USIM_SYSMOCOM = 0xB00011, /* sysmocom's cards have it, in the range for the SIM. */
    TAR_ISIM = 0xB00141,          /* The GSMA's TS.48 has it, in the range for ADFs. */
};

/* The values are stored in the card file. */
enum tar_application {
    TAR_FOR_ISD = 1, /* Remote applet management */
    TAR_FOR_MF,
    TAR_FOR_SIM, /* The MF, but only if the card has DF.GSM */
    TAR_FOR_USIM,
    TAR_FOR_ISIM,
    TAR_FOR_AID, /* The ADF that the entry names */
};

/*
 * An access domain (TS 102 226 §8.2.1.3.2.5) is kept as a number. Its top byte is the access domain
 * parameter, and the other three are the data of the UICC access mechanism, or zeros.
 */
#define ACCESS_DOMAIN_FULL UINT32_C(0x00000000)
#define ACCESS_DOMAIN_BY_KEYS UINT32_C(0x02000000)
#define ACCESS_DOMAIN_NONE UINT32_C(0xFF000000)

/* These convert an access domain from and to the standard's coding, of one byte or four. */
bool access_domain_read(bytes_t coded, uint32_t *domain);
void access_domain_put(struct vusim_buffer *out, uint32_t domain);

/* The administrative domains count for CREATE, DELETE and RESIZE FILE. */
enum tar_domain {
    TAR_DOMAIN_OWN,
    TAR_DOMAIN_OWN_ADMIN,
    TAR_DOMAIN_MF, /* These two count where the script of an ADF leaves that ADF. */
    TAR_DOMAIN_MF_ADMIN,
    TAR_DOMAIN_COUNT,
};

struct tar_entry {
    uint32_t tar;
    enum tar_application application;
    bool has_level; /* Without a level of its own, the TAR has the card's. */
    uint8_t level;  /* The minimum SPI1 */
    uint32_t domains[TAR_DOMAIN_COUNT];
    bytes_t aid; /* It is empty unless the application is TAR_FOR_AID. */
};

/* Returns the table of a card whose OBJECT_TARS has this value. */
bytes_t tars_table(bytes_t object);
/* Takes a table's next entry, by ascending TAR. Returns false at the end, and at a malformed one.
 */
bool tars_next(bytes_t *rest, struct tar_entry *entry);
bool tars_find(bytes_t table, uint32_t tar, struct tar_entry *entry);
void tars_put(struct vusim_buffer *out, const struct tar_entry *entry);

/* Finds the instance that has a TAR, and the minimum SPI1 of its packets. */
bool tars_find_instance(bytes_t registry, uint32_t tar, struct registry_entry *instance,
                        uint8_t *level);

#endif
