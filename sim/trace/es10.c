#include "trace/es10.h"

static const char *result_of(const struct event *event, const struct es10_definition *function)
{
    const struct es10_call *call = &event->session->command.exchange.es10;
    if (event->response.len < SW_SIZE)
        return "no_answer";
    if (sw_is_error(response_sw(event->response)))
        return "refused";
    if (!call->is_whole)
        return NULL;
    const char *error = es10_error_name(function, call->result);
    if (error)
        return error;
    return call->result == ES10_OK ? "ok" : "malformed";
}

/* A GET RESPONSE keeps the exchange of the command before, whose result is known already. */
struct shown_call shown_call_of(const struct event *event)
{
    const struct es10_call *call = &event->session->command.exchange.es10;
    if (event->kind != EVENT_EXCHANGE || call->tag == 0 ||
        !bytes_equal(bytes_slice(event->command, 1, 1), BYTES(ES10_INS)))
        return (struct shown_call){0};
    const struct es10_definition *function = es10_find(call->tag);
    return (struct shown_call){function->name, result_of(event, function),
                               call->segment ? bpp_command_names[call->kind] : NULL, call->segment};
}

struct call_text call_text_of(struct shown_call call)
{
    struct call_text out;
    if (call.kind)
        snprintf(out.text, sizeof out.text, "%s segment %u (%s)", call.function, call.segment,
                 call.kind);
    else
        snprintf(out.text, sizeof out.text, "%s", call.function);
    return out;
}
