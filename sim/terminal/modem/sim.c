#include "terminal/modem/sim.h"

#include "apdu/aid.h"
#include "apdu/tlv.h"
#include "terminal/t0.h"

enum {
    SW_GSM_RETRIED = 0x9200,
    SW2_COUNT = 0x0F,
    P2_END_SESSION = 0x40, /* of SELECT */
    P2_DF_NAME = 0x01,     /* of STATUS */
};

bool sw_is_success(vusim_sw sw)
{
    return sw == SW_OK || (sw & SW1_MASK) == SW_COMMAND_PENDING ||
           (sw & ~SW2_COUNT) == SW_GSM_RETRIED;
}

bool sw_is_blocked(vusim_sw sw)
{
    return sw == SW_TRIES_LEFT || sw == SW_BLOCKED || sw == SW_GSM_BLOCKED;
}

void sim_forget(struct sim *sim)
{
    sim->session = (struct sim_session){0};
    sim->contact = CONTACT_KEPT;
    sim->harness->terminals[TERMINAL_MODEM].is_mute = false;
}

void sim_forget_profile(struct sim *sim)
{
    const struct sim_session former = sim->session;
    sim->session = (struct sim_session){
        .has_power = former.has_power,
        .channels = former.channels,
        .has_data_waiting = former.has_data_waiting,
        .toolkit = former.toolkit,
    };
}

enum contact sim_take_contact(struct sim *sim)
{
    enum contact contact = sim->contact;
    sim->contact = CONTACT_KEPT;
    return contact;
}

void sim_power_off(struct sim *sim)
{
    if (sim->session.has_power)
        harness_reset(sim->harness, TERMINAL_MODEM, EVENT_POWER_OFF);
    sim->session = (struct sim_session){0};
}

/* PIN2 counts only in the application where it is presented (TS 102 221 §9.4.3). */
static bool counts_for_modem(const struct sim_session *session, uint8_t cla, uint8_t key)
{
    struct class_byte class;
    return !(key_set_of(key) & LOCAL_PINS) || session->kind != CARD_USIM ||
           (class_decode(cla, &class) && class.channel == 0 && !session->has_strayed);
}

/* No command tells whether a PIN is verified. So the modem watches all, the client's too. */
static void watch_pins(struct sim_session *session, const struct vusim_command *cmd, vusim_sw sw)
{
    static const uint8_t presenting[] = {INS_VERIFY_PIN, INS_CHANGE_PIN, INS_DISABLE_PIN,
                                         INS_ENABLE_PIN, INS_UNBLOCK_PIN};
    if (cmd->data.len == 0 || !memchr(presenting, cmd->ins, sizeof presenting))
        return;
    uint8_t key = cmd->p2;
    if (cmd->cla == VUSIM_CLASS_GSM && key <= GSM_CHV2)
        key = key == GSM_CHV2 ? VUSIM_PIN2 : VUSIM_PIN1;
    if (sw_is_success(sw) && counts_for_modem(session, cmd->cla, key))
        session->is_verified[key] = true;
    else if (sw_is_blocked(sw) && cmd->ins != INS_UNBLOCK_PIN)
        session->is_verified[key] = false;
}

/* If the modem's profile for downloads was in force, this one is the client's, which takes over. */
static void watch_profile(struct toolkit_state *toolkit)
{
    if (toolkit->tried == FOR_DOWNLOADS && toolkit->has_profile)
        *toolkit = (struct toolkit_state){.reported = toolkit->reported};
    toolkit->has_profile = true;
}

static void watch(struct sim_session *session, bytes_t apdu, vusim_sw sw)
{
    struct vusim_command cmd;
    if (sw_is_success(sw))
        session->toolkit.announced = (sw & SW1_MASK) == SW_COMMAND_PENDING ? (uint8_t)sw : 0;
    if (!command_parse(apdu, &cmd))
        return;
    if (sw_is_success(sw) && (cmd.ins == INS_TERMINAL_RESPONSE || cmd.ins == INS_TERMINAL_PROFILE))
        session->toolkit.command.len = 0;
    if (sw_is_success(sw) && cmd.ins == INS_TERMINAL_PROFILE)
        watch_profile(&session->toolkit);
    watch_pins(session, &cmd, sw);
}

static bytes_t transmit(void *context, bytes_t command)
{
    struct sim *sim = context;
    if (sim->contact != CONTACT_KEPT)
        return NO_BYTES;
    sim->session.has_data_waiting = false;
    struct reply reply = harness_transmit(sim->harness, TERMINAL_MODEM, command);
    sim->delay_ms += reply.delay_ms;
    sim->contact = reply.contact;
    if (reply.response.len > 0)
        watch(&sim->session, command, response_sw(reply.response));
    return reply.response;
}

/* Returns the whole answer, or nothing if it is lost or too long for `room`. */
static bytes_t collect(struct sim *sim, bytes_t command, struct vusim_buffer *room)
{
    terminal_exchange(&(struct terminal){transmit, sim, command.data[0] == VUSIM_CLASS_GSM},
                      command, room);
    return room->overflow ? NO_BYTES : buffer_bytes(room);
}

static vusim_sw exchange(struct sim *sim, bytes_t command)
{
    bytes_t answer = collect(sim, command, &BUFFER_OF(sim->answer));
    sim->data = answer.len > 0 ? response_data(answer) : NO_BYTES;
    return answer.len > 0 ? response_sw(answer) : SW_NO_ANSWER;
}

/* TS 102 221 table 10.5 */
static uint8_t class_for(const struct sim *sim, uint8_t ins)
{
    static const uint8_t proprietary[] = {
        INS_STATUS,           INS_RETRIEVE_DATA, INS_SET_DATA, INS_TERMINAL_CAPABILITY,
        INS_TERMINAL_PROFILE, INS_ENVELOPE,      INS_FETCH,    INS_TERMINAL_RESPONSE,
        INS_GET_IDENTITY};
    if (sim_is_2g(sim))
        return VUSIM_CLASS_GSM;
    return memchr(proprietary, ins, sizeof proprietary) ? VUSIM_CLASS_UICC : VUSIM_CLASS_ISO;
}

vusim_sw sim_send(struct sim *sim, struct sim_command command)
{
    uint8_t storage[HEADER_SIZE + 1 + UINT8_MAX];
    struct vusim_buffer apdu = BUFFER_OF(storage);
    buffer_put(&apdu, BYTES(class_on_channel(class_for(sim, command.ins), command.channel),
                            command.ins, command.p1, command.p2,
                            command.data.len > 0 ? (uint8_t)command.data.len : command.le));
    buffer_put(&apdu, command.data);
    if (command.ins == INS_SELECT)
        sim->session.selected.depth = 0;
    return exchange(sim, buffer_bytes(&apdu));
}

static bool select_by_aid(struct sim *sim, bytes_t aid, uint8_t p2)
{
    return sw_is_success(
        sim_send(sim, (struct sim_command){0, INS_SELECT, P1_BY_AID, p2, .data = aid}));
}

enum at_result sim_select_usim(struct sim *sim)
{
    struct sim_session *session = &sim->session;
    session->has_made_way = false;
    session->has_strayed =
        !select_by_aid(sim, (bytes_t){session->aid, session->aid_len}, P2_NO_DATA);
    return session->has_strayed ? CME_SIM_FAILURE : AT_OK;
}

static void end_application(struct sim *sim)
{
    bytes_t aid;
    if (sw_is_success(sim_send(sim, (struct sim_command){.ins = INS_STATUS, .p2 = P2_DF_NAME})) &&
        tlv_find(sim->data, TAG_DF_NAME, &aid) && aid.len <= AID_SIZE_MAX)
        select_by_aid(sim, aid, P2_END_SESSION | P2_NO_DATA);
}

void sim_restart_application(struct sim *sim)
{
    if (sim->session.kind != CARD_USIM)
        return;
    end_application(sim);
    sim_select_usim(sim);
}

/* An application's session excludes class A0 (TS 31.101 §4.1). A reader's client would reset the
 * card to end it, which a modem's cannot without losing the PIN. */
static void make_way(struct sim *sim, bytes_t command)
{
    struct sim_session *session = &sim->session;
    struct class_byte cla;
    session->selected.depth = 0;
    if (!class_decode(command.data[0], &cla) || cla.channel != 0 ||
        command.data[1] == INS_GET_RESPONSE)
        return;
    bool is_2g = cla.family == VUSIM_CLASS_GSM;
    if (is_2g && !session->has_made_way && session->kind == CARD_USIM)
        end_application(sim);
    if (is_2g || command.data[1] == INS_SELECT) {
        session->has_made_way = is_2g;
        session->has_strayed = true;
    }
}

static bool may_leave_data(vusim_sw sw)
{
    vusim_sw sw1 = sw & SW1_MASK;
    return sw1 == SW_MORE_DATA || sw1 == SW_WARNING || sw1 == SW_GSM_MORE_DATA ||
           sw1 == SW_GSM_DOWNLOAD_ERROR;
}

bytes_t sim_relay(struct sim *sim, bytes_t command, struct vusim_buffer *whole)
{
    make_way(sim, command);
    if (!whole) {
        bytes_t response = transmit(sim, command);
        sim->session.has_data_waiting = response.len > 0 && may_leave_data(response_sw(response));
        return response;
    }
    return collect(sim, command, whole);
}
