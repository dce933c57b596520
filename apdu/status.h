/* This module names and classifies status words (TS 102 221 §10.2.1 and TS 31.102 §7.3.1). */
#ifndef APDU_STATUS_H
#define APDU_STATUS_H

#include "apdu/bytes.h"

enum {
    SW_OK = VUSIM_SW_OK,
    SW_MORE_DATA = 0x6100, /* SW2 is a length. */
    SW_WARNING = 0x6200,
    SW_END_REACHED = 0x6282,
    SW_FILE_DEACTIVATED = 0x6283,
    SW_FILE_TERMINATED = 0x6285,
    SW_MORE_BLOCKS_AVAILABLE = 0x62F1,
    SW_TRIES_LEFT = VUSIM_SW_TRIES_LEFT, /* The last nibble is a count. */
    SW_MORE_BLOCKS_EXPECTED = 0x63F1,
    SW_MEMORY_UNCHANGED = 0x6400,
    SW_MEMORY_PROBLEM = VUSIM_SW_MEMORY_PROBLEM,
    SW_WRONG_LENGTH = VUSIM_SW_WRONG_LENGTH,
    SW_CHANNEL_NOT_SUPPORTED = 0x6881,
    SW_SECURE_MESSAGING_NOT_SUPPORTED = 0x6882,
    SW_INCOMPATIBLE_STRUCTURE = 0x6981,
    SW_SECURITY_NOT_SATISFIED = VUSIM_SW_SECURITY_NOT_SATISFIED,
    SW_BLOCKED = VUSIM_SW_BLOCKED,
    SW_DATA_INVALIDATED = VUSIM_SW_DATA_INVALIDATED,
    SW_CONDITIONS_NOT_SATISFIED = VUSIM_SW_CONDITIONS_NOT_SATISFIED,
    SW_NO_EF_SELECTED = 0x6986,
    SW_INCORRECT_DATA = VUSIM_SW_INCORRECT_DATA,
    SW_FUNCTION_NOT_SUPPORTED = VUSIM_SW_FUNCTION_NOT_SUPPORTED,
    SW_FILE_NOT_FOUND = VUSIM_SW_FILE_NOT_FOUND,
    SW_RECORD_NOT_FOUND = VUSIM_SW_RECORD_NOT_FOUND,
    SW_NOT_ENOUGH_MEMORY = VUSIM_SW_NOT_ENOUGH_MEMORY,
    SW_INCORRECT_P1_P2 = VUSIM_SW_INCORRECT_P1_P2,
    SW_LC_INCONSISTENT = 0x6A87,
    SW_DATA_NOT_FOUND = VUSIM_SW_DATA_NOT_FOUND,
    SW_FILE_EXISTS = 0x6A89,
    SW_DF_NAME_EXISTS = 0x6A8A,
    SW_WRONG_PARAMETERS = 0x6B00,
    SW_WRONG_LE = 0x6C00, /* SW2 is a length. */
    SW_INS_NOT_SUPPORTED = VUSIM_SW_INS_NOT_SUPPORTED,
    SW_CLASS_NOT_SUPPORTED = VUSIM_SW_CLASS_NOT_SUPPORTED,
    SW_TECHNICAL_PROBLEM = VUSIM_SW_TECHNICAL_PROBLEM,
    SW_COMMAND_PENDING = 0x9100, /* SW2 is a length. */
    SW_TOOLKIT_BUSY = VUSIM_SW_TOOLKIT_BUSY,
    SW_MAX_VALUE_REACHED = 0x9850,
    SW_INCORRECT_MAC = 0x9862,
    SW_CONTEXT_NOT_SUPPORTED = 0x9864,
    SW_NO_MEMORY_FOR_KEY = 0x9866,

    /* The rest are a GSM SIM's (TS 51.011 §9.4). */
    SW_GSM_MEMORY_PROBLEM = 0x9240,
    SW_GSM_NO_EF_SELECTED = 0x9400,
    SW_GSM_OUT_OF_RANGE = 0x9402,
    SW_GSM_NOT_FOUND = 0x9404,
    SW_GSM_INCONSISTENT_FILE = 0x9408,
    SW_GSM_NO_CHV = 0x9802,
    SW_GSM_ACCESS_DENIED = 0x9804,
    SW_GSM_CHV_STATUS = 0x9808,
    SW_GSM_INVALIDATION_STATUS = 0x9810,
    SW_GSM_BLOCKED = 0x9840,
    SW_GSM_DOWNLOAD_ERROR = 0x9E00, /* SW2 is a length. */
    SW_GSM_MORE_DATA = 0x9F00,      /* SW2 is a length. */
};

enum {
    SW_SIZE = 2,
    SW1_MASK = 0xFF00,
};

/* Returns `sw` with a length or a count in SW2. A length of 256 is written as 00. */
static inline vusim_sw sw_with(vusim_sw sw, size_t number)
{
    return (vusim_sw)(sw | (number & 0xFF));
}

/* Returns whether the card refused the command. A warning is not a refusal. */
static inline bool sw_is_error(vusim_sw sw)
{
    if (sw == SW_OK)
        return false;
    switch (sw >> 8) {
    case 0x61:
    case 0x62:
    case 0x63:
    case 0x90:
    case 0x91:
    case 0x9E:
    case 0x9F:
        return false;
    default:
        return true;
    }
}

static inline bool sw_is_write_failure(vusim_sw sw)
{
    return sw == SW_MEMORY_PROBLEM || sw == SW_MEMORY_UNCHANGED || sw == SW_GSM_MEMORY_PROBLEM;
}

/* Returns whether a card can send `sw`: SW1 is 6X or 9X, but not 60 (ISO/IEC 7816-3 §10.3.3). */
bool sw_is_valid(vusim_sw sw);

const char *sw_name(vusim_sw sw);

/* These two split a response APDU, which must be long enough to have a status word. */
static inline bytes_t response_data(bytes_t response)
{
    return bytes_slice(response, 0, response.len - SW_SIZE);
}

static inline vusim_sw response_sw(bytes_t response)
{
    return (vusim_sw)bytes_to_number(bytes_from(response, response.len - SW_SIZE));
}

#endif
