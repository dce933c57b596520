#include "harness/harness.h"

#include <stdlib.h>

#include "apdu/coding.h"
#include "apdu/error.h"
#include "harness/fault_picking.h"
#include "harness/interference.h"
#include "perso/profile/faults_section.h"
#include "privileged/euicc.h"
#include "runtime/card_memory.h"
#include "runtime/euicc.h"
#include "runtime/toolkit/proactive.h"

const char *const terminal_names[TERMINAL_KIND_COUNT] = {
    [TERMINAL_READER] = "reader",
    [TERMINAL_MODEM] = "modem",
    [TERMINAL_CONTROL] = "control",
};

struct session *harness_session(const struct harness *harness, enum terminal_kind terminal)
{
    if (terminal == TERMINAL_CONTROL)
        return harness->control_session;
    return terminal == TERMINAL_MODEM ? harness->modem_session : harness->card->session;
}

bool harness_connect(struct harness *harness, enum terminal_kind terminal)
{
    struct session **session =
        terminal == TERMINAL_MODEM ? &harness->modem_session : &harness->control_session;
    if (!harness_session(harness, terminal))
        *session = session_open(harness->card);
    return harness_session(harness, terminal) != NULL;
}

void harness_alert_modem(const struct harness *harness)
{
    const struct session *modem = harness->modem_session;
    const struct toolkit_session *toolkit = modem ? &modem->state.toolkit : NULL;
    if (toolkit && harness->slot_ops && !toolkit->is_fetched &&
        (toolkit->queue.count > 0 || (toolkit->setup && toolkit->setup->is_stale)))
        harness->slot_ops->command_waits(harness->slot);
}

/* Fills in what all events have, and passes the event on. */
static void tell(const struct harness *harness, const struct session *session, struct event *event)
{
    event->card = harness->card;
    event->session = session;
    event->card_name = harness->name;
    event->card_number = harness->number;
    observers_notify(harness->observers, event);
}

void harness_announce(const struct harness *harness, enum event_kind kind)
{
    tell(harness, harness->card->session, &(struct event){.kind = kind});
}

void harness_announce_modem(const struct harness *harness, enum event_kind kind, json_t *details)
{
    struct event event = {
        .kind = kind, .terminal = terminal_names[TERMINAL_MODEM], .details = details};
    if (details)
        tell(harness, harness->card->session, &event);
    json_decref(details);
}

/* The ICCID names the profile here, since a deleted profile's number goes to the next one. */
struct esim_counters {
    struct esim_counters *next;
    uint8_t iccid[ICCID_SIZE];
    struct sqn_counter counters[APPLICATION_COUNT];
};

struct sqn_counter *harness_sqn_counter(struct harness *harness, unsigned isdp_number,
                                        enum application application)
{
    struct isdp isdp;
    if (!isdp_find_number(vusim_isdps(harness->card), isdp_number, &isdp))
        return &harness->sqn_counters[application];
    uint8_t iccid[ICCID_SIZE] = {0};
    buffer_put(&BUFFER_OF(iccid), bytes_slice(isdp.iccid, 0, ICCID_SIZE));
    struct esim_counters **link = &harness->esim_counters;
    while (*link && memcmp((*link)->iccid, iccid, ICCID_SIZE) != 0)
        link = &(*link)->next;
    if (!*link && (*link = calloc(1, sizeof **link)))
        memcpy((*link)->iccid, iccid, ICCID_SIZE);
    return *link ? &(*link)->counters[application] : NULL;
}

static void forget_challenges(struct harness *harness)
{
    memset(harness->sqn_counters, 0, sizeof harness->sqn_counters);
    while (harness->esim_counters) {
        struct esim_counters *first = harness->esim_counters;
        harness->esim_counters = first->next;
        free(first);
    }
}

static json_t *describe_switch(const vusim_card *card)
{
    char digits[BCD_DIGITS_MAX + 1];
    struct isdp isdp;
    bool is_named = isdp_find_number(vusim_isdps(card), vusim_enabled_isdp(card), &isdp) &&
                    bcd_read(isdp.iccid, 0, DIGITS "ABCDE", digits, &(struct vusim_error){0});
    return json_pack("{ss?}", "iccid", is_named ? digits : NULL);
}

void harness_follow_switch(struct harness *harness)
{
    if (harness->switch_count == harness->card->switch_count)
        return;
    harness->switch_count = harness->card->switch_count;
    struct event event = {.kind = EVENT_SWITCHED, .details = describe_switch(harness->card)};
    if (event.details)
        tell(harness, harness->card->session, &event);
    json_decref(event.details);
    if (harness->slot_ops)
        harness->slot_ops->command_waits(harness->slot);
}

static void end_session(struct harness *harness, enum terminal_kind terminal)
{
    session_reset(harness_session(harness, terminal));
    harness->terminals[terminal] = (struct terminal_state){0};
    euicc_finish_switch(harness->card);
}

/* The slot ends the modem's session. */
static void end_sessions(struct harness *harness)
{
    end_session(harness, TERMINAL_READER);
    if (harness->control_session)
        end_session(harness, TERMINAL_CONTROL);
}

void harness_reset(struct harness *harness, enum terminal_kind terminal, enum event_kind why)
{
    end_session(harness, terminal);
    /* A reader resets a card that is inserted, but it is not the reader that inserts it. */
    const char *cause = why == EVENT_INSERTED ? NULL : terminal_names[terminal];
    tell(harness, harness_session(harness, terminal),
         &(struct event){.kind = why, .terminal = cause});
    harness_follow_switch(harness);
}

static struct reply suffer(struct session *session, const struct fault *fault, bytes_t command)
{
    struct reply reply = {.delay_ms = fault->delay_ms};
    switch (fault->action) {
    case FAULT_ANSWER:
        reply.response = session_answer_instead(
            session, command, (bytes_t){fault->data, fault->data_length}, fault->status);
        break;
    case FAULT_ERROR:
    case FAULT_FULL_MEMORY:
        reply.response = session_transmit_failing(session, command, fault->result);
        break;
    case FAULT_MUTE:
        break;
    case FAULT_FAIL_COMMIT:
        reply.response = session_transmit_torn(session, command, 0);
        break;
    case FAULT_POWER_LOSS_AFTER_COMMIT:
        (void)session_transmit_torn(session, command, 1);
        reply.contact = CONTACT_INTERRUPTED;
        break;
    case FAULT_POWER_LOSS_BEFORE_COMMIT: /* The dry run got as far. */
    case FAULT_DROP:
        reply.contact = CONTACT_INTERRUPTED;
        break;
    case FAULT_REMOVE:
        reply.contact = CONTACT_LOST;
        break;
    default:
        reply.response = session_transmit(session, command);
    }
    return reply;
}

/* The observers of a mute card still learn what it is sent. */
static const struct fault *stay_mute(struct session *session, bytes_t command)
{
    static const struct fault silence = {.action = FAULT_MUTE};
    if (!session_dry_run(session, command, &(bool){false}))
        session->command.exchange = (struct exchange){.secrets = VUSIM_SECRET_COMMAND};
    return &silence;
}

struct reply harness_transmit(struct harness *harness, enum terminal_kind terminal, bytes_t command)
{
    if (harness->is_removed)
        return (struct reply){0};
    struct session *session = harness_session(harness, terminal);
    struct terminal_state *state = &harness->terminals[terminal];
    const struct fault *fault = state->is_mute ? stay_mute(session, command)
                                               : faults_pick(&harness->faults, session, command);
    struct reply reply = fault ? suffer(session, fault, command)
                               : (struct reply){.response = session_transmit(session, command)};
    state->is_mute = fault && fault->action == FAULT_MUTE;
    harness->command_count++;
    struct event event = {
        .kind = EVENT_EXCHANGE,
        .terminal = terminal_names[terminal],
        .command = command,
        .response = reply.response,
        .fault = fault ? fault_action_names[fault->action] : NULL,
        .delay_ms = reply.delay_ms,
        .authentication =
            authentication_follow(&state->authentication, session, command, reply.response),
    };
    tell(harness, session, &event);
    if (harness->counts_usage)
        usage_count(&harness->usage, &event);
    if (session->command.exchange.failure)
        messages_give(harness->messages, session->command.exchange.failure);
    harness_follow_switch(harness);
    return reply;
}

void harness_remove(struct harness *harness)
{
    if (harness->is_removed)
        return;
    harness->is_removed = true;
    end_sessions(harness);
    harness_announce(harness, EVENT_REMOVED);
    harness_follow_switch(harness);
    if (harness->slot_ops)
        harness->slot_ops->removed(harness->slot);
}

void harness_insert(struct harness *harness)
{
    if (!harness->is_removed)
        return;
    harness->is_removed = false;
    if (harness->slot_ops)
        harness->slot_ops->inserted(harness->slot);
    else
        harness_announce(harness, EVENT_INSERTED);
}

void harness_move(struct harness *harness, enum contact contact)
{
    if (contact != CONTACT_KEPT)
        harness_remove(harness);
    if (contact == CONTACT_INTERRUPTED)
        harness_insert(harness);
}

/* This function takes over `faults`, even if it fails. */
static bool replace_card(struct harness *harness, const vusim_snapshot *memory,
                         uint64_t swap_number, struct faults *faults, struct vusim_error *error)
{
    if (!memory || !swap_memory(&harness->swap, harness->card, &harness->faults, memory,
                                swap_number == 0, error)) {
        faults_clear(faults);
        return false;
    }
    faults_clear(&harness->faults);
    harness->faults = *faults;
    harness->swap_number = swap_number;
    return true;
}

bool harness_swap(struct harness *harness, const vusim_card *other, struct vusim_error *error)
{
    if (!other && !harness->swap.original) {
        harness_insert(harness);
        return true;
    }
    struct faults faults = {0};
    vusim_snapshot *made = NULL;
    const vusim_snapshot *memory = NULL;
    if (other && faults_of_card(&other->fs, NULL, &faults, error))
        memory = made = vusim_snapshot_take(other, error);
    else if (!other && faults_copy(&harness->swap.faults, &faults, error))
        memory = harness->swap.original;
    bool swapped = replace_card(harness, memory, other ? ++harness->swap_count : 0, &faults, error);
    vusim_snapshot_free(made);
    if (!swapped)
        return false;
    forget_challenges(harness);
    harness_move(harness, CONTACT_INTERRUPTED);
    return true;
}

void harness_restart(struct harness *harness, enum event_kind why)
{
    bool was_mute = harness->terminals[TERMINAL_READER].is_mute;
    if (why == EVENT_RESTORED)
        forget_challenges(harness);
    end_sessions(harness);
    harness_announce(harness, why);
    harness_follow_switch(harness);
    bool is_late = harness->slot_ops && harness->slot_ops->restarted(harness->slot);
    if (was_mute || is_late)
        harness_move(harness, CONTACT_INTERRUPTED);
}

bool harness_inject(struct harness *harness, bytes_t command, struct vusim_error *error)
{
    if (!proactive_inject(harness->card, command, error))
        return false;
    if (harness->slot_ops)
        harness->slot_ops->command_waits(harness->slot);
    return true;
}

bool harness_snapshot(struct harness *harness, const char *name, struct vusim_error *error)
{
    struct snapshot *snapshot =
        snapshots_take(&harness->snapshots, name, harness->card, &harness->faults, error);
    if (!snapshot)
        return false;
    snapshot->networks = json_incref(harness->networks);
    snapshot->is_removed = harness->is_removed;
    snapshot->swap_number = harness->swap_number;
    return true;
}

bool harness_restore(struct harness *harness, const char *name, struct vusim_error *error)
{
    const struct snapshot *snapshot = snapshots_find(harness->snapshots, name, error);
    if (!snapshot)
        return false;
    bool is_other_card = snapshot->swap_number != harness->swap_number;
    struct faults faults = {0};
    bool has_faults = faults_copy(&snapshot->faults, &faults, error);
    if (!replace_card(harness, has_faults ? snapshot->memory : NULL, snapshot->swap_number, &faults,
                      error))
        return false;
    json_decref(harness->networks);
    harness->networks = json_incref(snapshot->networks);
    harness->restore_count++;
    harness_restart(harness, EVENT_RESTORED);
    if (snapshot->is_removed || is_other_card)
        harness_remove(harness);
    if (!snapshot->is_removed)
        harness_insert(harness);
    return true;
}

void harness_clear(struct harness *harness)
{
    swap_end(&harness->swap, harness->card);
    snapshots_clear(&harness->snapshots);
    faults_clear(&harness->faults);
    usage_clear(&harness->usage);
    forget_challenges(harness);
    json_decref(harness->networks);
    harness->networks = NULL;
}

void harness_close(struct harness *harness)
{
    struct vusim_error warning;
    harness_clear(harness);
    if (harness->card && !card_finish(harness->card, &warning)) {
        error_prefix(&warning, "warning");
        messages_give(harness->messages, warning.message);
    }
    card_close(harness->card);
    harness->card = NULL;
    harness->modem_session = harness->control_session = NULL;
}
