/*
 * This module reads and writes the messages of the card application toolkit (TS 102 223, TS 31.111
 * and TS 101 220 §7). The spans that it returns point into the caller's bytes.
 */
#ifndef APDU_CAT_H
#define APDU_CAT_H

#include "apdu/tlv.h"

enum {
    CAT_COMMAND_SIZE_MAX = 255, /* The longest command that 91xx can announce */
    CAT_TIMER_COUNT = 8,
};

/* BER-TLV tags (TS 101 220 table 7.17) */
enum {
    CAT_PROACTIVE_COMMAND = 0xD0,
    CAT_SMS_PP_DOWNLOAD = 0xD1,
    CAT_MENU_SELECTION = 0xD3,
    CAT_EVENT_DOWNLOAD = 0xD6,
    CAT_TIMER_EXPIRATION = 0xD7,
};

/* COMPREHENSION-TLV tags (table 7.23) */
enum {
    CAT_COMMAND_DETAILS = 0x01,
    CAT_DEVICE_IDENTITIES = 0x02,
    CAT_RESULT = 0x03,
    CAT_DURATION = 0x04,
    CAT_ALPHA_IDENTIFIER = 0x05,
    CAT_ADDRESS = 0x06,
    CAT_SMS_TPDU = 0x0B,
    CAT_TEXT_STRING = 0x0D,
    CAT_ITEM = 0x0F,
    CAT_ITEM_IDENTIFIER = 0x10,
    CAT_RESPONSE_LENGTH = 0x11,
    CAT_FILE_LIST = 0x12,
    CAT_HELP_REQUEST = 0x15,
    CAT_DEFAULT_TEXT = 0x17,
    CAT_EVENT_LIST = 0x19,
    CAT_TIMER_IDENTIFIER = 0x24,
    CAT_TIMER_VALUE = 0x25,
    CAT_AID = 0x2F,
    CAT_PLMNS_WITH_ACCESS = 0x72,
    CAT_PLMNS = 0x79,

    CAT_REQUIRED = 0x80, /* This bit marks a tag that the receiver has to understand. */
};

/* Types of command (TS 102 223 §9.4) */
enum {
    CAT_REFRESH = 0x01,
    CAT_MORE_TIME = 0x02,
    CAT_POLL_INTERVAL = 0x03,
    CAT_POLLING_OFF = 0x04,
    CAT_SET_UP_EVENT_LIST = 0x05,
    CAT_SEND_SHORT_MESSAGE = 0x13,
    CAT_DISPLAY_TEXT = 0x21,
    CAT_GET_INPUT = 0x23,
    CAT_SELECT_ITEM = 0x24,
    CAT_SET_UP_MENU = 0x25,
    CAT_PROVIDE_LOCAL_INFORMATION = 0x26,
    CAT_TIMER_MANAGEMENT = 0x27,
};

/* Qualifiers of TIMER MANAGEMENT (§8.6) */
enum {
    CAT_TIMER_START,
    CAT_TIMER_STOP,
    CAT_TIMER_READ,
};

/* Qualifiers of REFRESH (§8.6) */
enum {
    CAT_INIT_AND_FULL_FILE_CHANGE,
    CAT_FILE_CHANGE,
    CAT_INIT_AND_FILE_CHANGE,
    CAT_INIT,
    CAT_UICC_RESET,
    CAT_APPLICATION_RESET,
    CAT_SESSION_RESET,
    CAT_STEERING_OF_ROAMING,
    CAT_STEERING_OF_ROAMING_WLAN,
    CAT_PROFILE_STATE_CHANGE,
    CAT_APPLICATION_UPDATE,
};

enum {
    CAT_HIDDEN_INPUT = 0x04, /* A bit in the qualifier of GET INPUT */
};

/* Codings of a text string (§8.15) */
enum {
    CAT_TEXT_PACKED = 0x00,
    CAT_TEXT_UNPACKED = 0x04,
    CAT_TEXT_UCS2 = 0x08,
};

/* Devices (§8.7) */
enum {
    CAT_DISPLAY = 0x02,
    CAT_UICC = 0x81,
    CAT_TERMINAL = 0x82,
    CAT_NETWORK = 0x83,
};

/* General results (§8.12) */
enum {
    CAT_PERFORMED = 0x00,
    CAT_ENDED_BY_USER = 0x10, /* Lower results say that the command was carried out. */
    CAT_BACKWARD_MOVE = 0x11,
    CAT_TERMINAL_UNABLE = 0x20,
    CAT_TIMER_CONTRADICTION = 0x24, /* The command does not suit the timer's state. */
    CAT_BEYOND_CAPABILITIES = 0x30,
    CAT_DATA_NOT_UNDERSTOOD = 0x32,
};

/*
 * These work like tlv_next and tlv_find, but on COMPREHENSION-TLV. The tags that they return and
 * compare are without CAT_REQUIRED.
 */
bool cat_next(bytes_t *rest, struct tlv *object);
bool cat_find(bytes_t objects, uint32_t tag, bytes_t *value);
/* Returns whether `objects` consists of complete objects, with nothing left over. */
bool cat_is_whole(bytes_t objects);

/* This is a proactive command, or the terminal's response to one. */
struct cat_message {
    uint8_t number, type, qualifier;
    uint8_t result;  /* The general result, in a response only */
    bytes_t objects; /* All data objects, including the command details */
};

/*
 * These return false if the message is malformed. Of a proactive command's objects only the command
 * details are checked, so it may hold any other bytes.
 */
bool cat_read_command(bytes_t bytes, struct cat_message *command);
bool cat_read_response(bytes_t bytes, struct cat_message *response);
bool cat_read_envelope(bytes_t bytes, struct tlv *envelope);

/*
 * Writes a proactive command's tag, details and device identities. The caller then writes its other
 * objects, and passes the result to tlv_end.
 */
size_t cat_begin_command(struct vusim_buffer *out, uint8_t type, uint8_t qualifier,
                         uint8_t destination);

#endif
