#include "harness/harness.h"

#include "apdu/error.h"
#include "harness/fault_picking.h"
#include "harness/interference.h"
#include "runtime/card_memory.h"
#include "runtime/proactive.h"

static struct session *session_of(const struct harness *harness, enum terminal_kind terminal)
{
    return terminal == TERMINAL_MODEM ? harness->modem_session : harness->card->session;
}

bool harness_connect_modem(struct harness *harness)
{
    if (!harness->modem_session)
        harness->modem_session = session_open(harness->card);
    return harness->modem_session != NULL;
}

static void tell(const struct harness *harness, const struct session *session, struct event event)
{
    event.card = harness->card;
    event.session = session;
    event.card_name = harness->name;
    event.card_number = harness->number;
    observers_notify(harness->observers, &event);
}

void harness_announce(const struct harness *harness, enum event_kind kind)
{
    tell(harness, harness->card->session, (struct event){.kind = kind});
}

void harness_reset(struct harness *harness, enum terminal_kind terminal, enum event_kind why)
{
    struct session *session = session_of(harness, terminal);
    session_reset(session);
    harness->terminals[terminal] = (struct terminal_state){0};
    tell(harness, session, (struct event){.kind = why});
}

static struct reply suffer(struct session *session, const struct fault *fault, bytes_t command)
{
    struct reply reply = {.delay_ms = fault->delay_ms};
    switch (fault->action) {
    case FAULT_ANSWER:
        reply.response = session_answer_instead(
            session, command, (bytes_t){fault->data, fault->data_length}, fault->status);
        break;
    case FAULT_MUTE:
        break;
    case FAULT_FAIL_COMMIT:
        reply.response = session_transmit_torn(session, command, 0);
        break;
    case FAULT_POWER_LOSS_AFTER_COMMIT:
        (void)session_transmit_torn(session, command, 1);
        reply.loses_contact = true;
        break;
    case FAULT_POWER_LOSS_BEFORE_COMMIT: /* The dry run got as far. */
    case FAULT_DROP:
        reply.loses_contact = true;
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
    struct session *session = session_of(harness, terminal);
    struct terminal_state *state = &harness->terminals[terminal];
    const struct fault *fault = state->is_mute ? stay_mute(session, command)
                                               : faults_pick(&harness->faults, session, command);
    struct reply reply = fault ? suffer(session, fault, command)
                               : (struct reply){.response = session_transmit(session, command)};
    state->is_mute = fault && fault->action == FAULT_MUTE;
    harness->command_count++;
    tell(harness, session,
         (struct event){.kind = EVENT_EXCHANGE,
                        .command = command,
                        .response = reply.response,
                        .fault = fault ? fault_action_names[fault->action] : NULL,
                        .delay_ms = reply.delay_ms,
                        .authentication = authentication_follow(&state->authentication, session,
                                                                command, reply.response)});
    if (session->command.exchange.failure)
        messages_give(harness->messages, session->command.exchange.failure);
    return reply;
}

void harness_remove(struct harness *harness)
{
    if (harness->is_removed)
        return;
    harness->is_removed = true;
    harness_reset(harness, TERMINAL_READER, EVENT_REMOVED);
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

void harness_lose_contact(struct harness *harness)
{
    harness_remove(harness);
    harness_insert(harness);
}

void harness_restart(struct harness *harness, enum event_kind why)
{
    bool was_mute = harness->terminals[TERMINAL_READER].is_mute;
    harness_reset(harness, TERMINAL_READER, why);
    bool is_late = harness->slot_ops && harness->slot_ops->restarted(harness->slot);
    if (was_mute || is_late)
        harness_lose_contact(harness);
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
    return snapshots_take(&harness->snapshots, name, harness->card, &harness->faults,
                          harness->is_removed, error);
}

bool harness_restore(struct harness *harness, const char *name, struct vusim_error *error)
{
    const struct snapshot *snapshot = snapshots_find(harness->snapshots, name, error);
    struct faults faults = {0};
    if (!snapshot || !faults_copy(&snapshot->faults, &faults, error) ||
        !vusim_snapshot_restore(harness->card, snapshot->memory, error)) {
        faults_clear(&faults);
        return false;
    }
    faults_clear(&harness->faults);
    harness->faults = faults;
    harness_restart(harness, EVENT_RESTORED);
    if (snapshot->is_removed)
        harness_remove(harness);
    else
        harness_insert(harness);
    return true;
}

void harness_close(struct harness *harness)
{
    struct vusim_error warning;
    if (harness->card && !card_finish(harness->card, &warning)) {
        error_prefix(&warning, "warning");
        messages_give(harness->messages, warning.message);
    }
    snapshots_clear(&harness->snapshots);
    faults_clear(&harness->faults);
    vusim_close(harness->card);
    harness->card = NULL;
    harness->modem_session = NULL;
}
