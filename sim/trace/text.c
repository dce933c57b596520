#include "trace/text.h"

#include <stdlib.h>

#include "apdu/utf8.h"
#include "trace/es10.h"
#include "trace/instruction.h"
#include "trace/toolkit.h"

static void start_line(const struct event *event, struct text_style style, FILE *out)
{
    if (style.names_card)
        fprintf(out, "[%s] ", event->card_name);
}

struct injection injection_of(const struct event *event)
{
    struct injection injection = {""};
    char *text = injection.text;
    if (event->fault)
        text += snprintf(text, sizeof injection.text, "fault: %.40s", event->fault);
    if (event->delay_ms > 0)
        snprintf(text, sizeof injection.text - strlen(injection.text), "%sdelayed %u ms",
                 event->fault ? ", " : "", event->delay_ms);
    return injection;
}

struct packet_comment packet_comment_of(const struct event *event)
{
    struct packet_comment comment;
    struct injection injection = injection_of(event);
    struct shown_call call = shown_call_of(event);
    if (call.result)
        snprintf(comment.text, sizeof comment.text, "%s: %.50s%s%s", call_text_of(call).text,
                 call.result, *injection.text ? ", " : "", injection.text);
    else
        snprintf(comment.text, sizeof comment.text, "%s", injection.text);
    return comment;
}

static void end_event(const struct event *event, FILE *out)
{
    struct injection injection = injection_of(event);
    if (*injection.text)
        fprintf(out, " (%s)", injection.text);
    fputc('\n', out);
    fflush(out);
}

static void print_part(struct shown shown, size_t start, size_t end, FILE *out)
{
    if (start < shown.bytes.len)
        fputc(' ', out);
    shown_print(shown, start, end, out);
}

static void print_command(const struct event *event, unsigned secrets, FILE *out)
{
    const struct exchange *exchange = &event->session->command.exchange;
    char path[SHOWN_PATH_SIZE];
    const char *name = exchange_name(event->session, event->command);
    fprintf(out, "> %s", name ? name : "unknown command");
    if (exchange->file)
        fprintf(out, " %s", shown_path(exchange->file, path));
    fputc(':', out);
    struct shown command = shown_command(event->command, secrets);
    print_part(command, 0, command.secret_start, out);
    print_part(command, command.secret_start, SIZE_MAX, out);
    fputc('\n', out);
}

static void print_response(const struct event *event, unsigned secrets, FILE *out)
{
    bytes_t response = event->response;
    if (response.len < SW_SIZE) {
        fputs("< no answer", out);
        return;
    }
    fprintf(out, "< %04X %s%s", response_sw(response), event_status(event),
            response.len > SW_SIZE ? ":" : "");
    print_part(event_response_data(event, secrets), 0, SIZE_MAX, out);
}

static void print_authentication(const struct event *event, struct text_style style, FILE *out)
{
    if (event_outcome(event) == OUTCOME_NONE)
        return;
    start_line(event, style, out);
    fprintf(out, "-- authentication: %s\n", outcome_words(event_outcome(event)));
    fflush(out);
}

static void print_call(const struct event *event, struct text_style style, FILE *out)
{
    struct shown_call call = shown_call_of(event);
    if (!call.result)
        return;
    start_line(event, style, out);
    fprintf(out, "-- function: %s: %s\n", call_text_of(call).text, call.result);
    fflush(out);
}

/* Prints the object's members from `pair` on, each as KEY=JSON. */
static void print_members(json_t *object, void *pair, FILE *out)
{
    for (; pair; pair = json_object_iter_next(object, pair)) {
        char *value = json_dumps(json_object_iter_value(pair), JSON_ENCODE_ANY | JSON_COMPACT);
        if (value) {
            utf8_make_readable(value);
            fprintf(out, " %s=%s", json_object_iter_key(pair), value);
        }
        free(value);
    }
}

/* The first member is the message's name, which is printed as it is. */
static void print_toolkit(const struct event *event, struct text_style style, FILE *out)
{
    json_t *toolkit = toolkit_json(event, event_secrets(event, style.shows_secrets));
    void *pair = json_object_iter(toolkit);
    if (!pair)
        return;
    start_line(event, style, out);
    fprintf(out, "-- toolkit: %s", json_string_value(json_object_iter_value(pair)));
    print_members(toolkit, json_object_iter_next(toolkit, pair), out);
    fputc('\n', out);
    fflush(out);
    json_decref(toolkit);
}

void event_print(const struct event *event, struct text_style style, FILE *out)
{
    start_line(event, style, out);
    if (event->kind == EVENT_EXCHANGE) {
        unsigned secrets = event_secrets(event, style.shows_secrets);
        print_command(event, secrets, out);
        start_line(event, style, out);
        print_response(event, secrets, out);
    } else {
        fprintf(out, "-- %s", event_name(event->kind));
        print_members(event->details, json_object_iter(event->details), out);
    }
    end_event(event, out);
    print_authentication(event, style, out);
    print_call(event, style, out);
    print_toolkit(event, style, out);
    event_print_notes(event, style, "-- note", out);
}

void event_print_notes(const struct event *event, struct text_style style, const char *label,
                       FILE *out)
{
    if (event->kind != EVENT_EXCHANGE || !event->session->command.exchange.notes)
        return;
    start_line(event, style, out);
    fprintf(out, "%s: %s\n", label, event->session->command.exchange.notes);
    fflush(out);
}
