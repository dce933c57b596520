#include "trace/report.h"

#include <stdlib.h>

#define TEXT_START "vusim report"
#define JSON_START "{\"event\": \"report\""

#define EACH_PAIR(pair, object)                                                                    \
    void *(pair) = json_object_iter(object);                                                       \
    (pair);                                                                                        \
    (pair) = json_object_iter_next(object, pair)

bool report_open(struct report *report, size_t card_count)
{
    report->cards = calloc(card_count, sizeof *report->cards);
    report->card_count = report->cards ? card_count : 0;
    return report->cards;
}

void report_see(void *context, const struct event *event)
{
    struct report *report = context;
    usage_count(&report->cards[event->card_number], event);
}

static long long number_at(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

static void print_group(const char *name, json_t *counts, FILE *out)
{
    const char *before = ":";
    fprintf(out, "    %s", name);
    for (EACH_PAIR(pair, counts)) {
        const char *key = json_object_iter_key(pair);
        fprintf(out, "%s %lld %s", before, number_at(counts, key), key);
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

static void print_heading(const char *name, const json_t *part, FILE *out)
{
    fprintf(out, "  %s:%s\n", name, json_object_size(part) > 0 ? "" : " none");
}

static void print_groups(const char *heading, json_t *groups, FILE *out)
{
    print_heading(heading, groups, out);
    for (EACH_PAIR(pair, groups))
        print_group(json_object_iter_key(pair), json_object_iter_value(pair), out);
}

static void print_authentications(const json_t *counts, FILE *out)
{
    print_heading("authentications", counts, out);
    for (enum authentication_outcome each = OUTCOME_SUCCESS; each < OUTCOME_COUNT; each++)
        if (number_at(counts, outcome_key(each)) > 0)
            fprintf(out, "    %lld %s\n", number_at(counts, outcome_key(each)),
                    outcome_words(each));
}

static void print_card(const struct usage *usage, FILE *out)
{
    print_heading("commands", usage->commands, out);
    for (EACH_PAIR(pair, usage->commands)) {
        const char *name = json_object_iter_key(pair);
        fprintf(out, "    %lld %s\n", number_at(usage->commands, name), name);
    }
    print_groups("files", usage->files, out);
    if (usage->functions)
        print_groups("functions", usage->functions, out);
    if (usage->authentications)
        print_authentications(usage->authentications, out);
    print_heading("refused", usage->refusals, out);
    for (EACH_PAIR(pair, usage->refusals))
        print_refusal(json_object_iter_value(pair), out);
    if (usage->unlisted > 0)
        fprintf(out, "  and %zu more, for which the lists had no room\n", usage->unlisted);
}

static bool print_card_json(const struct usage *usage, FILE *out)
{
    json_t *card = usage_json(usage, usage->card_name);
    bool whole = json_dumpf(card, out, 0) == 0;
    json_decref(card);
    return whole;
}

bool report_print(const struct report *report, bool as_json, FILE *out)
{
    bool whole = true;
    size_t printed = 0;
    if (as_json)
        fputs(JSON_START ", \"cards\": [", out);
    for (size_t i = 0; i < report->card_count; i++) {
        const struct usage *usage = &report->cards[i];
        if (!usage->card_name)
            continue;
        if (as_json) {
            fputs(printed > 0 ? ", " : "", out);
            whole &= print_card_json(usage, out);
        } else {
            fprintf(out, TEXT_START "%s%s\n", report->card_count > 1 ? " for " : "",
                    report->card_count > 1 ? usage->card_name : "");
            print_card(usage, out);
        }
        printed++;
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
        usage_clear(&report->cards[i]);
    free(report->cards);
    *report = (struct report){0};
}
