#include "runtime/toolkit/proactive.h"

#include <stdlib.h>

#include "apdu/cat_facilities.h"
#include "apdu/error.h"
#include "runtime/instances.h"
#include "runtime/toolkit/system_commands.h"
#include "runtime/toolkit/timers.h"

static bytes_t profile_of(const struct toolkit_session *toolkit)
{
    return (bytes_t){toolkit->profile, toolkit->profile_length};
}

static void set_profile(struct toolkit_session *toolkit, bytes_t profile)
{
    struct vusim_buffer kept = BUFFER_OF(toolkit->profile);
    buffer_put(&kept, bytes_slice(profile, 0, kept.capacity));
    toolkit->profile_length = kept.len;
}

/* A short message may carry the response of a command that has `secrets`. */
static vusim_sw push(struct proactive_queue *queue, size_t sender, bytes_t bytes, unsigned secrets)
{
    struct cat_message message;
    if (!cat_read_command(bytes, &message))
        return SW_INCORRECT_DATA;
    if (queue->count == PROACTIVE_COUNT_MAX)
        return SW_TOOLKIT_BUSY;
    struct proactive_command *command = &queue->items[queue->count++];
    command->sender = (uint8_t)sender;
    command->is_secret = message.type == CAT_SEND_SHORT_MESSAGE && secrets & VUSIM_SECRET_RESPONSE;
    command->len = (uint8_t)bytes.len;
    memcpy(command->bytes, bytes.data, bytes.len);
    return SW_OK;
}

static struct proactive_command pop(struct proactive_queue *queue)
{
    struct proactive_command first = queue->items[0];
    memmove(queue->items, queue->items + 1, --queue->count * sizeof first);
    return first;
}

static void reset(struct toolkit_session *toolkit)
{
    toolkit->profile_length = toolkit->committed = toolkit->queue.count = 0;
    toolkit->is_fetched = false;
    free(toolkit->setup);
    toolkit->setup = NULL;
}

/* For applets */

bool vusim_proactive_is_offered(const vusim_channel *channel, bytes_t command)
{
    return cat_read_command(command, &(struct cat_message){0}) &&
           !toolkit_missing_facility(&channel->session->state.toolkit, command);
}

static vusim_sw push_own(const vusim_channel *channel, struct toolkit_session *toolkit,
                         bytes_t command)
{
    return push(&toolkit->queue, channel->command->running->place + 1U, command,
                channel->session->command.exchange.secrets);
}

vusim_sw vusim_proactive_send(vusim_channel *channel, bytes_t command)
{
    struct toolkit_session *toolkit = &channel->session->state.toolkit;
    vusim_sw sw = toolkit_missing_facility(toolkit, command) ? SW_CONDITIONS_NOT_SATISFIED
                                                             : timers_check(channel, command);
    return sw == SW_OK ? push_own(channel, toolkit, command) : sw;
}

size_t vusim_proactive_room(const vusim_channel *channel)
{
    return PROACTIVE_COUNT_MAX - channel->session->state.toolkit.queue.count;
}

void vusim_proactive_send_aside(vusim_channel *channel, bytes_t command)
{
    for (struct session *other = channel->card->session; other; other = other->next)
        if (other != channel->session &&
            !toolkit_missing_facility(&other->state.toolkit, command) &&
            push_own(channel, &other->state.toolkit, command) != SW_OK)
            vusim_note(channel, "the other terminal's queue of proactive commands is full");
}

static void settle(struct toolkit_session *toolkit, bool keeps)
{
    if (!keeps)
        toolkit->queue.count = toolkit->committed;
    toolkit->committed = toolkit->queue.count;
}

/* The session may be a copy, which the card does not list. */
void proactive_settle(struct session *session, bool keeps)
{
    settle(&session->state.toolkit, keeps);
    for (struct session *other = session->card->session; other; other = other->next)
        settle(&other->state.toolkit, keeps);
}

void proactive_disown(struct toolkit_session *toolkit, size_t place)
{
    for (size_t i = 0; i < toolkit->queue.count; i++)
        if (toolkit->queue.items[i].sender == place + 1)
            toolkit->queue.items[i].sender = 0;
    for (size_t i = 0; toolkit->setup && i < SYSTEM_KIND_COUNT; i++)
        if (toolkit->setup->bases[i].sender == place + 1)
            toolkit->setup->bases[i].sender = 0;
    for (size_t i = 0; toolkit->setup && i < CAT_TIMER_COUNT; i++)
        if (toolkit->setup->timers[i].owner == place + 1)
            toolkit->setup->timers[i].owner =
                APPLET_PLACE_COUNT + 1; /* No applet has that place. */
}

void proactive_start_over(struct toolkit_session *toolkit, bytes_t first)
{
    toolkit->queue.count = 0;
    toolkit->is_fetched = false;
    if (toolkit->setup)
        *toolkit->setup = (struct toolkit_setup){.is_stale = true};
    if (first.len > 0 && !toolkit_missing_facility(toolkit, first))
        (void)push(&toolkit->queue, 0, first, VUSIM_NO_SECRET);
    toolkit->committed = toolkit->queue.count;
}

/* For the terminal */

/* TS 102 221 table 10.16 has no better status for these commands. */
static vusim_sw refuse(vusim_channel *channel, const char *reason)
{
    vusim_note(channel, "%s", reason);
    return SW_TECHNICAL_PROBLEM;
}

vusim_sw proactive_tell(vusim_channel *channel, size_t place,
                        const struct vusim_toolkit_event *event, struct vusim_buffer *rsp)
{
    const struct installed_applet *caller = channel->command->running;
    const struct installed_applet *told = card_applet_at(channel->card, place);
    if (!told || !told->applet->toolkit)
        return SW_FUNCTION_NOT_SUPPORTED;
    if (applet_is_instance(told) && !session_need_transient(channel->session, told))
        return SW_MEMORY_PROBLEM;
    const struct vusim_buffer given = *rsp;
    channel->command->running = told;
    vusim_sw sw = told->applet->toolkit(channel, event, rsp);
    channel->command->running = caller;
    if (sw == SW_FUNCTION_NOT_SUPPORTED ||
        (event->kind != VUSIM_ENVELOPE && event->kind != VUSIM_SMS_PP))
        *rsp = given;
    return sw;
}

vusim_sw proactive_inform(vusim_channel *channel, size_t place,
                          const struct vusim_toolkit_event *event)
{
    vusim_sw sw = proactive_tell(channel, place, event, &(struct vusim_buffer){0});
    return sw_is_error(sw) && sw != SW_FUNCTION_NOT_SUPPORTED ? sw : SW_OK;
}

vusim_sw vusim_toolkit_start(vusim_channel *channel, bytes_t profile)
{
    struct toolkit_session *toolkit = &channel->session->state.toolkit;
    reset(toolkit);
    if (!(toolkit->setup = calloc(1, sizeof *toolkit->setup)))
        return SW_MEMORY_PROBLEM;
    toolkit->setup->is_stale = true;
    set_profile(toolkit, profile);
    const struct vusim_toolkit_event event = {.kind = VUSIM_TERMINAL_PROFILE, .data = profile};
    vusim_sw sw = SW_OK;
    for (size_t i = 0; sw == SW_OK && i < card_place_limit(channel->card); i++)
        sw = proactive_inform(channel, i, &event);
    if (sw != SW_OK) /* TS 102 221 §14.6.1: the terminal then takes it that there is no toolkit */
        reset(toolkit);
    return sw;
}

/* NULL unless there is a terminal that takes commands, and none offers this one. A modem without a
 * client takes none, and must not cost the next client its commands. */
static const char *missing_in_each_session(const vusim_card *card, bytes_t command)
{
    const char *missing = NULL;
    for (const struct session *session = card->session; session; session = session->next) {
        if (!cat_offers_commands(profile_of(&session->state.toolkit)))
            continue;
        missing = toolkit_missing_facility(&session->state.toolkit, command);
        if (!missing)
            break;
    }
    return missing;
}

/* The command to fetch next, or NULL. One from outside stays in its queue until it is fetched, so
 * that a reset does not lose it. */
static const struct proactive_command *next_command(struct session *session)
{
    vusim_card *card = session->card;
    const struct toolkit_session *toolkit = &session->state.toolkit;
    if (toolkit->queue.count > 0)
        return toolkit->is_fetched ? NULL : &toolkit->queue.items[0];
    while (!session->is_dry_run && card->injected && card->injected->count > 0 &&
           toolkit->profile_length > 0) {
        bytes_t command = bytes_of_command(&card->injected->items[0]);
        const char *missing = missing_in_each_session(card, command);
        if (!missing)
            return toolkit_missing_facility(toolkit, command) ? NULL : &card->injected->items[0];
        vusim_note(session->state.channels,
                   "dropped a queued command: the terminal does not offer %s", missing);
        pop(card->injected);
    }
    return NULL;
}

bool vusim_toolkit_is_busy(const vusim_channel *channel)
{
    return channel->session->state.toolkit.is_fetched || next_command(channel->session);
}

vusim_sw vusim_toolkit_fetch(vusim_channel *channel, struct vusim_buffer *rsp)
{
    struct toolkit_session *toolkit = &channel->session->state.toolkit;
    if (toolkit->queue.count > 0) /* After a warning, the command has not been announced. */
        system_commands_tend(channel->session);
    const struct proactive_command *command = next_command(channel->session);
    if (!command)
        return refuse(channel, "no proactive command waits to be fetched");
    if (channel->command->apdu.le < command->len || !vusim_le_suits(channel, command->len))
        return sw_with(SW_WRONG_LE, command->len);
    buffer_put(rsp, bytes_of_command(command));
    if (command->is_secret)
        channel->command->exchange.secrets |= VUSIM_SECRET_RESPONSE;
    if (toolkit->queue.count == 0) {
        toolkit->queue.items[0] = pop(channel->card->injected);
        toolkit->committed = toolkit->queue.count = 1;
    }
    toolkit->is_fetched = true;
    return SW_OK;
}

/* TS 102 223 §6.8.1 */
static bool answers(const struct cat_message *response, const struct proactive_command *sent)
{
    struct cat_message command;
    return response->number == 0 ||
           (cat_read_command(bytes_of_command(sent), &command) &&
            response->number == command.number && response->type == command.type);
}

/* §6.4.7, for the one mode of REFRESH in which the card resets itself */
static bool resets_card(const struct cat_message *command, uint8_t result)
{
    return command->type == CAT_REFRESH && command->qualifier == CAT_PROFILE_STATE_CHANGE &&
           result < CAT_ENDED_BY_USER;
}

/* The command is over whatever its sender makes of the response, which will not come again. */
vusim_sw vusim_toolkit_conclude(vusim_channel *channel, bytes_t data)
{
    struct toolkit_session *toolkit = &channel->session->state.toolkit;
    struct cat_message response = {0};
    bool is_whole = cat_read_response(data, &response);
    if (response.type == CAT_GET_INPUT && response.qualifier & CAT_HIDDEN_INPUT)
        channel->command->exchange.secrets |= VUSIM_SECRET_COMMAND;
    if (!toolkit->is_fetched)
        return refuse(channel, "no proactive command waits for a response");
    if (!is_whole)
        return refuse(channel, "the response lacks its command details or its result");
    if (!answers(&response, &toolkit->queue.items[0]))
        return refuse(channel, "the response has the number or the type of another command");

    const struct proactive_command sent = pop(&toolkit->queue);
    toolkit->is_fetched = false;
    toolkit->committed = toolkit->queue.count;
    toolkit->setup->is_next_final = false;
    timers_follow(toolkit, &sent, response.result);
    struct cat_message command = {0};
    cat_read_command(bytes_of_command(&sent), &command);
    const struct vusim_toolkit_event event = {.kind = VUSIM_TERMINAL_RESPONSE,
                                              .data = data,
                                              .command = bytes_of_command(&sent),
                                              .result = response.result,
                                              .type = command.type};
    vusim_sw sw = sent.sender > 0 ? proactive_inform(channel, sent.sender - 1U, &event) : SW_OK;
    if (sw == SW_OK && resets_card(&command, response.result))
        session_reset(channel->session);
    return sw;
}

/* TS 102 221 §7.4.2.1, and §11.1.22.2.1 for a card that has just been suspended */
vusim_sw proactive_announce(struct session *session)
{
    if (session->card->suspension->value.len > 0)
        return SW_OK;
    system_commands_tend(session);
    const struct proactive_command *command = next_command(session);
    return command ? sw_with(SW_COMMAND_PENDING, command->len) : SW_OK;
}

/* From outside */

bool proactive_check_offer(const vusim_card *card, bytes_t command, struct vusim_error *error)
{
    const char *missing = missing_in_each_session(card, command);
    return !missing || FAIL(error, "the terminal's profile does not offer %s", missing);
}

bool proactive_inject(vusim_card *card, bytes_t command, struct vusim_error *error)
{
    if (!card->injected && !(card->injected = calloc(1, sizeof *card->injected)))
        return FAIL_NO_MEMORY(error);
    vusim_sw sw = push(card->injected, 0, command, VUSIM_NO_SECRET);
    if (sw == SW_TOOLKIT_BUSY)
        return FAIL(error, "%d proactive commands are waiting already", PROACTIVE_COUNT_MAX);
    return sw == SW_OK || FAIL(error, "that is no proactive command");
}

void proactive_drop_injected(vusim_card *card)
{
    free(card->injected);
    card->injected = NULL;
}

/* The profile; whether the first command is fetched; their count; each one's sender and bytes;
 * and then the setup, which release 0.1 did not have. */

enum {
    /* This bit of the sender's byte marks a command that traces may show. */
    SAVED_AS_OPEN = 0x80,

    /* These bits share the byte that follows the profile. */
    SAVED_AS_FETCHED = 0x01,
    SAVED_WITH_SETUP = 0x02,
};
_Static_assert((int)APPLET_PLACE_COUNT < (int)SAVED_AS_OPEN, "a sender leaves that bit free");

static void save_setup(const struct toolkit_setup *setup, struct vusim_buffer *out)
{
    buffer_put_number(out, setup->is_next_final, 1);
    for (size_t i = 0; i < SYSTEM_KIND_COUNT; i++) {
        buffer_put_number(out, setup->bases[i].sender, 1);
        lv_put(out, bytes_of_command(&setup->bases[i]));
        lv_put(out, bytes_of_command(&setup->sent[i]));
    }
    for (const struct timer *timer = setup->timers; timer < setup->timers + CAT_TIMER_COUNT;
         timer++)
        buffer_put(out, BYTES(timer->owner, timer->number, timer->is_running));
}

static bool take_command(bytes_t *rest, struct proactive_command *command)
{
    bytes_t bytes;
    if (!lv_next(rest, &bytes))
        return false;
    buffer_put(&BUFFER_OF(command->bytes), bytes);
    command->len = (uint8_t)bytes.len;
    return true;
}

static bool restore_setup(struct toolkit_session *toolkit, bytes_t *rest)
{
    struct toolkit_setup *setup = toolkit->setup;
    bytes_t taken;
    if (!setup || !bytes_take(rest, 1, &taken))
        return false;
    setup->is_next_final = taken.data[0] && toolkit->queue.count > 0;
    for (size_t i = 0; i < SYSTEM_KIND_COUNT; i++) {
        if (!bytes_take(rest, 1, &taken) || !take_command(rest, &setup->bases[i]) ||
            !take_command(rest, &setup->sent[i]))
            return false;
        setup->bases[i].sender = taken.data[0];
    }
    for (size_t i = 0; i < CAT_TIMER_COUNT; i++) {
        if (!bytes_take(rest, 3, &taken))
            return false;
        setup->timers[i] = (struct timer){taken.data[0], taken.data[1], taken.data[2] != 0};
    }
    return true;
}

void proactive_save(const struct toolkit_session *toolkit, struct vusim_buffer *out)
{
    lv_put(out, profile_of(toolkit));
    buffer_put(out, BYTES((toolkit->is_fetched ? SAVED_AS_FETCHED : 0) |
                              (toolkit->setup ? SAVED_WITH_SETUP : 0),
                          (uint8_t)toolkit->queue.count));
    for (size_t i = 0; i < toolkit->queue.count; i++) {
        const struct proactive_command *command = &toolkit->queue.items[i];
        buffer_put_number(out, command->sender | (command->is_secret ? 0U : SAVED_AS_OPEN), 1);
        lv_put(out, bytes_of_command(command));
    }
    if (toolkit->setup)
        save_setup(toolkit->setup, out);
}

bool proactive_restore(struct session *session, bytes_t *rest)
{
    struct toolkit_session *toolkit = &session->state.toolkit;
    bytes_t profile;
    bytes_t state;
    if (!lv_next(rest, &profile) || !bytes_take(rest, 2, &state))
        return false;
    set_profile(toolkit, profile);
    while (toolkit->queue.count < state.data[1]) {
        bytes_t marked;
        bytes_t command;
        if (!bytes_take(rest, 1, &marked) || !lv_next(rest, &command))
            return false;
        size_t sender = marked.data[0] & (SAVED_AS_OPEN - 1U);
        unsigned secrets = marked.data[0] & SAVED_AS_OPEN ? VUSIM_NO_SECRET : VUSIM_SECRET_RESPONSE;
        if (sender > APPLET_PLACE_COUNT || push(&toolkit->queue, sender, command, secrets) != SW_OK)
            return false;
    }
    toolkit->committed = toolkit->queue.count;
    toolkit->is_fetched = state.data[0] & SAVED_AS_FETCHED && toolkit->queue.count > 0;
    if (profile.len > 0 || toolkit->queue.count > 0) {
        if (!(toolkit->setup = calloc(1, sizeof *toolkit->setup)))
            return false;
        toolkit->setup->is_stale = true;
    }
    return !(state.data[0] & SAVED_WITH_SETUP) || restore_setup(toolkit, rest);
}
