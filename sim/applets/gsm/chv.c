/* This file has the commands on CHV1 and CHV2, which are the UICC's PIN1 and PIN2. */
#include "applets/gsm/gsm.h"

#include "apdu/status.h"
#include "applets/uicc/uicc.h"

enum {
    P2_CHV1_TO_UNBLOCK = 0x00,
    P2_CHV1 = 0x01,
    P2_CHV2 = 0x02,
    P2_ADM_LAST = 0x0E,
    NO_KEY = 0,
};

/* The standard leaves ADM keys to the issuer. pySim names them by their key reference. */
static uint8_t key_named(uint8_t p2)
{
    if (p2 == P2_CHV1)
        return VUSIM_PIN1;
    if (p2 == P2_CHV2)
        return VUSIM_PIN2;
    return p2 >= VUSIM_ADM1 && p2 <= P2_ADM_LAST ? p2 : NO_KEY;
}

static vusim_sw run_on_key(vusim_process *process, uint8_t key, vusim_channel *channel,
                           const struct vusim_command *cmd, struct vusim_buffer *rsp)
{
    if (cmd->p1 != 0 || key == NO_KEY)
        return SW_WRONG_PARAMETERS;
    if (cmd->data.len == 0) /* §9.2.9: this class cannot ask for a retry counter */
        return SW_WRONG_LENGTH;
    struct vusim_command on_key = *cmd;
    on_key.p2 = key;
    vusim_sw sw = process(channel, &on_key, rsp);
    return sw == SW_DATA_INVALIDATED ? SW_GSM_CHV_STATUS : gsm_sw(sw);
}

/* §9.2.9 */
vusim_sw gsm_verify_chv(vusim_channel *channel, const struct vusim_command *cmd,
                        struct vusim_buffer *rsp)
{
    return run_on_key(uicc_verify_pin, key_named(cmd->p2), channel, cmd, rsp);
}

/* §9.2.10 */
vusim_sw gsm_change_chv(vusim_channel *channel, const struct vusim_command *cmd,
                        struct vusim_buffer *rsp)
{
    return run_on_key(uicc_change_pin, key_named(cmd->p2), channel, cmd, rsp);
}

/* §9.2.11 */
vusim_sw gsm_disable_chv(vusim_channel *channel, const struct vusim_command *cmd,
                         struct vusim_buffer *rsp)
{
    uint8_t key = cmd->p2 == P2_CHV1 ? VUSIM_PIN1 : NO_KEY;
    return run_on_key(uicc_disable_pin, key, channel, cmd, rsp);
}

/* §9.2.12 */
vusim_sw gsm_enable_chv(vusim_channel *channel, const struct vusim_command *cmd,
                        struct vusim_buffer *rsp)
{
    uint8_t key = cmd->p2 == P2_CHV1 ? VUSIM_PIN1 : NO_KEY;
    return run_on_key(uicc_enable_pin, key, channel, cmd, rsp);
}

/* §9.2.13 */
vusim_sw gsm_unblock_chv(vusim_channel *channel, const struct vusim_command *cmd,
                         struct vusim_buffer *rsp)
{
    if (cmd->p2 != P2_CHV1_TO_UNBLOCK && cmd->p2 != P2_CHV2)
        return SW_WRONG_PARAMETERS;
    uint8_t key = cmd->p2 == P2_CHV2 ? VUSIM_PIN2 : VUSIM_PIN1;
    return run_on_key(uicc_unblock_pin, key, channel, cmd, rsp);
}
