/*
 * This header describes the response that a GSM SIM gives to SELECT, which vusim calls the file's
 * GSM header (TS 51.011 §9.2.1 and §9.3).
 */
#ifndef APDU_GSM_HEADER_H
#define APDU_GSM_HEADER_H

#include "apdu/bytes.h"

/* These are offsets into the header. HEADER_OF_EF and HEADER_OF_DF are its lengths. */
enum {
    HEADER_FILE_SIZE = 2, /* A DF has its free memory in this place. */
    HEADER_ID = 4,
    HEADER_TYPE = 6,
    HEADER_DATA_LENGTH = 12,

    HEADER_INCREASE = 7, /* This and the next three are an EF's. */
    HEADER_STATUS = 11,
    HEADER_STRUCTURE = 13,
    HEADER_RECORD_LENGTH = 14,
    HEADER_OF_EF = 15,

    HEADER_CHARACTERISTICS = 13, /* This and the next four are a DF's. */
    HEADER_DF_COUNT = 14,
    HEADER_EF_COUNT = 15,
    HEADER_CODE_COUNT = 16,
    HEADER_CODES = 18,
    HEADER_OF_DF = 22,
};

enum {
    HEADER_TYPE_MF = 0x01,
    HEADER_TYPE_DF = 0x02,
    HEADER_TYPE_EF = 0x04,
    HEADER_TRANSPARENT = 0x00,
    HEADER_LINEAR = 0x01,
    HEADER_CYCLIC = 0x03,
    HEADER_NOT_INVALIDATED = 0x01,
    HEADER_USABLE_WHEN_INVALIDATED = 0x04,
    HEADER_CHV1_DISABLED = 0x80,
    HEADER_CODE_INITIALISED = 0x80,
    HEADER_CODE_TRIES = 0x0F,
};

/* These are the access levels of table 10. Those between CHV2 and NEVER are the issuer's. */
enum {
    LEVEL_ALWAYS = 0x0,
    LEVEL_CHV1 = 0x1,
    LEVEL_CHV2 = 0x2,
    LEVEL_NEVER = 0xF,
};

enum {
    /*
     * This tag is vusim's own. Within an FCP's proprietary information, it holds the GSM header of
     * the file from which the FCP was made.
     */
    TAG_GSM_HEADER = 0xDFD601,
};

/* A DF's header has the status of these keys, in this order, from HEADER_CODES on. */
static const uint16_t header_codes[] = {VUSIM_PIN1, VUSIM_PUK + VUSIM_PIN1, VUSIM_PIN2,
                                        VUSIM_PUK + VUSIM_PIN2};

/* This table says where an EF's header has the four bits of each access condition. */
static const struct header_condition {
    uint8_t offset, shift;
    enum vusim_access access;
    uint8_t ins;
} header_conditions[] = {
    {8, 4, VUSIM_ACCESS_READ, 0},
    {8, 0, VUSIM_ACCESS_UPDATE, 0},
    {9, 4, VUSIM_ACCESS_BY_INSTRUCTION, 0x32}, /* INCREASE */
    {10, 4, VUSIM_ACCESS_ACTIVATE, 0},
    {10, 0, VUSIM_ACCESS_DEACTIVATE, 0},
};

/*
 * Returns the level that the header sets for `condition`. Each of the issuer's levels is returned
 * as ADM1's key reference.
 */
static inline uint8_t header_level(const uint8_t *header, const struct header_condition *condition)
{
    uint8_t level = header[condition->offset] >> condition->shift & LEVEL_NEVER;
    return level <= LEVEL_CHV2 || level == LEVEL_NEVER ? level : VUSIM_ADM1;
}

#endif
