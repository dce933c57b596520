/*
 * This file has the ARA-M's GET DATA and STORE DATA (Secure Element Access Control v1.1, §4.1 and
 * §5.1).
 */
#include "applets/ara_m/ara_m.h"

#include <openssl/rand.h>

#include "apdu/status.h"
#include "apdu/tlv.h"
#include "applets/ara_m/rules.h"
#include "privileged/secure_channel.h"

#define OBJECT_LOCKED "ara_m.locked"

enum {
    COMMAND_CAPACITY = 512, /* of the blocks of one STORE DATA command */
    RESPONSE_HEADER_MAX = 5,
    VERSION_SIZE = 3,
};

/* P1 and P2 of GET DATA, and the tags of its responses (tables 4-2 to 4-5 and 6-10 to 6-12) */
enum {
    TAG_ALL = 0xFF40,
    TAG_SPECIFIC = 0xFF50,
    TAG_NEXT = 0xFF60,
    TAG_REFRESH = 0xDF20,
    TAG_CONFIG = 0xDF21,
    TAG_DEVICE_CONFIG = 0xE4,
    TAG_ARA_M_CONFIG = 0xE5,
    TAG_VERSION = 0xE6,
};

/* STORE DATA (table 5-1). The lock is sysmocom's addition. */
enum {
    P1_LAST_BLOCK = 0x80,
    P1_BER_TLV = 0x10,
    P1_RESPONSE_EXPECTED = 0x01,

    TAG_STORE = 0xF0,
    TAG_DELETE = 0xF1,
    TAG_UPDATE_REFRESH = 0xF2,
    TAG_FIRST_UNSUPPORTED = 0xF3,
    TAG_LAST_UNSUPPORTED = 0xF8,
    TAG_LOCK = 0xA1,
    TAG_UNLOCK = 0xA2,

    SW_OBJECT_NOT_SUPPORTED = SW_INCOMPATIBLE_STRUCTURE,
    SW_RULES_UPDATED = SW_DATA_INVALIDATED,
};

/* A response that is a part of the rules under a tag, of which `sent` bytes have gone out */
struct reading {
    uint32_t tag; /* 0 if nothing is left */
    size_t offset, len, sent;
    uint64_t refresh_tag;
};

struct writing {
    uint8_t next_block;
    size_t len;
    uint8_t data[COMMAND_CAPACITY];
};

/* The runtime does not undo changes to this, so a command makes them last. */
struct session {
    struct reading reading;
    struct writing writing;
};

static uint64_t refresh_tag(const vusim_channel *channel)
{
    return bytes_to_number(vusim_object_read(channel, OBJECT_ARA_M_REFRESH_TAG));
}

static vusim_sw send_block(vusim_channel *channel, const struct vusim_command *cmd,
                           struct reading reading, struct vusim_buffer *rsp)
{
    uint8_t room[RESPONSE_HEADER_MAX + ARA_M_RULES_CAPACITY];
    struct vusim_buffer whole = BUFFER_OF(room);
    bytes_t rules = vusim_object_read(channel, OBJECT_ARA_M_RULES);
    tlv_put(&whole, reading.tag, bytes_slice(rules, reading.offset, reading.len));
    buffer_put(rsp, bytes_slice(buffer_bytes(&whole), reading.sent, cmd->le));

    reading.sent += rsp->len;
    struct session *session = vusim_transient(channel);
    if (vusim_le_suits(channel, rsp->len))
        session->reading = reading.sent < whole.len ? reading : (struct reading){0};
    return SW_OK;
}

static vusim_sw get_all(vusim_channel *channel, const struct vusim_command *cmd,
                        struct vusim_buffer *rsp)
{
    struct reading all = {.tag = TAG_ALL, .len = SIZE_MAX, .refresh_tag = refresh_tag(channel)};
    return send_block(channel, cmd, all, rsp);
}

static vusim_sw get_specific(vusim_channel *channel, const struct vusim_command *cmd,
                             struct vusim_buffer *rsp)
{
    bytes_t rules = vusim_object_read(channel, OBJECT_ARA_M_RULES);
    bytes_t ar_do;
    if (cmd->data.len == 0)
        return SW_WRONG_LENGTH;
    vusim_sw sw = ara_rules_find(rules, cmd->data, &ar_do);
    if (sw != SW_OK)
        return sw;
    struct reading specific = {
        .tag = TAG_SPECIFIC,
        .offset = (size_t)(ar_do.data - rules.data),
        .len = ar_do.len,
        .refresh_tag = refresh_tag(channel),
    };
    return send_block(channel, cmd, specific, rsp);
}

static vusim_sw get_next(vusim_channel *channel, const struct vusim_command *cmd,
                         struct vusim_buffer *rsp)
{
    const struct session *session = vusim_transient(channel);
    if (session->reading.tag == 0)
        return SW_DATA_NOT_FOUND;
    if (session->reading.refresh_tag != refresh_tag(channel))
        return SW_RULES_UPDATED;
    return send_block(channel, cmd, session->reading, rsp);
}

static vusim_sw get_refresh_tag(vusim_channel *channel, const struct vusim_command *cmd,
                                struct vusim_buffer *rsp)
{
    tlv_put_number(rsp, TAG_REFRESH, refresh_tag(channel), ARA_M_REFRESH_TAG_SIZE);
    return SW_OK;
}

static bool is_device_config(bytes_t data)
{
    return tlv_unwrap(data, TAG_DEVICE_CONFIG, &data) && tlv_unwrap(data, TAG_VERSION, &data) &&
           data.len == VERSION_SIZE;
}

static vusim_sw get_config(vusim_channel *channel, const struct vusim_command *cmd,
                           struct vusim_buffer *rsp)
{
    if (cmd->data.len > 0 && !is_device_config(cmd->data))
        return SW_INCORRECT_DATA;
    size_t response = tlv_begin(rsp, TAG_CONFIG);
    tlv_put(rsp, TAG_ARA_M_CONFIG, BYTES(TAG_VERSION, VERSION_SIZE, 1, 1, 0));
    tlv_end(rsp, response);
    return SW_OK;
}

static vusim_sw get_data(vusim_channel *channel, const struct vusim_command *cmd,
                         struct vusim_buffer *rsp)
{
    static const struct {
        uint16_t tag;
        bool takes_data;
        vusim_process *get;
    } forms[] = {
        {TAG_ALL, false, get_all},      {TAG_SPECIFIC, true, get_specific},
        {TAG_NEXT, false, get_next},    {TAG_REFRESH, false, get_refresh_tag},
        {TAG_CONFIG, true, get_config},
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        if (forms[i].tag == (cmd->p1 << 8 | cmd->p2))
            return cmd->data.len > 0 && !forms[i].takes_data ? SW_WRONG_LENGTH
                                                             : forms[i].get(channel, cmd, rsp);
    return SW_INCORRECT_P1_P2;
}

/* Random, so that a phone does not take one card's rules for those of another. */
static vusim_sw update_refresh_tag(vusim_channel *channel)
{
    uint8_t tag[ARA_M_REFRESH_TAG_SIZE];
    if (RAND_bytes(tag, sizeof tag) != 1)
        return SW_TECHNICAL_PROBLEM;
    return vusim_object_write(channel, OBJECT_ARA_M_REFRESH_TAG, BYTES_OF(tag));
}

static vusim_sw change_rules(vusim_channel *channel, struct tlv command)
{
    uint8_t room[ARA_M_RULES_CAPACITY];
    struct vusim_buffer changed = BUFFER_OF(room);
    bytes_t rules = vusim_object_read(channel, OBJECT_ARA_M_RULES);
    vusim_sw sw = command.tag == TAG_STORE ? ara_rules_add(rules, command.value, &changed)
                                           : ara_rules_delete(rules, command.value, &changed);
    if (sw != SW_OK)
        return sw;
    if (changed.overflow)
        return SW_NOT_ENOUGH_MEMORY;
    sw = vusim_object_write(channel, OBJECT_ARA_M_RULES, buffer_bytes(&changed));
    return sw == SW_OK ? update_refresh_tag(channel) : sw;
}

/* Returns whether the command came through a secure channel: its own, or that of the ISD. */
static bool is_authenticated(const vusim_channel *channel)
{
    return vusim_security_level(channel) & VUSIM_AUTHENTICATED;
}

/* ADM1 may stand in for the secure channel that a physical card asks for. */
static vusim_sw unlock(vusim_channel *channel)
{
    struct vusim_pin_status adm;
    if (!is_authenticated(channel) &&
        (vusim_pin_status(channel, VUSIM_ADM1, &adm) != SW_OK || !adm.satisfied))
        return REFUSE(channel, SW_SECURITY_NOT_SATISFIED,
                      "unlocking the ARA-M needs a secure channel or ADM1");
    return vusim_object_write(channel, OBJECT_LOCKED, NO_BYTES);
}

static vusim_sw execute(vusim_channel *channel, bytes_t data)
{
    if (bytes_equal(data, BYTES(TAG_UNLOCK)))
        return unlock(channel);
    if (vusim_object_read(channel, OBJECT_LOCKED).len > 0 && !is_authenticated(channel))
        return REFUSE(channel, SW_SECURITY_NOT_SATISFIED,
                      "the ARA-M is locked, so STORE DATA needs a secure channel");
    if (bytes_equal(data, BYTES(TAG_LOCK)))
        return vusim_object_write(channel, OBJECT_LOCKED, BYTES(1));

    struct tlv command;
    if (!tlv_next(&data, &command) || data.len > 0)
        return SW_INCORRECT_DATA;
    if (command.tag == TAG_STORE || command.tag == TAG_DELETE)
        return change_rules(channel, command);
    if (command.tag == TAG_UPDATE_REFRESH && command.value.len == 0)
        return update_refresh_tag(channel);
    return command.tag >= TAG_FIRST_UNSUPPORTED && command.tag <= TAG_LAST_UNSUPPORTED
               ? SW_OBJECT_NOT_SUPPORTED
               : SW_INCORRECT_DATA;
}

static bool has_whole_object(bytes_t data)
{
    struct tlv object;
    return tlv_next(&data, &object);
}

/* P2 numbers the blocks. A command takes effect once it is whole, and block 0 starts anew. */
static vusim_sw store_data(vusim_channel *channel, const struct vusim_command *cmd,
                           struct vusim_buffer *rsp)
{
    struct session *session = vusim_transient(channel);
    struct writing writing = cmd->p2 == 0 ? (struct writing){0} : session->writing;
    bool last = cmd->p1 & P1_LAST_BLOCK;
    unsigned structure = cmd->p1 & ~(unsigned)(P1_LAST_BLOCK | P1_RESPONSE_EXPECTED);
    /* A host that writes through the domain need not say how its data is structured. */
    if ((structure != P1_BER_TLV && !(structure == 0 && is_authenticated(channel))) ||
        cmd->p2 != writing.next_block)
        return SW_INCORRECT_P1_P2;
    if (cmd->data.len == 0)
        return SW_WRONG_LENGTH;

    struct vusim_buffer command = BUFFER_OF(writing.data);
    command.len = writing.len;
    buffer_put(&command, cmd->data);
    if (command.overflow)
        return SW_NOT_ENOUGH_MEMORY;
    bool whole = last || has_whole_object(buffer_bytes(&command));
    vusim_sw sw = whole ? execute(channel, buffer_bytes(&command)) : SW_OK;
    if (sw != SW_OK)
        return sw;

    writing.len = whole ? 0 : command.len;
    writing.next_block = last ? 0 : (uint8_t)(cmd->p2 + 1);
    session->writing = writing;
    return SW_OK;
}

static vusim_sw install(vusim_channel *channel)
{
    bytes_t rules = vusim_object_read(channel, OBJECT_ARA_M_RULES);
    return rules.len <= ARA_M_RULES_CAPACITY && ara_rules_are_valid(rules) ? SW_OK
                                                                           : SW_DATA_INVALIDATED;
}

static const struct vusim_instruction instructions[] = {
    {VUSIM_CLASS_UICC, 0xCA, VUSIM_CASE_4, VUSIM_NO_SECRET, "GET DATA", get_data},
    {VUSIM_CLASS_UICC, 0xE2, VUSIM_CASE_3, VUSIM_NO_SECRET, "STORE DATA", store_data},
    {0},
};

static const uint8_t aid[] = {0xA0, 0x00, 0x00, 0x01, 0x51, 0x41, 0x43, 0x4C, 0x00};

const struct vusim_applet ara_m_applet = {
    .name = "ARA-M",
    .kind = VUSIM_APPLET_PLAIN,
    .aid = {aid, sizeof aid},
    .instructions = instructions,
    .transient_size = sizeof(struct session),
    .install = install,
    .uses_secure_channel = true,
};
