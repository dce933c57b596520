#include "trace/report.h"

#include <stdlib.h>

#include "trace/instruction.h"

#define TEXT_START "vusim report"
#define JSON_START "{\"event\": \"report\""

#define EACH_PAIR(pair, object)                                                                    \
    void *(pair) = json_object_iter(object);                                                       \
    (pair);                                                                                        \
    (pair) = json_object_iter_next(object, pair)

/* For each card, so that a client that tries every file id cannot grow the report without bound */
enum {
    FILES_MAX = 1024,
    REFUSALS_MAX = 256,
};

bool report_open(struct report *report, size_t card_count)
{
    report->cards = calloc(card_count, sizeof(json_t *));
    report->card_count = report->cards ? card_count : 0;
    return report->cards;
}

/* Here and below, Jansson answers an `object` of NULL with a failure. */
static bool count(json_t *object, const char *key)
{
    json_t *number = json_object_get(object, key);
    return (number ? json_integer_set(number, json_integer_value(number) + 1)
                   : json_object_set_new(object, key, json_integer(1))) == 0;
}

static bool count_file(json_t *files, const struct subject *subject)
{
    if (!json_object_get(files, subject->target) && json_object_size(files) < FILES_MAX)
        json_object_set_new(files, subject->target, json_object());
    return count(json_object_get(files, subject->target), subject->command);
}

static bool count_refusal(json_t *refusals, const struct subject *subject,
                          const struct event *event)
{
    bool is_answered = event->response.len >= SW_SIZE;
    char sw[2 * SW_SIZE + 1] = "";
    if (is_answered)
        snprintf(sw, sizeof sw, "%04X", response_sw(event->response));
    char key[sizeof *subject + 64];
    snprintf(key, sizeof key, "%s\n%s\n%s\n%.40s", subject->command, subject->target, sw,
             event->fault ? event->fault : "");
    if (!json_object_get(refusals, key) && json_object_size(refusals) < REFUSALS_MAX)
        json_object_set_new(
            refusals, key,
            json_pack("{ss ss? ss? ss ss*}", "name", subject->command, "target",
                      *subject->target ? subject->target : NULL, "sw", is_answered ? sw : NULL,
                      "status", is_answered ? sw_name(response_sw(event->response)) : "no answer",
                      "fault", event->fault));
    return count(json_object_get(refusals, key), "count");
}

/* A card that has had no authentication has no such member. */
static bool count_authentication(json_t *card, enum authentication_outcome outcome)
{
    if (!json_object_get(card, "authentications"))
        json_object_set_new(card, "authentications", json_object());
    return count(json_object_get(card, "authentications"), outcome_key(outcome));
}

static bool asks_again(const struct event *event)
{
    return event->command.len > 0 && event->response.len >= SW_SIZE &&
           asks_for_other_le(event->command.data[0], response_sw(event->response));
}

/* 63Cx refuses a PIN, but without one it only tells the tries that are left. */
static bool is_refused(const struct event *event)
{
    if (event->response.len < SW_SIZE)
        return true;
    vusim_sw sw = response_sw(event->response);
    return sw_is_error(sw) ||
           ((sw & ~0xFU) == SW_TRIES_LEFT && event->command.len > HEADER_SIZE + 1 &&
            is_pin_instruction(event->command.data[1]));
}

void report_see(void *context, const struct event *event)
{
    struct report *report = context;
    if (event->kind != EVENT_EXCHANGE || asks_again(event))
        return;
    json_t **card = &report->cards[event->card_number];
    if (!*card)
        *card = json_pack("{ss s{} s{} s{} si}", "card", event->card_name, "commands", "files",
                          "refused", "unlisted", 0);
    struct subject subject;
    exchange_subject(event->session, event->command, &subject);

    bool is_listed = count(json_object_get(*card, "commands"), subject.command);
    if (event_outcome(event) != OUTCOME_NONE && event->authentication.kind == PART_CHALLENGE)
        is_listed &= count_authentication(*card, event_outcome(event));
    if (is_refused(event))
        is_listed &= count_refusal(json_object_get(*card, "refused"), &subject, event);
    else if (event->session->command.exchange.file &&
             !bytes_equal(bytes_slice(event->command, 1, 1), BYTES(INS_GET_RESPONSE)))
        is_listed &= count_file(json_object_get(*card, "files"), &subject);
    if (!is_listed)
        count(*card, "unlisted");
}

static long long number_at(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

static void print_file(const char *path, json_t *commands, FILE *out)
{
    const char *before = ":";
    fprintf(out, "    %s", path);
    for (EACH_PAIR(pair, commands)) {
        const char *name = json_object_iter_key(pair);
        fprintf(out, "%s %lld %s", before, number_at(commands, name), name);
        before = ",";
    }
    fputc('\n', out);
}

static void print_refusal(const json_t *refusal, FILE *out)
{
    const char *target = shown_text(refusal, "target");
    const char *sw = shown_text(refusal, "sw");
    fprintf(out, "    %lld %s%s%s: %s%s%s", number_at(refusal, "count"),
            shown_text(refusal, "name"), *target ? " " : "", target, sw, *sw ? " " : "",
            shown_text(refusal, "status"));
    if (json_object_get(refusal, "fault"))
        fprintf(out, " (fault: %s)", shown_text(refusal, "fault"));
    fputc('\n', out);
}

static json_t *print_heading(const json_t *card, const char *key, FILE *out)
{
    json_t *part = json_object_get(card, key);
    fprintf(out, "  %s:%s\n", key, json_object_size(part) > 0 ? "" : " none");
    return part;
}

static void print_authentications(const json_t *card, FILE *out)
{
    if (!json_object_get(card, "authentications"))
        return;
    const json_t *counts = print_heading(card, "authentications", out);
    for (enum authentication_outcome each = OUTCOME_SUCCESS; each < OUTCOME_COUNT; each++)
        if (number_at(counts, outcome_key(each)) > 0)
            fprintf(out, "    %lld %s\n", number_at(counts, outcome_key(each)),
                    outcome_words(each));
}

static void print_card(const json_t *card, FILE *out)
{
    json_t *commands = print_heading(card, "commands", out);
    for (EACH_PAIR(pair, commands)) {
        const char *name = json_object_iter_key(pair);
        fprintf(out, "    %lld %s\n", number_at(commands, name), name);
    }
    json_t *files = print_heading(card, "files", out);
    for (EACH_PAIR(pair, files))
        print_file(json_object_iter_key(pair), json_object_iter_value(pair), out);
    print_authentications(card, out);
    json_t *refusals = print_heading(card, "refused", out);
    for (EACH_PAIR(pair, refusals))
        print_refusal(json_object_iter_value(pair), out);
    if (number_at(card, "unlisted") > 0)
        fprintf(out, "  and %lld more, for which the lists had no room\n",
                number_at(card, "unlisted"));
}

/* With its refusals as a list */
static bool print_card_json(json_t *card, FILE *out)
{
    json_t *refusals = json_object_get(card, "refused");
    json_t *list = json_array();
    json_t *copy = json_copy(card);
    bool whole = true;
    for (EACH_PAIR(pair, refusals))
        whole &= json_array_append(list, json_object_iter_value(pair)) == 0;
    whole &= json_object_set_new(copy, "refused", list) == 0 && json_dumpf(copy, out, 0) == 0;
    json_decref(copy);
    return whole;
}

bool report_print(const struct report *report, bool as_json, FILE *out)
{
    bool whole = true;
    size_t printed = 0;
    if (as_json)
        fputs(JSON_START ", \"cards\": [", out);
    for (size_t i = 0; i < report->card_count; i++) {
        json_t *card = report->cards[i];
        if (card && as_json) {
            fputs(printed > 0 ? ", " : "", out);
            whole &= print_card_json(card, out);
        } else if (card) {
            fprintf(out, TEXT_START "%s%s\n", report->card_count > 1 ? " for " : "",
                    report->card_count > 1 ? shown_text(card, "card") : "");
            print_card(card, out);
        }
        printed += card != NULL;
    }
    if (as_json || printed == 0)
        fputs(as_json ? "]}\n" : TEXT_START "\n  no command came\n", out);
    return whole;
}

bool report_recognises(bytes_t start)
{
    return bytes_start_with(start, bytes_of_text(TEXT_START)) ||
           bytes_start_with(start, bytes_of_text(JSON_START));
}

void report_close(struct report *report)
{
    for (size_t i = 0; i < report->card_count; i++)
        json_decref(report->cards[i]);
    free(report->cards);
    *report = (struct report){0};
}
