#include "harness/harness.h"

#include <stdio.h>

#include "runtime/interference.h"
#include "runtime/second_session.h"

static void tell(const struct slot *slot, struct event event)
{
    event.card = slot->card;
    event.card_name = slot->name;
    event.card_number = slot->number;
    audience_tell(slot->audience, &event);
}

void slot_announce(const struct slot *slot, enum event_kind kind)
{
    tell(slot, (struct event){.kind = kind});
}

void slot_reset(struct slot *slot, enum event_kind why)
{
    vusim_reset(slot->card);
    slot->is_mute = false;
    slot->authentication = (struct authentication_watch){0};
    slot_announce(slot, why);
}

static struct reply suffer(struct slot *slot, const struct fault *fault, bytes_t command)
{
    vusim_card *card = slot->card;
    struct reply reply = {.delay_ms = fault->delay_ms};
    switch (fault->action) {
    case FAULT_ANSWER:
        reply.response = card_answer_instead(
            card, command, (bytes_t){fault->data, fault->data_length}, fault->status);
        break;
    case FAULT_MUTE:
        slot->is_mute = true;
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
static const struct fault *fault_for(struct slot *slot, bytes_t command)
{
    static const struct fault silence = {.action = FAULT_MUTE};
    if (!slot->is_mute)
        return faults_pick(&slot->faults, slot->card, command);
    if (!card_rehearse(slot->card, command, &(bool){false}))
        slot->card->exchange = (struct exchange){.secrets = VUSIM_SECRET_COMMAND};
    return &silence;
}

struct reply slot_transmit(struct slot *slot, bytes_t command)
{
    const struct fault *fault = fault_for(slot, command);
    struct reply reply = fault ? suffer(slot, fault, command)
                               : (struct reply){.response = vusim_transmit(slot->card, command)};
    struct authentication_part part =
        authentication_follow(&slot->authentication, slot->card, command, reply.response);
    tell(slot, (struct event){.kind = EVENT_EXCHANGE,
                              .command = command,
                              .response = reply.response,
                              .fault = fault ? fault_action_names[fault->action] : NULL,
                              .delay_ms = reply.delay_ms,
                              .authentication = part});
    if (slot->card->exchange.failure)
        fprintf(stderr, "vusim: %s\n", slot->card->exchange.failure);
    return reply;
}

void slot_swap(struct slot *slot)
{
    bool was_mute = slot->is_mute;
    slot->is_mute = slot->is_parked_mute;
    slot->is_parked_mute = was_mute;
    struct authentication_watch watch = slot->authentication;
    slot->authentication = slot->parked_authentication;
    slot->parked_authentication = watch;
    second_session_swap(slot->card);
}

void slot_close(struct slot *slot)
{
    struct vusim_error warning;
    if (slot->card && !card_finish(slot->card, &warning))
        fprintf(stderr, "vusim: warning: %s\n", warning.message);
    faults_clear(&slot->faults);
    vusim_close(slot->card);
    slot->card = NULL;
}
