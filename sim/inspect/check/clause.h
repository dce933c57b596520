/* What the standards demand of a file, beyond the catalogue's id, structure, SFI and services. */
#ifndef INSPECT_CHECK_CLAUSE_H
#define INSPECT_CHECK_CLAUSE_H

#include "codec/services.h"

#define TS_31_102 "TS 31.102"

enum clause_flag {
    MANDATORY = 1 << 0,       /* wherever its DF is */
    OPTIONAL = 1 << 1,        /* even under its service */
    FIXED_LENGTH = 1 << 2,    /* the catalogue's */
    ANY_SFI = 1 << 3,         /* or none */
    NOT_IN_USIM_INI = 1 << 4, /* A relay node's USIM need not have it: TS 31.102 Annex L.1. */
    NOT_IN_NON_IMSI = 1 << 5, /* A USIM with the AID of Annex N has none. */
};

enum {
    ANY_PART = UINT8_MAX,
};

/* A table of these ends with NO_MORE. Numbers that are left out demand nothing. */
struct clause {
    const char *number, *name;
    unsigned flags;
    uint8_t min, step, max; /* the length of the file, or of a record */
    uint8_t with, unless;   /* it is needed only while the one service is on, and the other off */
    uint8_t part;           /* and while this one is on in its DF's own table */
    uint8_t switched_by[2]; /* services that work by deactivating it */
    uint8_t service;        /* in place of the catalogue's */
    uint16_t id;            /* of a file that the catalogue lacks */
};

#define CLAUSE(clause_number, ...)                                                                 \
    {                                                                                              \
        .number = (clause_number), __VA_ARGS__                                                     \
    }
#define NO_MORE                                                                                    \
    {                                                                                              \
        0                                                                                          \
    }

/* The clauses for one DF. A table of these ends with NO_MORE. */
struct chapter {
    const char *df; /* its path in the catalogue */
    const struct clause *clauses;
    const char *part_table; /* the DF's own service table */
    size_t part_offset;     /* of the services in it */
};

#define CHAPTER(path, ...)                                                                         \
    {                                                                                              \
        .df = (path), __VA_ARGS__                                                                  \
    }

struct application {
    const char *df, *standard;
    const char *table_name; /* NULL for the MF */
    enum service_table table;
    const struct chapter *chapters;
};

extern const struct application uicc_rules, sim_rules, usim_rules, isim_rules, gsm_rules;

/* The files whose ids EF.PBR gives */
extern const struct clause phone_book_clauses[];

#endif
