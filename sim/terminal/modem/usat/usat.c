#include "terminal/modem/usat/usat.h"

#include <stdio.h>

#include "apdu/cat_facilities.h"
#include "apdu/hex.h"
#include "terminal/modem/pins.h"
#include "terminal/modem/sms/sending.h"
#include "terminal/modem/start.h"
#include "terminal/modem/usat/timing.h"

enum {
    /* oFono's driver never says that it listens. It starts to in the first idle turn of its loop
     * after it has the IMSI, and any file read but one that was under way starts in such a turn. */
    OFONO_READS = 2,
    COMMANDS_IN_A_ROW_MAX = 32, /* A fault may announce commands for ever. */
    GSM_STATUS_SIZE = 13,       /* the mandatory bytes (TS 51.011 §9.2.1) */
};

/* By itself, the modem only has profile download and command results. */
void usat_reset_profile(struct usat *usat, enum usat_storage storage)
{
    struct terminal_profile *profile = &usat->profiles[storage];
    *profile = (struct terminal_profile){{0x01, 0x01}, 2};
    if (storage == USAT_TE)
        profile->len = cat_offer_everything(profile->bytes);
}

void usat_open(struct usat *usat)
{
    for (enum usat_storage storage = 0; storage < USAT_UICC; storage++)
        usat_reset_profile(usat, storage);
}

void usat_greet(struct modem *modem)
{
    struct usat *usat = &modem->usat;
    struct toolkit_state *toolkit = &modem->sim.session.toolkit;
    if (toolkit->tried == FOR_CLIENT && (usat->is_enabled || usat->reads_to_await > 0))
        toolkit->tried = FOR_FORMER_CLIENT;
    usat->reports_state = usat->is_enabled = usat->has_asked = false;
    usat->owes_repetition = usat->owes_poll = false;
    usat->reads_to_await = 0;
}

/* oFono drops its toolkit whenever it reads a card anew. With no reads, it has yet to begin. */
static void await_ofono(struct modem *modem, unsigned reads)
{
    if (!modem->is_phonesim || modem->usat.has_asked)
        return;
    modem->usat.is_enabled = false;
    modem->usat.reads_to_await = reads;
}

void usat_lose_card(struct modem *modem)
{
    await_ofono(modem, 0);
}

/* A client that listens gets the REFRESH that the card has for it, and that starts everything anew.
 * Otherwise the new profile needs a TERMINAL PROFILE, unless the client sends those itself. */
void usat_lose_profile(struct modem *modem)
{
    struct toolkit_state *toolkit = &modem->sim.session.toolkit;
    const struct session *session = harness_session(modem->sim.harness, TERMINAL_MODEM);
    await_ofono(modem, 0);
    modem->owes_session_end |= modem->usat.is_enabled && toolkit->command.len > 0;
    modem->usat.owes_poll =
        modem->usat.is_enabled && session && session->state.toolkit.queue.count > 0;
    bool needs_download = toolkit->tried != FOR_NOBODY && !modem->usat.owes_poll;
    *toolkit = (struct toolkit_state){.tried = needs_download ? FOR_FORMER_CLIENT : toolkit->tried,
                                      .profile = toolkit->profile,
                                      .has_profile = toolkit->has_profile,
                                      .reported = toolkit->reported};
}

void usat_see(struct modem *modem, const char *name)
{
    struct usat *usat = &modem->usat;
    if (strcmp(name, "+CIMI") == 0)
        await_ofono(modem, OFONO_READS);
    else if (usat->reads_to_await > 0 && strcmp(name, "+CRSM") == 0 && --usat->reads_to_await == 0)
        usat->is_enabled = usat->owes_repetition = true;
}

static void notify(struct modem *modem, const char *name, const struct fetched *command)
{
    char hex[2 * sizeof command->bytes + 1];
    char text[sizeof hex + sizeof "+CUSATP: \"\""];
    hex_encode((bytes_t){command->bytes, command->len}, hex);
    snprintf(text, sizeof text, "%s: \"%s\"", name, hex);
    output_notice(&modem->output, text);
}

static enum at_result tell_card(struct sim *sim, uint8_t ins, bytes_t data)
{
    return sw_is_success(sim_send(sim, (struct sim_command){.ins = ins, .data = data}))
               ? AT_OK
               : CME_SIM_FAILURE;
}

enum at_result usat_download(struct modem *modem, enum profile_owner owner)
{
    struct toolkit_state *toolkit = &modem->sim.session.toolkit;
    struct terminal_profile profile = modem->usat.profiles[USAT_MT];
    /* TS 102 223 §5.2: SMS-PP data download with 9Exx, REFRESH, and SEND SHORT MESSAGE */
    static const struct terminal_profile for_downloads = {{0x13, 0x00, 0x80, 0x02}, 4};
    const struct terminal_profile *more =
        owner == FOR_DOWNLOADS ? &for_downloads : &modem->usat.profiles[USAT_TE];
    for (size_t i = 0; owner != FOR_MODEM && i < more->len; i++) {
        profile.bytes[i] |= more->bytes[i];
        profile.len += i == profile.len;
    }
    TRY(sim_power(&modem->sim));
    *toolkit = (struct toolkit_state){.reported = toolkit->reported, .tried = owner};
    TRY(tell_card(&modem->sim, INS_TERMINAL_PROFILE, (bytes_t){profile.bytes, profile.len}));
    toolkit->profile = profile;
    return AT_OK;
}

enum at_result usat_state(struct modem *modem, enum usat_state *state)
{
    struct modem_pin pin = {0};
    TRY(sim_start(&modem->sim));
    if (modem->usat.download == USAT_HALT && modem->sim.session.toolkit.profile.len == 0) {
        *state = USAT_HALTED;
        return AT_OK;
    }
    if (modem->sim.session.kind != CARD_OTHER)
        TRY(pin_inquire(&modem->sim, FIRST_PIN, &pin));
    *state = pin.need == AT_OK ? USAT_ACTIVE : USAT_AWAITS_PIN;
    return pin.need == CME_SIM_FAILURE ? pin.need : AT_OK;
}

static struct cat_message read_fetched(const struct fetched *fetched)
{
    struct cat_message command = {0};
    cat_read_command((bytes_t){fetched->bytes, fetched->len}, &command);
    return command;
}

enum at_result usat_respond(struct modem *modem, bytes_t response)
{
    struct toolkit_state *toolkit = &modem->sim.session.toolkit;
    TRY(sim_power(&modem->sim));
    if (toolkit->command.len == 0)
        return CME_NOT_ALLOWED;
    const struct fetched answered = toolkit->command;
    TRY(tell_card(&modem->sim, INS_TERMINAL_RESPONSE, response));

    struct cat_message command = read_fetched(&answered);
    struct cat_message answer;
    bool is_done = cat_read_response(response, &answer) && answer.result < CAT_ENDED_BY_USER;
    if (is_done)
        timing_follow(toolkit, &command, &answer);
    if (is_done && command.type == CAT_SET_UP_MENU)
        toolkit->menu = answered;
    if (is_done && command.type == CAT_REFRESH && command.qualifier == CAT_PROFILE_STATE_CHANGE)
        sim_power_off(&modem->sim); /* the card has reset itself */
    modem->owes_session_end = toolkit->announced == 0;
    return AT_OK;
}

/* TS 102 223 §8.12: a terminal that is unable must give a cause, and 00 is none in particular. */
static void respond_for_client(struct modem *modem, const struct cat_message *command,
                               uint8_t result, bytes_t more)
{
    uint8_t storage[CAT_COMMAND_SIZE_MAX];
    struct vusim_buffer response = BUFFER_OF(storage);
    tlv_put(&response, CAT_REQUIRED | CAT_COMMAND_DETAILS,
            BYTES(command->number, command->type, command->qualifier));
    tlv_put(&response, CAT_REQUIRED | CAT_DEVICE_IDENTITIES, BYTES(CAT_TERMINAL, CAT_UICC));
    tlv_put(&response, CAT_REQUIRED | CAT_RESULT,
            result == CAT_TERMINAL_UNABLE ? BYTES(result, 0) : BYTES(result));
    buffer_put(&response, more);
    usat_respond(modem, buffer_bytes(&response));
}

/* Android has no code for polling or timers. oFono runs timers, but cannot end the polling. */
static bool keeps_time_for_client(const struct modem *modem, uint8_t type)
{
    bool is_polling = type == CAT_POLL_INTERVAL || type == CAT_POLLING_OFF;
    return sim_serves_android(&modem->sim) ? is_polling || type == CAT_TIMER_MANAGEMENT
                                           : is_polling && modem->is_phonesim;
}

static void keep_time(struct modem *modem, const struct cat_message *command)
{
    uint8_t storage[8];
    struct vusim_buffer objects = BUFFER_OF(storage);
    uint8_t result = timing_carry_out(&modem->sim.session.toolkit, command, &objects);
    respond_for_client(modem, command, result, buffer_bytes(&objects));
}

/* Android's RIL only reports these commands, and leaves the work and the response to the modem. */
static bool is_left_to_modem(const struct modem *modem, uint8_t type)
{
    /* TS 102 223 §9.4: SEND SS, SEND USSD, SEND DTMF, RUN AT COMMAND and CLOSE CHANNEL follow. */
    static const uint8_t types[] = {CAT_REFRESH, CAT_SEND_SHORT_MESSAGE, 0x11, 0x12, 0x14, 0x34,
                                    0x41};
    return sim_serves_android(&modem->sim) && memchr(types, type, sizeof types);
}

static bool is_refresh(const struct cat_message *command)
{
    return command->type == CAT_REFRESH && (command->qualifier <= CAT_SESSION_RESET ||
                                            command->qualifier == CAT_PROFILE_STATE_CHANGE);
}

/* TS 102 223 §6.4.7: the resets are the modem's work. After that of the card, no response is due.
 */
static void refresh(struct modem *modem, uint8_t mode)
{
    struct sim *sim = &modem->sim;
    /* The card may have another IMSI, or other lists of networks. */
    sim->session.registration = (struct registration){0};
    if (mode == CAT_UICC_RESET) {
        sim_power_off(sim);
        usat_lose_card(modem);
    }
    if (mode == CAT_APPLICATION_RESET)
        sim_restart_application(sim);
}

/* Does the modem's part of the command that was fetched, and returns the general result. */
static uint8_t carry_out(struct modem *modem, const struct cat_message *command,
                         struct sms_message *sent)
{
    if (command->type == CAT_SEND_SHORT_MESSAGE)
        return sending_for_toolkit(modem, command, sent);
    if (!is_refresh(command))
        return CAT_BEYOND_CAPABILITIES;
    refresh(modem, command->qualifier);
    return CAT_PERFORMED;
}

/* The modem responds for oFono to REFRESH, as oFono drops its own response along with the rest of
 * what it knows of the card; and to SEND SHORT MESSAGE, as oFono would wait for a network. */
static void pass_on(struct modem *modem)
{
    struct toolkit_state *toolkit = &modem->sim.session.toolkit;
    const struct fetched fetched = toolkit->command;
    struct cat_message command = read_fetched(&fetched);
    bool is_handled =
        modem->is_phonesim && (is_refresh(&command) || command.type == CAT_SEND_SHORT_MESSAGE);
    toolkit->is_untold = false;
    if (keeps_time_for_client(modem, command.type)) {
        keep_time(modem, &command);
        return;
    }
    notify(modem, is_handled ? "*HCMD" : "+CUSATP", &fetched);
    modem->owes_readiness |= is_handled && is_refresh(&command);
    uint8_t result = carry_out(modem, &command, &(struct sms_message){0});
    if (!modem->sim.session.has_power)
        modem->owes_session_end = true;
    else if (is_handled || is_left_to_modem(modem, command.type))
        respond_for_client(modem, &command, result, NO_BYTES);
}

/* Does a command of which the client hears nothing. Returns true if it has sent a message. */
static bool act_alone(struct modem *modem, struct sms_message *sent)
{
    const struct fetched fetched = modem->sim.session.toolkit.command;
    struct cat_message command = read_fetched(&fetched);
    bool owed_session_end = modem->owes_session_end;
    uint8_t result = carry_out(modem, &command, sent);
    if (modem->sim.session.has_power)
        respond_for_client(modem, &command, result, NO_BYTES);
    modem->owes_session_end = owed_session_end;
    return command.type == CAT_SEND_SHORT_MESSAGE && result == CAT_PERFORMED;
}

static bool fetch(struct sim *sim)
{
    struct toolkit_state *toolkit = &sim->session.toolkit;
    vusim_sw sw = sim_send(sim, (struct sim_command){.ins = INS_FETCH, .le = toolkit->announced});
    toolkit->announced = 0;
    if (!sw_is_success(sw) || sim->data.len == 0 || sim->data.len > sizeof toolkit->command.bytes)
        return false;
    toolkit->command.len = sim->data.len;
    memcpy(toolkit->command.bytes, sim->data.data, sim->data.len);
    toolkit->is_untold = toolkit->is_sent = false;
    return true;
}

/* A profile that the client has sent, or has asked for, stays in force. */
enum at_result usat_prepare_download(struct modem *modem)
{
    const struct toolkit_state *toolkit = &modem->sim.session.toolkit;
    bool is_clients = toolkit->tried == FOR_CLIENT ||
                      (toolkit->has_profile && toolkit->tried == FOR_NOBODY) ||
                      modem->usat.download == USAT_HALT;
    bool client_listens = modem->has_client && (modem->usat.is_enabled || modem->is_phonesim);
    enum profile_owner owner = client_listens ? FOR_CLIENT : FOR_DOWNLOADS;
    if ((modem->has_client && is_clients) || (toolkit->tried == owner && toolkit->has_profile))
        return AT_OK;
    return usat_download(modem, owner);
}

void usat_finish_download(struct modem *modem,
                          void (*on_sent)(void *context, const struct sms_message *message),
                          void *context)
{
    struct toolkit_state *toolkit = &modem->sim.session.toolkit;
    for (int i = 0; i < COMMANDS_IN_A_ROW_MAX; i++) {
        struct sms_message sent;
        if (toolkit->profile.len == 0 || toolkit->command.len > 0 || toolkit->announced == 0 ||
            !fetch(&modem->sim))
            return;
        toolkit->is_untold = toolkit->tried != FOR_DOWNLOADS &&
                             read_fetched(&toolkit->command).type != CAT_SEND_SHORT_MESSAGE;
        if (!toolkit->is_untold && act_alone(modem, &sent))
            on_sent(context, &sent);
    }
}

static void report(struct modem *modem, enum usat_state state)
{
    char text[sizeof "+CUSATS: 0"];
    struct toolkit_state *toolkit = &modem->sim.session.toolkit;
    snprintf(text, sizeof text, "+CUSATS: %c", '0' + state);
    if (toolkit->reported != state)
        output_notice(&modem->output, text);
    toolkit->reported = state;
}

static void report_state(struct modem *modem)
{
    const struct sim_session *session = &modem->sim.session;
    enum usat_state state;
    if (!modem->usat.reports_state || !session->has_power ||
        session->toolkit.reported == USAT_ACTIVE)
        return;
    if (session->toolkit.profile.len > 0 && session->toolkit.reported < USAT_DOWNLOADED)
        report(modem, USAT_DOWNLOADED);
    if (usat_state(modem, &state) == AT_OK)
        report(modem, state);
}

/* Any command would take the data that the client has yet to get. */
static bool may_send(const struct sim *sim)
{
    return !sim->harness->is_removed && !sim->stays_off && !sim->session.has_data_waiting;
}

/* TS 31.111 §5.1: the card learns of each client that comes or goes. */
static enum profile_owner due_download(const struct modem *modem)
{
    const struct usat *usat = &modem->usat;
    const struct sim_session *session = &modem->sim.session;
    if (session->toolkit.tried == FOR_NOBODY) {
        bool is_due = usat->is_enabled ? usat->download != USAT_HALT
                                       : usat->download == USAT_DOWNLOAD_BOTH && session->has_power;
        return is_due ? FOR_CLIENT : FOR_NOBODY;
    }
    if (usat->is_enabled)
        return session->toolkit.tried == FOR_CLIENT ? FOR_NOBODY : FOR_CLIENT;
    return session->toolkit.tried == FOR_FORMER_CLIENT ? FOR_MODEM : FOR_NOBODY;
}

static bool can_fetch(const struct modem *modem)
{
    const struct toolkit_state *toolkit = &modem->sim.session.toolkit;
    return (modem->usat.is_enabled || toolkit->tried == FOR_DOWNLOADS) &&
           toolkit->profile.len > 0 && toolkit->command.len == 0;
}

static bool owes_command(const struct modem *modem)
{
    const struct toolkit_state *toolkit = &modem->sim.session.toolkit;
    return modem->usat.is_enabled && toolkit->is_untold && toolkit->command.len > 0;
}

uint64_t usat_wait_ms(const struct modem *modem)
{
    return may_send(&modem->sim) && can_fetch(modem) ? timing_wait_ms(&modem->sim.session.toolkit)
                                                     : TIMING_NEVER;
}

bool usat_has_work(const struct modem *modem)
{
    bool has_news = modem->usat.owes_poll || modem->sim.session.toolkit.announced > 0;
    return may_send(&modem->sim) && (due_download(modem) != FOR_NOBODY || owes_command(modem) ||
                                     (can_fetch(modem) && has_news));
}

void usat_tend(struct modem *modem)
{
    struct usat *usat = &modem->usat;
    struct sim *sim = &modem->sim;
    const struct toolkit_state *toolkit = &sim->session.toolkit;
    if (!may_send(sim))
        return;
    if (due_download(modem) != FOR_NOBODY)
        usat_download(modem, due_download(modem));
    report_state(modem);

    if (usat->owes_repetition && toolkit->menu.len > 0)
        notify(modem, "*HCMD", &toolkit->menu);
    if (usat->owes_repetition && toolkit->command.len > 0 && !toolkit->is_untold)
        notify(modem, "+CUSATP", &toolkit->command);
    usat->owes_repetition = false;

    if (owes_command(modem)) {
        pass_on(modem);
        return;
    }
    if (!can_fetch(modem))
        return;
    usat->owes_poll |= timing_take_poll(&sim->session.toolkit);
    if (toolkit->announced == 0)
        timing_expire(sim);
    if (usat->owes_poll && toolkit->announced == 0)
        sim_send(sim, sim_is_2g(sim)
                          ? (struct sim_command){.ins = INS_STATUS, .le = GSM_STATUS_SIZE}
                          : (struct sim_command){.ins = INS_STATUS, .p2 = P2_NO_DATA});
    usat->owes_poll = false;
    if (toolkit->announced == 0 || !fetch(sim))
        return;
    if (toolkit->tried == FOR_DOWNLOADS)
        act_alone(modem, &(struct sms_message){0});
    else
        pass_on(modem);
}
