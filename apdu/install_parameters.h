/*
 * This module reads the install parameters field of INSTALL (Card Specification 2.3.1 §11.5.2.3.7
 * and TS 102 226 §8.2.1.3.2). What it returns points into the caller's bytes.
 */
#ifndef APDU_INSTALL_PARAMETERS_H
#define APDU_INSTALL_PARAMETERS_H

#include "apdu/bytes.h"

enum {
    INSTALL_TAG_APPLICATION = 0xC9,
    INSTALL_TAG_SYSTEM = 0xEF,
    INSTALL_TAG_SIM_TOOLKIT = 0xCA, /* within EF */
    INSTALL_TAG_UICC = 0xEA,
    INSTALL_TAG_UICC_TOOLKIT = 0x80, /* within EA */
    INSTALL_TAG_UICC_ACCESS = 0x81,  /* within EA */

    /* These amounts of memory are within EF. The first two are minimums in load parameters. */
    INSTALL_TAG_VOLATILE_QUOTA = 0xC7,
    INSTALL_TAG_QUOTA = 0xC8,
    INSTALL_TAG_VOLATILE_RESERVED = 0xD7,
    INSTALL_TAG_RESERVED = 0xD8,

    INSTALL_FIELD_SIZE_MAX = 2048,
    MENU_PLACE_SIZE = 2,
    MENU_FIRST_CARD_ID = 0x80, /* The card gives out the item identifiers from this one on. */
    INSTALL_TAR_SIZE = 3,
};

struct toolkit_parameters {
    uint8_t priority;                                               /* 01 is the highest. */
    uint8_t timer_count, text_length, channel_count, service_count; /* The most that it may have */
    bytes_t
        menu; /* For each entry, its position and its identifier; 00 leaves either to the card */
    uint8_t minimum_spi; /* The lowest SPI1 that a packet for the instance may have */
    bytes_t tars;
};

struct install_parameters {
    bytes_t application; /* The value of C9, which is the applet's own */
    bytes_t system;      /* The value of EF */
    bytes_t uicc;        /* The value of EA */
    bytes_t sim_access_domain;
    bool has_toolkit; /* It is in either EA or CA. */
    struct toolkit_parameters toolkit;
};

/* An empty field is valid. The error names the object and the field that is at fault. */
bool install_parameters_read(bytes_t field, struct install_parameters *parameters,
                             struct vusim_error *error);

/*
 * Returns the TARs of an instance, end to end. One with toolkit parameters but no TAR among them
 * has the TAR in its AID, if that is long enough (TS 101 220 §4.2).
 */
bytes_t install_parameters_tars(const struct install_parameters *parameters, bytes_t aid);

/* Returns an amount of memory from the system parameters of a field, or 0 if it has none. */
uint32_t install_parameters_amount(bytes_t field, uint32_t tag);

static inline bool is_memory_amount(bytes_t value)
{
    return value.len == sizeof(uint16_t) || value.len == sizeof(uint32_t);
}

#endif
