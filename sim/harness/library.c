/* These are the public functions that a control request can affect. A program's card runs bare, and
 * at full speed, until its first request or observer puts it in a harness. */
#include <errno.h>
#include <stdlib.h>
#include <time.h>

#include "apdu/error.h"
#include "harness/get_set.h"
#include "harness/request.h"
#include "runtime/card_memory.h"
#include "runtime/euicc.h"

enum {
    JSON_FLAGS = JSON_COMPACT | JSON_ENSURE_ASCII | JSON_ENCODE_ANY,
};

struct steering {
    struct harness harness;
    struct harnesses all;
    struct requester requester;

    struct observers observers;
    struct observer observer;
    vusim_observer *see;
    void *context;
    bool is_in_observer;

    json_t *reply; /* The latest reply, or NULL */
    json_t *texts; /* A list of the texts that vusim_reply has made of that reply */
};

static void pass_on(void *context, const struct event *event)
{
    struct steering *steering = context;
    if (!watch_covers(&steering->requester.watch, event))
        return;
    json_t *object = watch_event(&steering->requester.watch, event);
    char *text = json_dumps(object, JSON_FLAGS);
    steering->is_in_observer = true;
    steering->see(steering->context, text ? text : "{\"event\":\"lost\",\"count\":1}");
    steering->is_in_observer = false;
    free(text);
    json_decref(object);
}

static struct steering *steer(vusim_card *card, struct vusim_error *error)
{
    struct steering *steering = card->steering;
    if (steering && steering->is_in_observer) {
        error_set(error, "an observer cannot use its card; do that after the call returns");
        return NULL;
    }
    if (card->is_served) {
        error_set(error, "the vusim program steers this card; use its control socket");
        return NULL;
    }
    if (steering)
        return steering;
    steering = card->steering = malloc(sizeof *steering);
    if (!steering) {
        error_set_no_memory(error);
        return NULL;
    }
    const struct command *latest = &card->session->command;
    *steering = (struct steering){
        .harness = {.card = card,
                    .name = "card",
                    .observers = &steering->observers,
                    .counts_usage = true,
                    .has_missed_usage = latest->apdu.ins || latest->exchange.name},
        .all = {.items = &steering->harness, .count = 1},
        .requester.is_deaf = true,
        .observers = {&steering->observer},
        .observer = {pass_on, steering, NULL},
    };
    return steering;
}

/* This function takes over `reply`. */
static void keep_reply(struct steering *steering, json_t *reply)
{
    json_decref(steering->reply);
    json_decref(steering->texts);
    steering->reply = reply;
    steering->texts = NULL;
}

vusim_card *vusim_new(const char *profile, const char *const *settings, struct vusim_error *error)
{
    error = OR_SCRATCH(error);
    const struct recipe recipe = {.profile = profile, .assignments = settings};
    json_t *remarks = json_object();
    vusim_card *card =
        remarks || FAIL_NO_MEMORY(error) ? card_make_with_remarks(&recipe, remarks, error) : NULL;
    if (card && json_object_size(remarks) > 0) {
        if (steer(card, error)) {
            keep_reply(card->steering, json_incref(remarks));
        } else {
            card_close(card);
            card = NULL;
        }
    }
    json_decref(remarks);
    return card;
}

bool vusim_request(vusim_card *card, const char *request, struct vusim_error *error)
{
    error = OR_SCRATCH(error);
    struct steering *steering = steer(card, error);
    if (!steering)
        return false;
    /* `request` may be part of the reply before, so that is freed only afterwards. */
    json_t *reply =
        request_answer_line(&steering->all, bytes_of_text(request), &steering->requester);
    keep_reply(steering, reply);
    if (!reply)
        return FAIL_NO_MEMORY(error);
    const char *refusal = json_string_value(json_object_get(reply, "error"));
    return !refusal || FAIL(error, "%s", refusal);
}

const char *vusim_reply(vusim_card *card, const char *member)
{
    struct steering *steering = card->steering;
    if (!steering)
        return NULL;
    json_t *value = member ? json_object_get(steering->reply, member) : steering->reply;
    if (!value || json_is_string(value))
        return json_string_value(value);
    char *text = json_dumps(value, JSON_FLAGS);
    json_t *kept = json_string(text);
    free(text);
    if (!steering->texts)
        steering->texts = json_array();
    return json_array_append_new(steering->texts, kept) == 0 ? json_string_value(kept) : NULL;
}

bool vusim_observe(vusim_card *card, vusim_observer *observer, void *context,
                   struct vusim_error *error)
{
    struct steering *steering = steer(card, OR_SCRATCH(error));
    if (!steering)
        return false;
    steering->see = observer;
    steering->context = context;
    steering->requester = (struct requester){.watch.is_on = observer != NULL, .is_deaf = !observer};
    return true;
}

static void sit_out(unsigned delay_ms)
{
    struct timespec rest = {delay_ms / 1000, (long)(delay_ms % 1000) * 1000000};
    while (nanosleep(&rest, &rest) != 0 && errno == EINTR)
        ;
}

__attribute__((noinline)) static bytes_t transmit_steered(vusim_card *card, bytes_t apdu)
{
    struct steering *steering = card->steering;
    if (steering->is_in_observer)
        return NO_BYTES;
    struct reply reply = harness_transmit(&steering->harness, TERMINAL_READER, apdu);
    if (reply.delay_ms > 0)
        sit_out(reply.delay_ms);
    harness_move(&steering->harness, reply.contact);
    return reply.response;
}

bytes_t vusim_transmit(vusim_card *card, bytes_t apdu)
{
    return card->steering ? transmit_steered(card, apdu) : session_transmit(card->session, apdu);
}

bytes_t vusim_atr(const vusim_card *card)
{
    return card->steering && card->steering->harness.is_removed ? NO_BYTES : card_atr(card);
}

void vusim_reset(vusim_card *card)
{
    struct steering *steering = card->steering;
    if (!steering) {
        session_reset(card->session);
        euicc_finish_switch(card);
    } else if (!steering->harness.is_removed && !steering->is_in_observer) {
        harness_reset(&steering->harness, TERMINAL_READER, EVENT_RESET);
    }
}

bool vusim_snapshot_restore(vusim_card *card, const vusim_snapshot *snapshot,
                            struct vusim_error *error)
{
    error = OR_SCRATCH(error);
    if ((card->steering && !steer(card, error)) || !card_restore(card, snapshot, error))
        return false;
    if (card->steering)
        harness_restart(&card->steering->harness, EVENT_RESTORED);
    return true;
}

void vusim_close(vusim_card *card)
{
    struct steering *steering = card ? card->steering : NULL;
    if (steering) {
        harness_clear(&steering->harness);
        keep_reply(steering, NULL);
        json_decref(steering->all.numbers);
        free(steering);
    }
    card_close(card);
}
