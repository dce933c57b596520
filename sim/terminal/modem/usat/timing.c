#include "terminal/modem/usat/timing.h"

#include <time.h>

#include "apdu/cat_values.h"

enum {
    MS_PER_SECOND = 1000,
    RETRY_MS = 1000, /* §7.4.1: the terminal tries again while the card is busy. */
};

static uint64_t now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * MS_PER_SECOND + (uint64_t)now.tv_nsec / 1000000;
}

static uint64_t time_until(uint64_t due_ms)
{
    if (due_ms == 0)
        return TIMING_NEVER;
    uint64_t now = now_ms();
    return due_ms > now ? due_ms - now : 0;
}

static uint8_t manage_timer(struct toolkit_state *toolkit, const struct cat_message *command,
                            struct vusim_buffer *objects)
{
    uint8_t identifier = cat_timer_identifier(command->objects);
    uint32_t seconds = cat_timer_seconds(command->objects);
    if (identifier == 0 || command->qualifier > CAT_TIMER_READ ||
        (command->qualifier == CAT_TIMER_START && seconds == 0))
        return CAT_DATA_NOT_UNDERSTOOD;
    struct modem_timer *timer = &toolkit->timers[identifier - 1];
    tlv_put(objects, CAT_REQUIRED | CAT_TIMER_IDENTIFIER, BYTES(identifier));
    if (command->qualifier == CAT_TIMER_START) {
        timer->start_ms = now_ms();
        timer->due_ms = timer->start_ms + (uint64_t)seconds * MS_PER_SECOND;
        return CAT_PERFORMED;
    }
    if (timer->due_ms == 0)
        return CAT_TIMER_CONTRADICTION;
    cat_put_timer_value(
        objects, (uint32_t)((time_until(timer->due_ms) + MS_PER_SECOND - 1) / MS_PER_SECOND));
    if (command->qualifier == CAT_TIMER_STOP)
        timer->due_ms = 0;
    return CAT_PERFORMED;
}

uint8_t timing_carry_out(struct toolkit_state *toolkit, const struct cat_message *command,
                         struct vusim_buffer *objects)
{
    bytes_t duration;
    if (command->type == CAT_TIMER_MANAGEMENT)
        return manage_timer(toolkit, command, objects);
    if (command->type == CAT_POLLING_OFF)
        return CAT_PERFORMED;
    if (!cat_find(command->objects, CAT_DURATION, &duration) ||
        cat_duration_ms(command->objects) == 0)
        return CAT_DATA_NOT_UNDERSTOOD;
    tlv_put(objects, CAT_REQUIRED | CAT_DURATION, duration);
    return CAT_PERFORMED;
}

/* The response has the interval that the terminal has chosen. */
void timing_follow(struct toolkit_state *toolkit, const struct cat_message *command,
                   const struct cat_message *response)
{
    if (command->type == CAT_POLLING_OFF)
        toolkit->poll_due_ms = 0;
    if (command->type != CAT_POLL_INTERVAL)
        return;
    uint32_t chosen = cat_duration_ms(response->objects);
    toolkit->poll_interval_ms = chosen > 0 ? chosen : cat_duration_ms(command->objects);
    toolkit->poll_due_ms = toolkit->poll_interval_ms > 0 ? now_ms() + toolkit->poll_interval_ms : 0;
}

uint64_t timing_wait_ms(const struct toolkit_state *toolkit)
{
    uint64_t first = toolkit->poll_due_ms;
    for (size_t i = 0; i < CAT_TIMER_COUNT; i++)
        if (toolkit->timers[i].due_ms > 0 && (first == 0 || toolkit->timers[i].due_ms < first))
            first = toolkit->timers[i].due_ms;
    return time_until(first);
}

bool timing_take_poll(struct toolkit_state *toolkit)
{
    if (time_until(toolkit->poll_due_ms) > 0)
        return false;
    toolkit->poll_due_ms = now_ms() + toolkit->poll_interval_ms;
    return true;
}

/* §7.4.2 */
static vusim_sw send_expiration(struct sim *sim, uint8_t identifier, uint64_t seconds)
{
    uint8_t storage[16];
    struct vusim_buffer envelope = BUFFER_OF(storage);
    size_t begun = tlv_begin(&envelope, CAT_TIMER_EXPIRATION);
    tlv_put(&envelope, CAT_REQUIRED | CAT_DEVICE_IDENTITIES, BYTES(CAT_TERMINAL, CAT_UICC));
    tlv_put(&envelope, CAT_REQUIRED | CAT_TIMER_IDENTIFIER, BYTES(identifier));
    cat_put_timer_value(&envelope, seconds < CAT_TIMER_SECONDS_MAX ? (uint32_t)seconds
                                                                   : CAT_TIMER_SECONDS_MAX);
    tlv_end(&envelope, begun);
    return sim_send(sim,
                    (struct sim_command){.ins = INS_ENVELOPE, .data = buffer_bytes(&envelope)});
}

void timing_expire(struct sim *sim)
{
    for (size_t i = 0; i < CAT_TIMER_COUNT; i++) {
        struct modem_timer *timer = &sim->session.toolkit.timers[i];
        if (time_until(timer->due_ms) > 0)
            continue;
        vusim_sw sw =
            send_expiration(sim, (uint8_t)(i + 1), (now_ms() - timer->start_ms) / MS_PER_SECOND);
        timer->due_ms = sw == SW_TOOLKIT_BUSY ? now_ms() + RETRY_MS : 0;
        return;
    }
}
