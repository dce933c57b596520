/* This file gives an event the form of JSON that docs/reference/traces.md describes. */
#include <time.h>

#include "apdu/hex.h"
#include "trace/es10.h"
#include "trace/instruction.h"
#include "trace/toolkit.h"

/* RFC 3339, in UTC and to the microsecond */
static json_t *time_json(void)
{
    struct timespec now = {0};
    struct tm parts = {0};
    char seconds[32];
    clock_gettime(CLOCK_REALTIME, &now);
    gmtime_r(&now.tv_sec, &parts);
    if (strftime(seconds, sizeof seconds, "%Y-%m-%dT%H:%M:%S", &parts) == 0)
        return json_null();
    return json_sprintf("%s.%06ldZ", seconds, now.tv_nsec / 1000);
}

static json_t *channel_json(bytes_t command)
{
    struct class_byte cla;
    bool has_channel = command.len > 0 && class_decode(command.data[0], &cla);
    return has_channel ? json_integer(cla.channel) : json_null();
}

static json_t *command_json(const struct event *event, unsigned secrets)
{
    char path[SHOWN_PATH_SIZE];
    char original[SHOWN_PATH_SIZE];
    const vusim_file *file = event->session->command.exchange.file;
    return json_pack("{ss? so ss? ss* so}", "name", exchange_name(event->session, event->command),
                     "channel", channel_json(event->command), "file", shown_path(file, path),
                     "original",
                     file && file_is_link(file) ? shown_path(file->original, original) : NULL,
                     "command", shown_json(shown_command(event->command, secrets), NO_BYTES));
}

static json_t *response_json(const struct event *event, unsigned secrets)
{
    if (event->response.len < SW_SIZE)
        return json_pack("{sn sn sn}", "response", "sw", "status");
    bytes_t sw = bytes_from(event->response, event->response.len - SW_SIZE);
    char digits[2 * SW_SIZE + 1];
    hex_encode(sw, digits);
    return json_pack("{so ss ss}", "response", shown_json(event_response_data(event, secrets), sw),
                     "sw", digits, "status", event_status(event));
}

/* Takes `more`, which is NULL if memory was short. */
static bool add(json_t *object, json_t *more)
{
    bool added = json_object_update(object, more) == 0;
    json_decref(more);
    return added;
}

static bool add_call(json_t *object, struct shown_call call)
{
    return !call.function ||
           (add(object, json_pack("{ss ss*}", "function", call.function, "result", call.result)) &&
            (!call.kind || add(object, json_pack("{sI ss}", "segment", (json_int_t)call.segment,
                                                 "segment_kind", call.kind))));
}

json_t *event_json(const struct event *event, bool show_secrets)
{
    json_t *object = json_pack("{ss ss so ss?}", "event", event_name(event->kind), "card",
                               event->card_name, "time", time_json(), "terminal", event->terminal);
    bool whole = object != NULL;
    if (whole && event->kind == EVENT_EXCHANGE) {
        unsigned secrets = event_secrets(event, show_secrets);
        whole = add(object, command_json(event, secrets)) &&
                add(object, response_json(event, secrets)) &&
                add_call(object, shown_call_of(event));
        json_t *toolkit = toolkit_json(event, secrets);
        if (toolkit)
            whole &= json_object_set_new(object, "toolkit", toolkit) == 0;
    }
    if (whole && event->kind == EVENT_EXCHANGE && event->session->command.exchange.notes)
        whole = add(object, json_pack("{ss}", "note", event->session->command.exchange.notes));
    if (whole && event_outcome(event) != OUTCOME_NONE)
        whole = add(object, json_pack("{ss}", "authentication", outcome_key(event_outcome(event))));
    if (whole && event->details)
        whole = add(object, json_incref(event->details));
    if (whole && event->fault)
        whole = add(object, json_pack("{ss}", "fault", event->fault));
    if (whole && event->delay_ms > 0)
        whole = add(object, json_pack("{sI}", "delay_ms", (json_int_t)event->delay_ms));
    if (whole)
        return object;
    json_decref(object);
    return NULL;
}
