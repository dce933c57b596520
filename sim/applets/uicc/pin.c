/*
 * This file has the commands that verify, change, disable, enable and unblock a PIN (TS 102 221).
 */
#include "applets/uicc/uicc.h"

#include "apdu/status.h"

enum {
    P1_REPLACE = 0x80,  /* table 11.16 */
    P2_RESERVED = 0x60, /* table 11.15 */
    P2_NUMBER = 0x1F,
    ADM_FIRST = 0x0A, /* table 9.3 */
    ADM_LAST = 0x0E,
    DIGITS_MIN = 4,
    ONE_VALUE = VUSIM_PIN_SIZE,
    TWO_VALUES = 2 * VUSIM_PIN_SIZE,
};

static bool is_adm(uint8_t key)
{
    return (key & P2_NUMBER) >= ADM_FIRST && (key & P2_NUMBER) <= ADM_LAST;
}

/* TS 31.101 §9.6: four to eight digits, padded with FF. The issuer's keys may be any bytes. */
static bool is_valid_value(uint8_t key, const uint8_t value[VUSIM_PIN_SIZE])
{
    size_t end = 0;
    while (end < VUSIM_PIN_SIZE && value[end] >= '0' && value[end] <= '9')
        end++;
    bool long_enough = end >= DIGITS_MIN;
    while (end < VUSIM_PIN_SIZE && value[end] == 0xFF)
        end++;
    return is_adm(key) || (long_enough && end == VUSIM_PIN_SIZE);
}

static vusim_sw find_key(const vusim_channel *channel, const struct vusim_command *cmd,
                         unsigned key, struct vusim_pin_status *status)
{
    if (cmd->p1 != 0 || cmd->p2 == 0 || (cmd->p2 & P2_RESERVED))
        return SW_INCORRECT_P1_P2;
    return vusim_pin_status(channel, key, status);
}

/* Checks the first value in the command's data against `key`, which must be enabled or disabled
 * as stated. A second value is a new PIN. No try is spent on a command that is bound to fail. */
static vusim_sw present(vusim_channel *channel, const struct vusim_command *cmd, unsigned key,
                        size_t data_length, bool enabled)
{
    struct vusim_pin_status status;
    vusim_sw sw = find_key(channel, cmd, key, &status);
    if (sw != SW_OK)
        return sw;
    /* Table 10.16 gives these commands no 6A80 for a malformed new PIN. */
    if (cmd->data.len != data_length ||
        (data_length == TWO_VALUES && !is_valid_value(cmd->p2, cmd->data.data + ONE_VALUE)))
        return SW_WRONG_LENGTH;
    if (status.tries == 0)
        return SW_BLOCKED;
    if (status.enabled != enabled)
        return SW_DATA_INVALIDATED;
    return vusim_pin_check(channel, key, cmd->data.data);
}

/* §11.1.9.1.2 and §11.1.13.1.2 */
static vusim_sw tries_left(const vusim_channel *channel, const struct vusim_command *cmd,
                           unsigned key)
{
    struct vusim_pin_status status;
    vusim_sw sw = find_key(channel, cmd, key, &status);
    return sw == SW_OK ? sw_with(SW_TRIES_LEFT, status.tries) : sw;
}

/* §11.1.9 */
vusim_sw uicc_verify_pin(vusim_channel *channel, const struct vusim_command *cmd,
                         struct vusim_buffer *rsp)
{
    if (cmd->data.len == 0)
        return tries_left(channel, cmd, cmd->p2);
    return present(channel, cmd, cmd->p2, ONE_VALUE, true);
}

/* §11.1.10 */
vusim_sw uicc_change_pin(vusim_channel *channel, const struct vusim_command *cmd,
                         struct vusim_buffer *rsp)
{
    vusim_sw sw = present(channel, cmd, cmd->p2, TWO_VALUES, true);
    return sw == SW_OK ? vusim_pin_update(channel, cmd->p2, cmd->data.data + ONE_VALUE) : sw;
}

/* TS 31.102 §6.4: not while it is also the CHV2 of a GSM application */
static bool must_stay_enabled(const vusim_channel *channel, uint8_t key)
{
    vusim_file *gsm;
    return is_adm(key) || (key == VUSIM_PIN2 && vusim_file_find(channel, VUSIM_PATH_FROM_MF,
                                                                BYTES(0x7F, 0x20), &gsm) == SW_OK);
}

/* §14.2.3. TS 31.101 §9.6 allows no other replacement than the universal PIN. */
static vusim_sw replace_pin(vusim_channel *channel, const struct vusim_command *cmd)
{
    struct vusim_pin_status universal;
    if (cmd->p1 != (P1_REPLACE | VUSIM_UNIVERSAL_PIN) || cmd->p2 >= ADM_FIRST)
        return SW_INCORRECT_P1_P2;
    vusim_sw sw = vusim_pin_status(channel, VUSIM_UNIVERSAL_PIN, &universal);
    if (sw != SW_OK)
        return sw;
    if (!universal.enabled)
        return SW_DATA_INVALIDATED;
    struct vusim_command plain = *cmd;
    plain.p1 = 0;
    sw = present(channel, &plain, cmd->p2, ONE_VALUE, true);
    return sw == SW_OK ? vusim_pin_replace(channel, cmd->p2) : sw;
}

/* §11.1.11 */
vusim_sw uicc_disable_pin(vusim_channel *channel, const struct vusim_command *cmd,
                          struct vusim_buffer *rsp)
{
    if (must_stay_enabled(channel, cmd->p2))
        return SW_FUNCTION_NOT_SUPPORTED;
    if (cmd->p1 != 0)
        return replace_pin(channel, cmd);
    vusim_sw sw = present(channel, cmd, cmd->p2, ONE_VALUE, true);
    return sw == SW_OK ? vusim_pin_enable(channel, cmd->p2, false) : sw;
}

/* §11.1.12 */
vusim_sw uicc_enable_pin(vusim_channel *channel, const struct vusim_command *cmd,
                         struct vusim_buffer *rsp)
{
    vusim_sw sw = present(channel, cmd, cmd->p2, ONE_VALUE, false);
    return sw == SW_OK ? vusim_pin_enable(channel, cmd->p2, true) : sw;
}

/* §11.1.13 */
vusim_sw uicc_unblock_pin(vusim_channel *channel, const struct vusim_command *cmd,
                          struct vusim_buffer *rsp)
{
    unsigned puk = (unsigned)cmd->p2 + VUSIM_PUK;
    if (cmd->data.len == 0)
        return tries_left(channel, cmd, puk);
    vusim_sw sw = present(channel, cmd, puk, TWO_VALUES, true);
    if (sw == SW_OK)
        sw = vusim_pin_update(channel, cmd->p2, cmd->data.data + ONE_VALUE);
    return sw == SW_OK ? vusim_pin_enable(channel, cmd->p2, true) : sw;
}
