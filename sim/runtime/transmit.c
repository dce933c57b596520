/* This file takes one command from its bytes to its response, as one transaction. */
#include "runtime/applets.h"
#include "runtime/application.h"
#include "runtime/card_memory.h"
#include "runtime/life_cycle.h"
#include "runtime/remote.h"
#include "runtime/response.h"
#include "runtime/secure_channel.h"
#include "runtime/suspend.h"
#include "runtime/toolkit/proactive.h"

#define ALWAYS_INLINE __attribute__((always_inline))

static vusim_sw commit(struct session *session)
{
    struct journal *journal = &session->card->journal;
    if (session->commits_left && journal->count > 0) {
        if (*session->commits_left == 0) {
            journal_rollback(journal);
            return SW_MEMORY_PROBLEM;
        }
        --*session->commits_left;
    }
    if (journal_commit(journal, &session->failure))
        return SW_OK;
    session->command.exchange.failure = session->failure.message;
    return SW_MEMORY_PROBLEM;
}

vusim_sw vusim_commit(vusim_channel *channel)
{
    if (channel->session->is_installing) /* A refusal must leave no part of the instance. */
        return SW_OK;
    if (vusim_is_remote(channel)) {
        remote_keep_changes(channel);
        return SW_OK;
    }
    vusim_sw sw = commit(channel->session);
    proactive_settle(channel->session, sw == SW_OK);
    return sw;
}

static void copy_grants(struct grants *to, const struct grants *from)
{
    memcpy(to, from, offsetof(struct grants, verified_in_adfs.adfs));
    for (size_t i = 0; i < from->verified_in_adfs.count; i++)
        to->verified_in_adfs.adfs[i] = from->verified_in_adfs.adfs[i];
}

/* Leaves the whole response in `rsp`, or nothing if the command is refused. */
static inline ALWAYS_INLINE vusim_sw transact(vusim_channel *channel,
                                              const struct vusim_instruction *instruction,
                                              const struct vusim_command *cmd,
                                              struct vusim_buffer *rsp)
{
    struct command *command = channel->command;
    struct session_state *state = &channel->session->state;
    struct grants grants;
    copy_grants(&grants, &state->grants);
    command->channel = channel;
    command->state_if_refused = channel->state;

    vusim_sw sw = instruction->process(channel, cmd, rsp);
    vusim_sw outcome = rsp->overflow ? SW_TECHNICAL_PROBLEM : sw;
    if (!sw_is_error(outcome)) /* Le has no bearing on a command with data. */
        outcome = command->apdu.data.len > 0
                      ? SW_OK
                      : response_check_le(channel, instruction->iso_case, rsp->len);
    if (outcome == SW_OK && channel->card->journal.count > 0)
        outcome = vusim_commit(channel);
    if (outcome == SW_OK) {
        state->toolkit.committed = state->toolkit.queue.count;
        return sw;
    }

    journal_rollback(&channel->card->journal);
    proactive_settle(channel->session, false);
    copy_grants(&state->grants, &grants);
    channel->state = command->state_if_refused;
    rsp->len = 0;
    return outcome;
}

/* TS 102 222 §6.7 and §6.9: an application ends with its ADF, and a card with its MF. */
static inline vusim_sw check_life_cycle(vusim_channel *channel)
{
    const struct command *command = channel->command;
    const vusim_file *adf = channel->state.selection.adf;
    if (channel->card->fs.mf->fcp->info.life_cycle == VUSIM_TERMINATED)
        return command->apdu.ins == INS_STATUS || life_cycle_spares_command(channel)
                   ? SW_OK
                   : SW_INS_NOT_SUPPORTED;
    if (adf && command->running == channel->state.applet &&
        adf->fcp->info.life_cycle != VUSIM_ACTIVATED)
        return SW_CONDITIONS_NOT_SATISFIED;
    return channel->card->is_locked ? life_cycle_check_command(channel) : SW_OK;
}

static void name_command(vusim_channel *channel, const struct vusim_instruction *instruction)
{
    struct exchange *exchange = &channel->command->exchange;
    exchange->name = instruction->name;
    exchange->file = NULL;
    exchange->secrets = instruction->secrets;
}

static bool fails_to_expire_suspension(vusim_channel *channel)
{
    return channel->card->suspension->value.len > 0 && suspension_expire(channel) != SW_OK;
}

/* This takes the place of `dispatch` for the commands of an applet that uses a secure channel. */
__attribute__((noinline)) static vusim_sw
dispatch_secured(vusim_channel *channel, const struct vusim_instruction *instruction,
                 struct vusim_buffer *rsp)
{
    name_command(channel, instruction);
    if (fails_to_expire_suspension(channel))
        return SW_MEMORY_UNCHANGED;
    struct unwrapped plain;
    vusim_sw sw = secure_channel_unwrap(channel, &plain);
    if (sw == SW_OK)
        sw = command_fits_case(&plain.cmd, instruction->iso_case)
                 ? check_life_cycle(channel)
                 : secure_channel_refuse_case(channel, instruction);
    if (sw == SW_OK)
        sw = transact(channel, instruction, &plain.cmd, rsp);
    sw = secure_channel_wrap(channel, &plain, sw, rsp);
    explicit_bzero(&plain, sizeof plain);
    return rsp->len > 0 ? response_deliver_before(channel, rsp, sw) : sw;
}

static vusim_sw dispatch(vusim_channel *channel, enum vusim_class family, struct vusim_buffer *rsp)
{
    const struct session_state *state = &channel->session->state;
    const struct vusim_command *cmd = &channel->command->apdu;
    const struct vusim_instruction *instruction = applets_route(channel, family, cmd);
    /* Pending data goes out in any class, as clients repeat that of the command before. An applet
     * gets GET RESPONSE only as the first command (TS 51.011 §9.2.18). */
    if (cmd->ins == INS_GET_RESPONSE && (!instruction || state->has_answered)) {
        bool class_known =
            state->pending.len > 0 || applets_lookalike(channel, family, cmd->ins).class_known;
        return class_known ? response_get(channel, cmd, rsp) : SW_CLASS_NOT_SUPPORTED;
    }

    if (fails_to_expire_suspension(channel))
        return SW_MEMORY_UNCHANGED;
    if (!instruction)
        return applets_refusal(channel, family, cmd->ins);
    name_command(channel, instruction);
    if (!command_fits_case(cmd, instruction->iso_case))
        return SW_WRONG_LENGTH;
    vusim_sw sw = check_life_cycle(channel);
    if (sw == SW_OK)
        sw = transact(channel, instruction, cmd, rsp);
    if (rsp->len == 0)
        return sw;
    /* A GlobalPlatform host expects the FCI of a locked card's ISD before the warning. */
    return channel->card->is_locked ? response_deliver_before(channel, rsp, sw)
                                    : response_deliver(channel, rsp, sw);
}

/* Returns the channel of a class that TS 102 221 lacks, if an applet takes it; else CHANNEL_COUNT.
 */
__attribute__((noinline)) static uint8_t channel_of_other_class(const struct session *session)
{
    const struct vusim_command *cmd = &session->command.apdu;
    uint8_t number = class_channel(cmd->cla);
    bool is_taken =
        cmd->cla != UINT8_MAX && applet_takes_any_class(&session->state.channels[number], cmd);
    return is_taken ? number : CHANNEL_COUNT;
}

static vusim_sw receive(struct session *session, bytes_t apdu, struct vusim_buffer *rsp)
{
    vusim_channel *channels = session->state.channels;
    struct class_byte cla;
    if (!command_parse(apdu, &session->command.apdu))
        return SW_WRONG_LENGTH;
    if (!class_decode(session->command.apdu.cla, &cla)) {
        cla = (struct class_byte){VUSIM_CLASS_UICC, .channel = channel_of_other_class(session)};
        if (cla.channel == CHANNEL_COUNT)
            return SW_CLASS_NOT_SUPPORTED;
    }
    if (session->card->is_gsm_only && cla.family != VUSIM_CLASS_GSM)
        return SW_CLASS_NOT_SUPPORTED;
    if (cla.channel > 0 && !vusim_channel_is_open(channels, cla.channel))
        return SW_CHANNEL_NOT_SUPPORTED;
    if (channel_may_be_secured(&channels[cla.channel])) {
        const struct vusim_instruction *secured =
            secure_channel_route(&channels[cla.channel], cla.family);
        if (secured)
            return dispatch_secured(&channels[cla.channel], secured, rsp);
        /* Hosts repeat the class of their command in GET RESPONSE, which has no C-MAC. */
        cla.secure_messaging &= session->command.apdu.ins != INS_GET_RESPONSE;
    }
    if (cla.secure_messaging &&
        !applet_takes_any_class(&channels[cla.channel], &session->command.apdu))
        return SW_SECURE_MESSAGING_NOT_SUPPORTED;
    vusim_sw sw = dispatch(&channels[cla.channel], cla.family, rsp);
    bool write_failed = sw == SW_MEMORY_PROBLEM || sw == SW_MEMORY_UNCHANGED;
    return cla.family == VUSIM_CLASS_GSM && write_failed ? SW_GSM_MEMORY_PROBLEM : sw;
}

/* A PIN is a secret in a malformed command too. */
static void name_refused_command(struct session *session, bytes_t apdu)
{
    struct exchange *exchange = &session->command.exchange;
    if (exchange->name || apdu.len < 2)
        return;
    struct class_byte cla = {.family = VUSIM_CLASS_ISO};
    class_decode(apdu.data[0], &cla);
    struct lookalike like = applets_lookalike(session->state.channels, cla.family, apdu.data[1]);
    exchange->name = like.instruction ? like.instruction->name : NULL;
    exchange->secrets = like.secrets;
}

bytes_t session_transmit(struct session *session, bytes_t apdu)
{
    vusim_card *card = session->card;
    struct exchange *exchange = &session->command.exchange;
    bool gets_response = apdu.len > 1 && apdu.data[1] == INS_GET_RESPONSE;
    if (gets_response) {
        /* The file and the secrecy stay those of the command before. */
        exchange->name = "GET RESPONSE";
        exchange->failure = exchange->notes = NULL;
    } else {
        *exchange = (struct exchange){0};
        session->state.pending.len = 0;
        if (card->fs.discarded)
            card_free_deleted_files(card);
        if (card->is_locked || !session->state.has_answered)
            application_select_implicitly(session);
    }

    struct vusim_buffer rsp = {.data = session->response, .capacity = RESPONSE_DATA_MAX};
    vusim_sw sw = receive(session, apdu, &rsp);
    if (sw == SW_OK && session->state.toolkit.profile_length > 0 &&
        !secure_channel_signs_status(session))
        sw = proactive_announce(session);
    number_to_bytes(sw, session->response + rsp.len, SW_SIZE);
    if (!gets_response || !sw_is_error(sw))
        session->state.has_answered = true;
    if (card->fs.discarded || session->needs_tidying) {
        card_settle(card);
        session->needs_tidying = false;
    }
    name_refused_command(session, apdu);
    return (bytes_t){session->response, rsp.len + SW_SIZE};
}
