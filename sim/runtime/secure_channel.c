/* The rules are those of GlobalPlatform's Card Specification 2.3.1 §E.1.6 and Amendment D §5.6. */
#include "runtime/secure_channel.h"

#include "apdu/gp_class.h"
#include "privileged/secure_channel.h"
#include "runtime/applets.h"
#include "runtime/response.h"
#include "runtime/secure_opening.h"

static enum secure_phase phase_of(const vusim_channel *channel)
{
    const struct secure_session *secure = channel_secure_session(channel);
    return secure ? secure->phase : SECURE_NONE;
}

static bool is_opening(const struct vusim_command *cmd)
{
    struct class_byte cla;
    return (cmd->ins == INS_INITIALIZE_UPDATE || cmd->ins == INS_EXTERNAL_AUTHENTICATE) &&
           class_decode(cmd->cla, &cla) && cla.family == VUSIM_CLASS_UICC;
}

static vusim_sw refuse_unknown(vusim_channel *channel, const struct vusim_command *cmd,
                               struct vusim_buffer *rsp)
{
    return REFUSE(channel, SW_INS_NOT_SUPPORTED,
                  "the %s applet has no instruction %02X in class %02X",
                  channel->state.applet->applet->name, cmd->ins, cmd->cla);
}

vusim_sw secure_channel_refuse_case(vusim_channel *channel,
                                    const struct vusim_instruction *instruction)
{
    return REFUSE(channel, SW_WRONG_LENGTH,
                  "Lc, the data and Le do not suit this instruction, which is of case %u",
                  instruction->iso_case);
}

static const struct vusim_instruction *own_instruction(const vusim_channel *channel,
                                                       enum vusim_class family)
{
    static const struct vusim_instruction rows[] = {
        {VUSIM_CLASS_UICC, INS_INITIALIZE_UPDATE, VUSIM_CASE_4, VUSIM_NO_SECRET,
         "INITIALIZE UPDATE", secure_initialize_update},
        {VUSIM_CLASS_UICC, INS_EXTERNAL_AUTHENTICATE, VUSIM_CASE_3, VUSIM_NO_SECRET,
         "EXTERNAL AUTHENTICATE", secure_external_authenticate},
        {VUSIM_CLASS_UICC, INS_BEGIN_R_MAC_SESSION, VUSIM_CASE_3, VUSIM_NO_SECRET,
         "BEGIN R-MAC SESSION", secure_begin_r_mac},
        {VUSIM_CLASS_UICC, INS_END_R_MAC_SESSION, VUSIM_CASE_2, VUSIM_NO_SECRET,
         "END R-MAC SESSION", secure_end_r_mac},
    };
    const struct vusim_command *cmd = &channel->command->apdu;
    struct class_byte cla;
    if (!class_decode(cmd->cla, &cla) || (!is_opening(cmd) && phase_of(channel) != SECURE_OPEN))
        return NULL;
    for (const struct vusim_instruction *row = rows; row < rows + COUNT_OF(rows); row++)
        if (row->ins == cmd->ins && row->cla == family)
            return row;
    return NULL;
}

const struct vusim_instruction *secure_channel_route(vusim_channel *channel,
                                                     enum vusim_class family)
{
    static const struct vusim_instruction unknown = {.iso_case = VUSIM_CASE_4,
                                                     .process = refuse_unknown};
    struct command *command = channel->command;
    const struct installed_applet *selected = channel->state.applet;
    struct vusim_command plain = command->apdu;
    if (plain.ins == INS_GET_RESPONSE)
        return NULL;
    const struct vusim_instruction *found = own_instruction(channel, family);
    command->running = selected;
    if (found && (!selected->applet->is_available || selected->applet->is_available(channel)))
        return found;
    plain.cla = gp_class_without_mac(plain.cla);
    found = applets_route(channel, family, &plain);
    if (found && command->running == selected)
        return found;
    command->running = selected;
    return gp_class_has_mac(command->apdu.cla) ? &unknown : NULL;
}

static void abort_session(vusim_channel *channel)
{
    channel_end_secure_session(channel);
    channel_secure_session(channel)->phase = SECURE_ABORTED;
}

static vusim_sw refuse_and_abort(vusim_channel *channel, const char *reason)
{
    abort_session(channel);
    return REFUSE(channel, SW_SECURITY_NOT_SATISFIED, "%s, so the secure channel is aborted",
                  reason);
}

static vusim_sw check_mac(vusim_channel *channel, struct secure_session *secure,
                          struct unwrapped *plain)
{
    static const char *const reasons[] = {
        [SCP_WRONG_MAC] = "the C-MAC is wrong, or the command is replayed or out of order",
        [SCP_WRONG_PADDING] = "the data is not enciphered and padded as the security level demands",
    };
    struct vusim_command *cmd = &plain->cmd;
    if (cmd->data.len < SCP_MAC_SIZE)
        return refuse_and_abort(channel, "the data is too short to hold a C-MAC");
    struct vusim_command signed_form = *cmd;
    signed_form.cla = gp_class_for_mac(cmd->cla);
    struct vusim_buffer data = BUFFER_OF(plain->data);
    enum scp_verdict verdict = secure->protocol->unwrap(&secure->scp, &signed_form,
                                                        secure->level & VUSIM_C_DECRYPTION, &data);
    if (verdict == SCP_LIBRARY_FAILED) {
        refuse_and_abort(channel, "libcrypto could not check the C-MAC");
        return SW_TECHNICAL_PROBLEM;
    }
    if (verdict != SCP_GENUINE)
        return refuse_and_abort(channel, reasons[verdict]);
    cmd->cla = gp_class_without_mac(cmd->cla);
    cmd->data = data.len > 0 ? buffer_bytes(&data) : NO_BYTES;
    cmd->le = RESPONSE_DATA_MAX; /* The command's own Le counts the wrapped response. */
    return SW_OK;
}

/* The room is made before the command runs, as nothing may fail once that is committed. */
static bool make_room_to_wrap(vusim_channel *channel, struct vusim_buffer *room)
{
    size_t size = channel->state.applet->applet->response_size;
    *room = (struct vusim_buffer){0};
    return response_make_room(
        channel->session,
        (size > RESPONSE_DATA_MAX ? size : RESPONSE_DATA_MAX) + SCP_RESPONSE_OVERHEAD, room);
}

static vusim_sw unwrap_in_session(vusim_channel *channel, struct unwrapped *plain)
{
    struct secure_session *secure = channel_secure_session(channel);
    struct vusim_buffer room;
    secure->scp.command_count++;
    if (gp_class_has_mac(plain->cmd.cla)) {
        vusim_sw sw = check_mac(channel, secure, plain);
        if (sw != SW_OK)
            return sw;
    } else if (secure->level & VUSIM_C_MAC) {
        return refuse_and_abort(channel,
                                "the command lacks the C-MAC that the security level demands");
    }
    if (secure->level & VUSIM_R_MAC && !make_room_to_wrap(channel, &room)) {
        abort_session(channel);
        return SW_MEMORY_PROBLEM;
    }
    plain->level = secure->level;
    secure->carries_command = true;
    return SW_OK;
}

/* pySim may wrap INITIALIZE UPDATE for the channel that it ends, and a sysmoISIM takes that. */
static vusim_sw end_for_new_session(vusim_channel *channel, struct unwrapped *plain)
{
    bool is_wrapped = phase_of(channel) == SECURE_OPEN && gp_class_has_mac(plain->cmd.cla);
    vusim_sw sw = is_wrapped ? unwrap_in_session(channel, plain) : SW_OK;
    if (sw == SW_OK)
        channel_end_secure_session(channel);
    return sw;
}

vusim_sw secure_channel_unwrap(vusim_channel *channel, struct unwrapped *plain)
{
    *plain = (struct unwrapped){.cmd = channel->command->apdu};
    enum secure_phase phase = phase_of(channel);
    if (is_opening(&plain->cmd)) {
        if (plain->cmd.ins == INS_INITIALIZE_UPDATE)
            return end_for_new_session(channel, plain);
        return phase == SECURE_OPEN
                   ? refuse_and_abort(channel, "EXTERNAL AUTHENTICATE came a second time")
                   : SW_OK;
    }
    if (phase == SECURE_OPEN)
        return unwrap_in_session(channel, plain);
    if (phase == SECURE_ABORTED)
        return REFUSE(channel, SW_SECURITY_NOT_SATISFIED,
                      "the secure channel was aborted; send INITIALIZE UPDATE, or select the "
                      "application again");
    channel_end_secure_session(channel);
    if (gp_class_has_mac(plain->cmd.cla))
        return REFUSE(channel, SW_SECURITY_NOT_SATISFIED,
                      "the class %02X announces a C-MAC, but no secure channel is open",
                      plain->cmd.cla);
    return SW_OK;
}

static bool sign(vusim_channel *channel, const struct unwrapped *plain, vusim_sw sw,
                 struct vusim_buffer *rsp)
{
    struct secure_session *secure = channel_secure_session(channel);
    struct vusim_command signed_form = plain->cmd;
    signed_form.cla = gp_class_without_mac(gp_class_for_mac(plain->cmd.cla));
    struct vusim_buffer answer;
    if (!make_room_to_wrap(channel, &answer))
        return false;
    answer.len = rsp->len;
    memmove(answer.data, rsp->data, rsp->len);
    *rsp = (struct vusim_buffer){.data = channel->session->response, .capacity = RESPONSE_DATA_MAX};
    if (!secure->protocol->wrap(&secure->scp, &signed_form, sw, plain->level & VUSIM_R_ENCRYPTION,
                                &answer))
        return false;
    response_take(answer, rsp);
    return true;
}

vusim_sw secure_channel_wrap(vusim_channel *channel, const struct unwrapped *plain, vusim_sw sw,
                             struct vusim_buffer *rsp)
{
    if (sw == SW_MEMORY_PROBLEM) /* The domain has counted a block that the card did not store. */
        channel_forget_domain_work(channel);
    if (is_opening(&plain->cmd) && sw != SW_OK && phase_of(channel) != SECURE_ABORTED)
        channel_end_secure_session(channel);
    if (phase_of(channel) != SECURE_OPEN)
        return sw;
    channel_secure_session(channel)->carries_command = false;
    /* 6Cxx belongs to T=0, which will bring the same command again. */
    if (!(plain->level & VUSIM_R_MAC) || (sw & SW1_MASK) == SW_WRONG_LE ||
        sign(channel, plain, sw, rsp))
        return sw;
    rsp->len = 0;
    abort_session(channel);
    return REFUSE(channel, SW_TECHNICAL_PROBLEM,
                  "the command ended with %04X, but libcrypto could not make its R-MAC, so the "
                  "secure channel is aborted",
                  sw);
}

bool secure_channel_signs_status(const struct session *session)
{
    struct class_byte cla;
    return session->secure && class_decode(session->command.apdu.cla, &cla) &&
           session->secure[cla.channel].level & VUSIM_R_MAC;
}

static const struct secure_session *carrier_of(const vusim_channel *channel)
{
    const struct secure_session *secure = channel_secure_session(channel);
    return secure && secure->carries_command ? secure : NULL;
}

unsigned vusim_security_level(const vusim_channel *channel)
{
    const struct secure_session *secure = carrier_of(channel);
    if (secure)
        return VUSIM_AUTHENTICATED | secure->level;
    return channel_is_remote(channel) ? VUSIM_AUTHENTICATED : 0;
}

const struct gp_key *vusim_channel_dek(const vusim_channel *channel)
{
    const struct secure_session *secure = carrier_of(channel);
    return secure ? &secure->scp.dek : NULL;
}

void vusim_remote_set_key_version(vusim_channel *remote, unsigned version)
{
    remote->session->script.key_version = (uint8_t)version;
}

unsigned vusim_remote_key_version(const vusim_channel *remote)
{
    return remote->session->script.key_version;
}

void vusim_remote_forget(vusim_channel *remote)
{
    remote->command->running = remote->state.applet;
    channel_forget_domain_work(remote);
}

void vusim_mask_command(vusim_channel *channel)
{
    channel->command->exchange.secrets |= VUSIM_SECRET_COMMAND;
}
