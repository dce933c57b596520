#include "runtime/toolkit/timers.h"

#include <vusim/toolkit.h>

#include "apdu/cat_values.h"
#include "runtime/toolkit/toolkit_registry.h"

/* Returns the timer that a command names, or 0. */
static uint8_t identifier_in(bytes_t bytes, struct cat_message *command)
{
    return cat_read_command(bytes, command) && command->type == CAT_TIMER_MANAGEMENT
               ? cat_timer_identifier(command->objects)
               : 0;
}

/* A refusal takes a command out of the queue, and so frees the timer that it would have started. */
static bool is_in_use(const struct toolkit_session *toolkit, uint8_t identifier)
{
    for (size_t i = 0; i < toolkit->queue.count; i++)
        if (identifier_in(bytes_of_command(&toolkit->queue.items[i]), &(struct cat_message){0}) ==
            identifier)
            return true;
    return toolkit->setup->timers[identifier - 1].is_running;
}

vusim_sw timers_check(vusim_channel *channel, bytes_t command)
{
    struct toolkit_session *toolkit = &channel->session->state.toolkit;
    uint8_t identifier = identifier_in(command, &(struct cat_message){0});
    if (identifier == 0 || !toolkit->setup)
        return SW_OK;
    struct timer *timer = &toolkit->setup->timers[identifier - 1];
    if (timer->owner == 0 || timer->owner == channel->command->running->place + 1)
        return SW_OK;
    if (!is_in_use(toolkit, identifier)) {
        timer->owner = 0;
        return SW_OK;
    }
    vusim_note(channel, "TIMER MANAGEMENT names timer %u, which belongs to %s", identifier,
               applet_label(channel->card, timer->owner - 1U, (char[APPLET_LABEL_SIZE]){0}));
    return SW_CONDITIONS_NOT_SATISFIED;
}

void timers_follow(struct toolkit_session *toolkit, const struct proactive_command *command,
                   uint8_t result)
{
    struct cat_message sent;
    uint8_t identifier = identifier_in(bytes_of_command(command), &sent);
    if (identifier == 0)
        return;
    struct timer *timer = &toolkit->setup->timers[identifier - 1];
    if (result == CAT_TIMER_CONTRADICTION)
        timer->is_running = false;
    else if (result < CAT_ENDED_BY_USER && sent.qualifier <= CAT_TIMER_STOP)
        timer->is_running = sent.qualifier == CAT_TIMER_START;
    /* A test's command passes no check, and may start a timer that an applet once had. */
    if (sent.qualifier == CAT_TIMER_START && command->sender != timer->owner)
        timer->owner = 0;
}

/* Returns the terminal's timer that is in use as `wanted`, or else a free one if `may_take`; or 0.
 */
static uint8_t find(const struct toolkit_session *toolkit, struct timer wanted, bool may_take)
{
    uint8_t spare = 0;
    for (uint8_t identifier = CAT_TIMER_COUNT; toolkit->setup && identifier > 0; identifier--) {
        const struct timer *timer = &toolkit->setup->timers[identifier - 1];
        if (!is_in_use(toolkit, identifier))
            spare = identifier;
        else if (timer->owner == wanted.owner && timer->number == wanted.number)
            return identifier;
    }
    return may_take ? spare : 0;
}

static vusim_sw refuse(vusim_channel *channel, vusim_sw sw, const char *cause)
{
    vusim_note(channel, "the applet's timer cannot be set: %s", cause);
    return sw;
}

vusim_sw vusim_set_timer(vusim_channel *channel, unsigned timer, unsigned seconds)
{
    struct toolkit_session *toolkit = &channel->session->state.toolkit;
    struct toolkit_parameters limits;
    vusim_sw sw = toolkit_limits(channel, &limits);
    if (sw != SW_OK)
        return sw;
    if (timer >= limits.timer_count)
        return refuse(channel, SW_INCORRECT_DATA, "its toolkit parameters allow fewer timers");
    if (seconds > CAT_TIMER_SECONDS_MAX)
        return refuse(channel, SW_INCORRECT_DATA, "a timer runs for at most 24 hours");

    struct timer wanted = {(uint8_t)(channel->command->running->place + 1), (uint8_t)timer, false};
    uint8_t identifier = find(toolkit, wanted, seconds > 0);
    if (identifier == 0 && seconds == 0)
        return SW_OK;
    if (identifier == 0)
        return refuse(channel, SW_CONDITIONS_NOT_SATISFIED,
                      toolkit->setup ? "all eight timers of the terminal are in use"
                                     : "the terminal has sent no TERMINAL PROFILE");
    toolkit->setup->timers[identifier - 1].owner = wanted.owner;
    toolkit->setup->timers[identifier - 1].number = wanted.number;

    uint8_t storage[8];
    struct vusim_buffer objects = BUFFER_OF(storage);
    tlv_put(&objects, CAT_REQUIRED | CAT_TIMER_IDENTIFIER, BYTES(identifier));
    if (seconds > 0)
        cat_put_timer_value(&objects, seconds);
    return vusim_proactive_command(channel, CAT_TIMER_MANAGEMENT,
                                   seconds > 0 ? CAT_TIMER_START : CAT_TIMER_STOP, CAT_TERMINAL,
                                   buffer_bytes(&objects));
}
