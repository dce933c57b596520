/*
 * This header lists the columns that a subscriber file may have, and records where one file has
 * them.
 */
#ifndef PERSO_IMPORT_SUBSCRIBER_COLUMNS_H
#define PERSO_IMPORT_SUBSCRIBER_COLUMNS_H

#include "perso/import/csv_rows.h"
#include "perso/profile/settings.h"

enum column {
    COLUMN_ICCID,
    COLUMN_IMSI,
    COLUMN_MCC,
    COLUMN_MNC,
    COLUMN_MNC_LENGTH,
    COLUMN_HPLMN,
    COLUMN_PLMN,
    COLUMN_MSISDN,
    COLUMN_SPN,
    COLUMN_NAME,
    COLUMN_ACC,
    COLUMN_ALGORITHM,
    COLUMN_ALGORITHM_2G,
    COLUMN_K,
    COLUMN_OP_TYPE,
    COLUMN_OP_OR_OPC,
    COLUMN_OPC,
    COLUMN_OP,
    COLUMN_TOPC,
    COLUMN_TOP,
    COLUMN_SQN,
    COLUMN_PIN1,
    COLUMN_PUK1,
    COLUMN_PIN2,
    COLUMN_PUK2,
    COLUMN_ADM1,
    COLUMN_ADM1_HEX,
    COLUMN_KIC1, /* There is a KIc, a KID and a KIK column for each key version. */
    COLUMN_KID1 = COLUMN_KIC1 + KEY_VERSION_COUNT,
    COLUMN_KIK1 = COLUMN_KID1 + KEY_VERSION_COUNT,
    COLUMN_COUNT = COLUMN_KIK1 + KEY_VERSION_COUNT,
};

#define NO_CELL SIZE_MAX
#define NO_HEADER "expected a header row with a column named IMSI or ICCID, as in IMSI,Ki,OPc"
#define NO_SUBSCRIBERS "the file has no subscriber below its header"

struct subscribers {
    struct csv csv;
    struct csv_row header; /* A file without a header gets the usual names, on line 0. */
    size_t cell_of[COLUMN_COUNT];
    size_t other_header_line; /* The line of a later header that differs, once it has been passed */
    bool is_vendors;          /* The header is the line var_Out of a vendor's file. */
    bool has_transport_key;   /* That file names a key under which its keys may be encrypted. */
};

/* Returns the setting of a column from COLUMN_KIC1 on, which is also its heading. */
static inline const char *ota_key_of_column(enum column column)
{
    return setting_key((enum setting)(SETTING_KIC1 + (column - COLUMN_KIC1)));
}

static inline bool subscribers_have(const struct subscribers *table, enum column column)
{
    return table->cell_of[column] != NO_CELL;
}

#endif
