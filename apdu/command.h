/* This module parses command APDUs and their class bytes (TS 102 221 §10.1). */
#ifndef APDU_COMMAND_H
#define APDU_COMMAND_H

#include "apdu/bytes.h"

enum {
    HEADER_SIZE = 4,
    RESPONSE_DATA_MAX = 256,
    LONG_RESPONSE_MAX = 32 << 10, /* An applet may answer this much, in parts. */
    ANY_RESPONSE_MAX = 128 << 10, /* An eUICC's lists can be longer still. */
};

/* These are the instructions of table 10.5 that code outside their own applet refers to. */
enum {
    INS_DEACTIVATE_FILE = 0x04,
    INS_TERMINAL_PROFILE = 0x10,
    INS_FETCH = 0x12,
    INS_TERMINAL_RESPONSE = 0x14,
    INS_VERIFY_PIN = 0x20,
    INS_CHANGE_PIN = 0x24,
    INS_DISABLE_PIN = 0x26,
    INS_ENABLE_PIN = 0x28,
    INS_UNBLOCK_PIN = 0x2C,
    INS_INCREASE = 0x32,
    INS_ACTIVATE_FILE = 0x44,
    INS_MANAGE_CHANNEL = 0x70,
    INS_SUSPEND = 0x76,
    INS_GET_CHALLENGE = 0x84,
    INS_GET_IDENTITY = 0x78,
    INS_AUTHENTICATE = 0x88,
    INS_SEARCH_RECORD = 0xA2,
    INS_SELECT = 0xA4,
    INS_TERMINAL_CAPABILITY = 0xAA,
    INS_READ_BINARY = 0xB0,
    INS_READ_RECORD = 0xB2,
    INS_GET_RESPONSE = 0xC0,
    INS_ENVELOPE = 0xC2,
    INS_GET_DATA = 0xCA,
    INS_RETRIEVE_DATA = 0xCB,
    INS_RESIZE_FILE = 0xD4,
    INS_UPDATE_BINARY = 0xD6,
    INS_SET_DATA = 0xDB,
    INS_UPDATE_RECORD = 0xDC,
    INS_CREATE_FILE = 0xE0,
    INS_DELETE_FILE = 0xE4,
    INS_STATUS = 0xF2,
};

enum {
    P1_BY_AID = 0x04, /* P1 of SELECT */
    P1_RESUME = 0x01, /* P1 of SUSPEND UICC */
};

struct class_byte {
    enum vusim_class family;
    uint8_t channel;
    bool secure_messaging;
};

/*
 * Decodes a class byte of table 10.3 or 10.4a, and returns false for any other. Of the classes AX
 * it accepts only the A0 of TS 51.011, since no other has commands.
 */
static inline bool class_decode(uint8_t cla, struct class_byte *decoded)
{
    uint8_t high = cla & 0xF0;
    if (high == VUSIM_CLASS_ISO || high == VUSIM_CLASS_UICC || cla == VUSIM_CLASS_GSM)
        *decoded = (struct class_byte){high, cla & 0x03, cla & 0x0C};
    else if ((cla & 0x50) == 0x40)
        *decoded = (struct class_byte){cla & 0x80, (uint8_t)(4 + (cla & 0x0F)), cla & 0x20};
    else
        return false;
    return true;
}

/* Returns the channel of any class. Java Card finds it in those that TS 102 221 lacks as in the
 * others. */
uint8_t class_channel(uint8_t cla);
/* Returns `cla` recoded for `channel`. Class A0 has only the basic channel, and stays as it is. */
uint8_t class_on_channel(uint8_t cla, unsigned channel);

/*
 * Parses a short APDU, into which `cmd->data` then points. Returns false for any other bytes,
 * including an extended-length APDU.
 */
bool command_parse(bytes_t apdu, struct vusim_command *cmd);

/*
 * Returns whether a well-formed APDU suits an instruction of this case. T=0 cannot tell Lc from Le,
 * so P3 = 00 also stands for "no data".
 */
static inline bool command_fits_case(const struct vusim_command *cmd, enum vusim_case iso_case)
{
    if (cmd->data.len > 0)
        return iso_case == VUSIM_CASE_3 || iso_case == VUSIM_CASE_4;
    return cmd->le == RESPONSE_DATA_MAX || iso_case == VUSIM_CASE_2 || iso_case == VUSIM_CASE_4;
}

#endif
