/* One command, from its bytes to its response, as one transaction. */
#include "fs/journal.h"
#include "runtime/channel.h"
#include "runtime/registry.h"
#include "runtime/response.h"
#include "runtime/suspend.h"

static vusim_sw transact(vusim_channel *channel, const struct vusim_instruction *instruction,
                         struct vusim_buffer *rsp)
{
    vusim_card *card = channel->card;
    key_set verified = card->verified;
    struct local_pins verified_in_adfs = card->verified_in_adfs;
    uint32_t open_channels = card->open_channels;
    uint8_t own_chains = card->own_chains;
    card->channel = channel;
    card->state_if_refused = channel->state;

    vusim_sw sw = instruction->process(channel, &card->command, rsp);
    vusim_sw outcome = rsp->overflow ? SW_TECHNICAL_PROBLEM : sw;
    if (!sw_is_error(outcome))
        outcome = response_check_le(card, instruction->iso_case, rsp->len);
    if (outcome == SW_OK && card->fs.change_count > 0)
        outcome = vusim_commit(channel);
    if (outcome == SW_OK) {
        card->toolkit.committed = card->toolkit.queue.count;
        return rsp->len > 0 ? response_deliver(channel, rsp, sw) : sw;
    }

    journal_rollback(&card->fs);
    proactive_settle(card, false);
    card->verified = verified;
    card->verified_in_adfs = verified_in_adfs;
    card->open_channels = open_channels;
    card->own_chains = own_chains;
    channel->state = card->state_if_refused;
    rsp->len = 0;
    return outcome;
}

/* TS 102 222 §6.7 and §6.9: an application ends with its ADF, and a card with its MF. */
static vusim_sw check_life_cycle(const vusim_channel *channel)
{
    const vusim_card *card = channel->card;
    const vusim_file *adf = channel->state.selection.adf;
    if (card->fs.mf->fcp.info.life_cycle == VUSIM_TERMINATED)
        return card->command.ins == INS_STATUS ? SW_OK : SW_INS_NOT_SUPPORTED;
    if (adf && card->running == channel->state.applet &&
        adf->fcp.info.life_cycle != VUSIM_ACTIVATED)
        return SW_CONDITIONS_NOT_SATISFIED;
    return SW_OK;
}

static vusim_sw dispatch(vusim_channel *channel, enum vusim_class family, struct vusim_buffer *rsp)
{
    vusim_card *card = channel->card;
    const struct vusim_command *cmd = &card->command;
    const struct vusim_instruction *instruction = registry_route(channel, family, cmd);
    /* Pending data goes out in any class, as clients repeat that of the command before. An applet
     * gets GET RESPONSE only as the first command (TS 51.011 §9.2.18). */
    if (cmd->ins == INS_GET_RESPONSE && (!instruction || card->has_answered)) {
        bool class_known =
            card->pending.rest.len > 0 || registry_lookalike(channel, family, cmd->ins).class_known;
        return class_known ? response_get(channel, cmd, rsp) : SW_CLASS_NOT_SUPPORTED;
    }

    if (card->suspension->value.len > 0 && suspension_expire(card) != SW_OK)
        return SW_MEMORY_UNCHANGED;
    if (!instruction)
        return registry_refusal(channel, family, cmd->ins);
    card->exchange = (struct exchange){.name = instruction->name, .secrets = instruction->secrets};
    if (!command_fits_case(cmd, instruction->iso_case))
        return SW_WRONG_LENGTH;
    vusim_sw sw = check_life_cycle(channel);
    return sw == SW_OK ? transact(channel, instruction, rsp) : sw;
}

static vusim_sw receive(vusim_card *card, bytes_t apdu, struct vusim_buffer *rsp)
{
    struct class_byte cla;
    if (!command_parse(apdu, &card->command))
        return SW_WRONG_LENGTH;
    if (!class_decode(card->command.cla, &cla) ||
        (card->is_gsm_only && cla.family != VUSIM_CLASS_GSM))
        return SW_CLASS_NOT_SUPPORTED;
    if (cla.channel > 0 && !vusim_channel_is_open(card->channels, cla.channel))
        return SW_CHANNEL_NOT_SUPPORTED;
    if (cla.secure_messaging)
        return SW_SECURE_MESSAGING_NOT_SUPPORTED;
    vusim_sw sw = dispatch(&card->channels[cla.channel], cla.family, rsp);
    bool write_failed = sw == SW_MEMORY_PROBLEM || sw == SW_MEMORY_UNCHANGED;
    return cla.family == VUSIM_CLASS_GSM && write_failed ? SW_GSM_MEMORY_PROBLEM : sw;
}

/* A PIN is a secret in a malformed command too. */
static void name_refused_command(vusim_card *card, bytes_t apdu)
{
    if (card->exchange.name || apdu.len < 2)
        return;
    struct class_byte cla = {.family = VUSIM_CLASS_ISO};
    class_decode(apdu.data[0], &cla);
    struct lookalike like = registry_lookalike(card->channels, cla.family, apdu.data[1]);
    card->exchange.name = like.instruction ? like.instruction->name : NULL;
    card->exchange.secrets = like.secrets;
}

bytes_t vusim_transmit(vusim_card *card, bytes_t apdu)
{
    bool gets_response = apdu.len > 1 && apdu.data[1] == INS_GET_RESPONSE;
    if (gets_response) {
        /* The file and the secrecy stay those of the command before. */
        card->exchange.name = "GET RESPONSE";
        card->exchange.failure = card->exchange.notes = NULL;
    } else {
        card->exchange = (struct exchange){0};
        card->pending.rest = NO_BYTES;
        if (card->fs.discarded)
            fs_free_discarded(&card->fs);
    }

    struct vusim_buffer rsp = {.data = card->response, .capacity = RESPONSE_DATA_MAX};
    vusim_sw sw = receive(card, apdu, &rsp);
    if (sw == SW_OK && card->toolkit.profile_length > 0)
        sw = proactive_announce(card);
    number_to_bytes(sw, card->response + rsp.len, SW_SIZE);
    card->has_answered |= !gets_response || !sw_is_error(sw);
    if (card->fs.discarded || card->remote.has_run)
        channels_leave_deleted_files(card);
    card->remote.has_run = false;
    name_refused_command(card, apdu);
    return (bytes_t){card->response, rsp.len + SW_SIZE};
}
