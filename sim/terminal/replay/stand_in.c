#include "terminal/replay/stand_in.h"

#include "apdu/gp_class.h"
#include "runtime/applets.h"
#include "runtime/pin.h"
#include "runtime/secure_opening.h"
#include "trace/instruction.h"

enum {
    P2_CHV2 = 2,
    AT_PROTOCOL = SCP_DIVERSIFICATION_SIZE + 1, /* in the answer to INITIALIZE UPDATE */
};

static bool says_wrong_pin(vusim_sw sw)
{
    return (sw & ~0xFU) == SW_TRIES_LEFT || sw == SW_GSM_ACCESS_DENIED || sw == SW_GSM_BLOCKED;
}

/* TS 51.011 §9.2.9 and §9.2.13 number the CHVs in their own way. */
static unsigned key_of(const struct vusim_command *cmd)
{
    if (cmd->cla != VUSIM_CLASS_GSM || cmd->p2 > P2_CHV2)
        return cmd->p2;
    return cmd->p2 == P2_CHV2 ? VUSIM_PIN2 : VUSIM_PIN1;
}

/* The card's own PIN where the recorded one was right, and a wrong one where it was wrong. A new
 * PIN is the old one again. */
static void put_pins(const vusim_card *card, const struct vusim_command *cmd, vusim_sw sw,
                     uint8_t *data)
{
    for (size_t at = 0; at + VUSIM_PIN_SIZE <= cmd->data.len; at += VUSIM_PIN_SIZE) {
        bool is_puk = at == 0 && cmd->ins == INS_UNBLOCK_PIN;
        const struct pin *pin = pin_on_card(&card->fs, key_of(cmd) + (is_puk ? VUSIM_PUK : 0));
        if (pin)
            memcpy(data + at, pin->value, VUSIM_PIN_SIZE);
    }
    if (says_wrong_pin(sw))
        data[0] ^= 1;
}

/* Any but the card's own platform keeps its PINs to itself, and would take the mask for a wrong
 * one. */
static bool goes_to_other_applet(vusim_card *card, const struct vusim_command *cmd)
{
    struct class_byte cla;
    return class_decode(cmd->cla, &cla) &&
           applets_route(&card->session->state.channels[cla.channel], cla.family, cmd) &&
           (applet_is_added(card->session->command.running->applet) ||
            card->session->command.running->applet->kind != VUSIM_APPLET_PLATFORM);
}

bool stand_ins_apply(const struct stand_ins *stand_ins, vusim_card *card,
                     struct recorded_command *command, bool is_masked, vusim_sw sw)
{
    struct vusim_command cmd;
    uint8_t *data = command->bytes + T0_HEADER_SIZE;
    if (!command_parse(recorded_bytes(command), &cmd) || cmd.data.len == 0)
        return true;
    if (cmd.ins == INS_SUSPEND && cmd.p1 == P1_RESUME && cmd.data.len == VUSIM_TOKEN_SIZE &&
        !sw_is_error(sw))
        memcpy(data, stand_ins->token, VUSIM_TOKEN_SIZE);
    if (!is_masked)
        return true;
    if (gp_class_has_mac(cmd.cla) || goes_to_other_applet(card, &cmd) ||
        (cmd.ins == INS_SEARCH_RECORD && !sw_is_error(sw)))
        return false;
    if (is_pin_instruction(cmd.ins))
        put_pins(card, &cmd, sw, data);
    return true;
}

bool stand_ins_take_random(struct stand_ins *stand_ins, bytes_t command,
                           const struct answer *answer)
{
    uint64_t ins = bytes_to_number(bytes_slice(command, 1, 1));
    bytes_t data = answer_data(answer);
    if (ins == INS_SUSPEND && data.len >= VUSIM_TOKEN_SIZE)
        memcpy(stand_ins->token, data.data + data.len - VUSIM_TOKEN_SIZE, VUSIM_TOKEN_SIZE);
    bool opens_scp02 =
        ins == INS_INITIALIZE_UPDATE && data.len > AT_PROTOCOL && data.data[AT_PROTOCOL] == SCP02;
    return opens_scp02 || ins == INS_SUSPEND || ins == INS_GET_CHALLENGE;
}
