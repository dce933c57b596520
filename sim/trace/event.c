#include "trace/event.h"

const char *event_name(enum event_kind kind)
{
    static const char *const names[] = {
        [EVENT_EXCHANGE] = "exchange", [EVENT_INSERTED] = "inserted",   [EVENT_REMOVED] = "removed",
        [EVENT_POWER_ON] = "power_on", [EVENT_POWER_OFF] = "power_off", [EVENT_RESET] = "reset",
        [EVENT_CHANGED] = "changed",   [EVENT_RESTORED] = "restored",   [EVENT_SMS] = "sms",
        [EVENT_NETWORK] = "network",   [EVENT_SWITCHED] = "switched",
    };
    return names[kind];
}

unsigned event_secrets(const struct event *event, bool show_secrets)
{
    return show_secrets ? VUSIM_NO_SECRET : event->session->command.exchange.secrets;
}

struct shown event_response_data(const struct event *event, unsigned secrets)
{
    struct shown shown = shown_response_data(response_data(event->response), secrets);
    shown.secret_start = event->authentication.starts_with_tag ? 1 : 0;
    return shown;
}

const char *event_status(const struct event *event)
{
    vusim_sw sw = response_sw(event->response);
    enum authentication_outcome outcome = event->authentication.outcome;
    bool has_failed = outcome != OUTCOME_NONE && outcome != OUTCOME_SUCCESS;
    return sw == SW_OK && has_failed ? outcome_words(outcome) : sw_name(sw);
}

enum authentication_outcome event_outcome(const struct event *event)
{
    const struct authentication_part *part = &event->authentication;
    return part->kind == PART_ANSWER_REST ? OUTCOME_NONE : part->outcome;
}
