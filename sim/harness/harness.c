#include "harness/harness.h"

#include <stdio.h>

#include "runtime/interference.h"
#include "runtime/second_session.h"

static void tell(const struct harness *harness, struct event event)
{
    event.card = harness->card;
    event.card_name = harness->name;
    event.card_number = harness->number;
    observers_notify(harness->observers, &event);
}

void harness_announce(const struct harness *harness, enum event_kind kind)
{
    tell(harness, (struct event){.kind = kind});
}

void harness_reset(struct harness *harness, enum event_kind why)
{
    vusim_reset(harness->card);
    harness->is_mute = false;
    harness->authentication = (struct authentication_watch){0};
    harness_announce(harness, why);
}

static struct reply suffer(struct harness *harness, const struct fault *fault, bytes_t command)
{
    vusim_card *card = harness->card;
    struct reply reply = {.delay_ms = fault->delay_ms};
    switch (fault->action) {
    case FAULT_ANSWER:
        reply.response = card_answer_instead(
            card, command, (bytes_t){fault->data, fault->data_length}, fault->status);
        break;
    case FAULT_MUTE:
        harness->is_mute = true;
        break;
    case FAULT_FAIL_COMMIT:
        reply.response = card_transmit_torn(card, command, 0);
        break;
    case FAULT_POWER_LOSS_AFTER_COMMIT:
        (void)card_transmit_torn(card, command, 1);
        reply.loses_contact = true;
        break;
    case FAULT_POWER_LOSS_BEFORE_COMMIT: /* the rehearsal got as far */
    case FAULT_DROP:
        reply.loses_contact = true;
        break;
    default:
        reply.response = vusim_transmit(card, command);
    }
    return reply;
}

/* A mute card's audience still learns what it is sent. */
static const struct fault *fault_for(struct harness *harness, bytes_t command)
{
    static const struct fault silence = {.action = FAULT_MUTE};
    if (!harness->is_mute)
        return faults_pick(&harness->faults, harness->card, command);
    if (!card_dry_run(harness->card, command, &(bool){false}))
        harness->card->exchange = (struct exchange){.secrets = VUSIM_SECRET_COMMAND};
    return &silence;
}

struct reply harness_transmit(struct harness *harness, bytes_t command)
{
    const struct fault *fault = fault_for(harness, command);
    struct reply reply = fault ? suffer(harness, fault, command)
                               : (struct reply){.response = vusim_transmit(harness->card, command)};
    struct authentication_part part =
        authentication_follow(&harness->authentication, harness->card, command, reply.response);
    tell(harness, (struct event){.kind = EVENT_EXCHANGE,
                                 .command = command,
                                 .response = reply.response,
                                 .fault = fault ? fault_action_names[fault->action] : NULL,
                                 .delay_ms = reply.delay_ms,
                                 .authentication = part});
    if (harness->card->exchange.failure)
        fprintf(stderr, "vusim: %s\n", harness->card->exchange.failure);
    return reply;
}

void harness_swap(struct harness *harness)
{
    bool was_mute = harness->is_mute;
    harness->is_mute = harness->is_parked_mute;
    harness->is_parked_mute = was_mute;
    struct authentication_watch watch = harness->authentication;
    harness->authentication = harness->parked_authentication;
    harness->parked_authentication = watch;
    second_session_swap(harness->card);
}

void harness_close(struct harness *harness)
{
    struct vusim_error warning;
    if (harness->card && !card_finish(harness->card, &warning))
        fprintf(stderr, "vusim: warning: %s\n", warning.message);
    faults_clear(&harness->faults);
    vusim_close(harness->card);
    harness->card = NULL;
}
