#include "terminal/modem/modem.h"

#include <strings.h>

#include "apdu/error.h"
#include "terminal/modem/command.h"
#include "terminal/modem/network/request.h"
#include "terminal/modem/network/search.h"
#include "terminal/modem/network/status.h"
#include "terminal/modem/sms/indications.h"
#include "terminal/modem/sms/verb.h"
#include "terminal/modem/usat/usat.h"

static const struct at_command *const tables[] = {
    access_commands,         charset_commands,       device_commands,      identity_commands,
    network_commands,        operator_commands,      selection_commands,   password_commands,
    phonebook_commands,      setting_commands,       usat_commands,        sms_commands,
    sms_indication_commands, sms_parameter_commands, sms_writing_commands,
};

/* The control requests that the modem does. harness/verbs.c has their members. */
static const struct {
    const char *verb;
    bool (*run)(struct modem *modem, json_t *members, json_t **reply, struct vusim_error *error);
} requests[] = {
    {"network", network_request},
    {"sms", sms_request},
};

void modem_open(struct modem *modem, struct harness *harness)
{
    *modem = (struct modem){.sim.harness = harness,
                            .functionality = 1,
                            .output.settings = modem->settings,
                            .notices.settings = modem->settings};
    usat_open(&modem->usat);
    modem_greet(modem);
    modem_see_off(modem);
}

void modem_close(struct modem *modem)
{
    indications_drop(modem);
    search_close(modem);
    output_clear(&modem->output);
    output_clear(&modem->notices);
}

void modem_see_off(struct modem *modem)
{
    modem->has_client = false;
    modem->prompt.state = PROMPT_CLOSED;
    indications_drop(modem);
    output_clear(&modem->notices);
}

static bool has_missed_switch(const struct modem *modem)
{
    return modem->switch_count != modem->sim.harness->switch_count;
}

/* To the client, another profile of an eUICC is another card in the slot. */
static void follow_switch(struct modem *modem)
{
    if (!has_missed_switch(modem))
        return;
    modem->switch_count = modem->sim.harness->switch_count;
    sim_forget_profile(&modem->sim);
    usat_lose_profile(modem);
    search_lose_profile(modem);
    indications_forget_indexes(modem);
    modem->asks_for_pin2 = modem->owes_readiness = false;
    modem->owes_removal = true;
}

bool modem_request(struct modem *modem, json_t *members, json_t **reply, struct vusim_error *error)
{
    const char *verb = json_string_value(json_object_get(members, "verb"));
    size_t i = 0;
    while (i < COUNT_OF(requests) && strcasecmp(requests[i].verb, verb) != 0)
        i++;
    if (i == COUNT_OF(requests))
        return FAIL(error, "the modem does not know this verb");
    follow_switch(modem);
    search_tend(modem);
    status_report(modem);
    bool is_done = requests[i].run(modem, members, reply, error);
    status_report(modem); /* The next request may undo this one before the client is silent. */
    return is_done;
}

void modem_greet(struct modem *modem)
{
    follow_switch(modem); /* The newcomer has not seen the former profile, and is told nothing. */
    /* ModemManager closes an idle port, and sends the PIN without setting this again. */
    unsigned error_mode = modem->settings[AT_ERROR_MODE];
    at_settings_reset(modem->settings);
    modem->settings[AT_ERROR_MODE] = error_mode;
    output_clear(&modem->output);
    output_clear(&modem->notices);
    indications_drop(modem);
    if (modem->prompt.state == PROMPT_OPEN) /* A text that has ended still counts. */
        modem->prompt.state = PROMPT_CLOSED;
    modem->has_client = true;
    modem->asks_for_pin2 = modem->is_phonesim = modem->owes_removal = false;
    modem->owes_readiness = modem->owes_session_end = false;
    modem->shows_card = !modem->sim.harness->is_removed;
    usat_greet(modem);
}

bool modem_type(struct modem *modem, struct line *line, bytes_t *input)
{
    struct line_keys keys = {(uint8_t)modem->settings[AT_TERMINATOR],
                             (uint8_t)modem->settings[AT_BACKSPACE]};
    bool is_whole = false;
    for (bytes_t next; !is_whole && bytes_take(input, 1, &next);) {
        uint8_t storage[2];
        struct vusim_buffer echo = BUFFER_OF(storage);
        bool prompts_again = false;
        if (modem->prompt.state == PROMPT_OPEN) {
            prompts_again = prompt_type(&modem->prompt, keys, next.data[0], &echo);
            is_whole = modem->prompt.state != PROMPT_OPEN;
        } else {
            is_whole = line_type(line, keys, next.data[0], &echo);
        }
        if (modem->settings[AT_ECHO])
            output_echo(&modem->output, buffer_bytes(&echo));
        if (prompts_again)
            output_result(&modem->output, AT_PROMPT);
    }
    return is_whole;
}

static const struct at_command *command_in(const struct at_command *table, bytes_t name)
{
    while (table->name && !string_is(name, table->name))
        table++;
    return table->name ? table : NULL;
}

static const struct at_command *command_named(bytes_t name)
{
    const struct at_command *command = NULL;
    for (size_t i = 0; !command && i < COUNT_OF(tables); i++)
        command = command_in(tables[i], name);
    return command;
}

static enum at_result say_text(struct request *request)
{
    return request->command->text ? say(request, "%s", request->command->text) : AT_OK;
}

static at_handler *handler_of(const struct at_command *command, enum at_form form)
{
    return command ? (at_handler *[FORM_COUNT]){command->run, command->set, command->read,
                                                command->test}[form]
                   : NULL;
}

static enum at_result run_statement(struct modem *modem, const struct statement *statement)
{
    const struct at_command *command = command_named(statement->name);
    const struct at_command *in_dialect =
        sim_serves_android(&modem->sim) ? command_in(android_commands, statement->name) : NULL;
    at_handler *default_handler = handler_of(command, statement->form);
    at_handler *handler = handler_of(in_dialect, statement->form);
    if (!command)
        command = in_dialect;
    if (!handler)
        handler = !default_handler && statement->form == FORM_TEST ? say_text : default_handler;
    if (!command || !handler)
        return AT_ERROR;
    struct parameters parameters = {.rest = statement->parameters};
    modem->output.is_in_text = false;
    follow_switch(modem);
    enum at_result result =
        handler(&(struct request){command, modem, &modem->sim, &parameters, default_handler});

    if (command->is_for_sms)
        result = result_for_sms(result);
    if (result == AT_OK)
        usat_see(modem, command->name);

    /* TS 27.007 §8.3: PIN2 is asked for only right after the command that needed it. But
     * oFono's question may queue up behind a file that it is reading. */
    if (string_is(statement->name, "+CPIN"))
        modem->owes_pin2_need = false;
    if (!bytes_start_with(statement->name, bytes_of_text("+CPIN")) && !modem->owes_pin2_need)
        modem->asks_for_pin2 = false;
    if (result == CME_PIN2_REQUIRED || result == CME_PUK2_REQUIRED) {
        modem->asks_for_pin2 = true;
        modem->owes_pin2_need = modem->is_phonesim;
    }
    return result;
}

static void notify_toolkit(struct modem *modem)
{
    if (modem->owes_session_end)
        output_notice(&modem->output, "+CUSATEND");
    if (modem->owes_readiness) /* oFono reads the card again only after this */
        output_notice(&modem->output, "+USIMSTATE: 1");
    modem->owes_readiness = modem->owes_session_end = false;
}

static uint64_t do_own_work(struct modem *modem)
{
    follow_switch(modem);
    notify_toolkit(modem);
    usat_tend(modem);
    follow_switch(modem);
    notify_toolkit(modem);
    search_tend(modem);
    status_report(modem);
    indications_tend(modem);
    return modem->sim.delay_ms;
}

void modem_begin(struct modem *modem, const struct line *line, struct statements *statements)
{
    struct vusim_buffer tidy = BUFFER_OF(statements->text);
    statements->result = line_tidy(line, &tidy) ? AT_OK : AT_ERROR;
    statements->rest = buffer_bytes(&tidy);
    if (modem->prompt.state == PROMPT_ENDED)
        statements->rest = bytes_from(statements->rest, modem->prompt.command_start);
    if (modem->prompt.state == PROMPT_ABORTED)
        statements->result = AT_ERROR;
    modem->sim.delay_ms = 0;
    follow_switch(modem);
    search_tend(modem);
}

/* TS 27.007 §4.1: the first command that fails ends the line. */
bool modem_step(struct modem *modem, struct statements *statements)
{
    struct statement statement;
    const uint8_t *start = statements->rest.data;
    if (statements->result == AT_OK && statements->rest.len > 0)
        statements->result = statement_take(&statements->rest, &statement)
                                 ? run_statement(modem, &statement)
                                 : AT_ERROR;
    modem->prompt.state = statements->result == AT_PROMPT ? PROMPT_OPEN : PROMPT_CLOSED;
    if (statements->result == AT_PROMPT)
        modem->prompt.command_start = (size_t)(start - statements->text);
    return statements->result == AT_OK && statements->rest.len > 0;
}

static enum at_result loss_of_session(const struct modem *modem)
{
    return modem->sim.harness->is_removed ? CME_SIM_NOT_INSERTED : CME_SIM_FAILURE;
}

void modem_abort(struct modem *modem, struct statements *statements)
{
    if (modem->sim.delay_ms > 0) /* The answers that a fault delays never came. */
        output_clear(&modem->output);
    statements->result = loss_of_session(modem);
}

uint64_t modem_finish(struct modem *modem, const struct statements *statements)
{
    output_result(&modem->output, statements->result);
    modem->has_answered = true;
    return statements->result == AT_PROMPT ? modem->sim.delay_ms : do_own_work(modem);
}

void modem_begin_own_work(struct modem *modem)
{
    modem->sim.delay_ms = 0;
    modem->has_answered = false;
}

uint64_t modem_idle(struct modem *modem)
{
    modem_begin_own_work(modem);
    indications_pass_time(modem);
    modem_notify(modem);
    return do_own_work(modem);
}

void modem_lose_session(struct modem *modem, bool is_delayed)
{
    bool is_inserted = !modem->sim.harness->is_removed;
    bool is_restored = modem->restore_count != modem->sim.harness->restore_count;
    if (is_inserted)
        modem->owes_session_end |=
            modem->usat.is_enabled && modem->sim.session.toolkit.command.len > 0;
    else
        usat_lose_card(modem);
    sim_forget(&modem->sim);
    search_lose_session(modem, is_restored);
    if (is_restored || !is_inserted)
        indications_forget_indexes(modem);
    modem->restore_count = modem->sim.harness->restore_count;
    modem->sim.delay_ms = 0; /* A line that is under way no longer waits for that session. */
    modem->asks_for_pin2 = false;
    modem->owes_removal |= !is_inserted;
    if (is_delayed && modem->has_answered &&
        modem->output.len > 0) { /* a later client is owed nothing */
        output_clear(&modem->output);
        output_result(&modem->output, loss_of_session(modem));
        modem->prompt.state = PROMPT_CLOSED;
    }
}

bool modem_has_notice(const struct modem *modem)
{
    if (modem->prompt.state != PROMPT_CLOSED)
        return false;
    return has_missed_switch(modem) || modem->owes_removal ||
           modem->shows_card != modem_has_card_to_show(modem) || modem->owes_session_end ||
           modem->notices.len > 0 || usat_has_work(modem) || search_is_due(modem) ||
           status_has_changed(modem) || indications_are_paused(modem);
}

uint64_t modem_wait_ms(const struct modem *modem)
{
    return modem->prompt.state == PROMPT_CLOSED ? usat_wait_ms(modem) : UINT64_MAX;
}

void modem_notify(struct modem *modem)
{
    if (modem->prompt.state != PROMPT_CLOSED)
        return;
    follow_switch(modem);
    post_card_state(modem);
    output_echo(&modem->output, output_bytes(&modem->notices));
    output_clear(&modem->notices);
}
