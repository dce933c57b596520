/*
 * This module lists the facilities that a card can ask of a terminal, with their names and their
 * bits in TERMINAL PROFILE. Here a "profile" is the data of that command.
 */
#ifndef APDU_CAT_FACILITIES_H
#define APDU_CAT_FACILITIES_H

#include "apdu/cat.h"

enum {
    CAT_PROFILE_SIZE = 39, /* The number of bytes that the standard defines */
};

struct cat_facility {
    const char *name; /* A NULL name ends a table. */
    uint8_t code;
    /*
     * These count from 1, as in TS 102 223 §5.2. They are 0 if the facility has no bit of its own.
     */
    uint8_t byte, bit;
};

extern const struct cat_facility cat_commands[];
extern const struct cat_facility cat_events[];

/* Returns the table's row for `code`, or NULL if it has none. */
const struct cat_facility *cat_facility(const struct cat_facility *table, uint8_t code);

/* Returns the table of qualifiers for a type of command, or NULL if they have no names. */
const struct cat_facility *cat_qualifiers(uint8_t type);

bool cat_offers_commands(bytes_t profile);

/*
 * Returns the name of the first facility that the command needs and the profile does not offer, or
 * NULL if nothing is missing.
 */
const char *cat_missing_facility(bytes_t profile, const struct cat_message *command);

/*
 * Fills a profile that offers every command, qualifier and event of the tables, and also menus,
 * downloads and UCS2. Returns the profile's length.
 */
size_t cat_offer_everything(uint8_t profile[CAT_PROFILE_SIZE]);

#endif
