#include "trace/usage.h"

#include "trace/es10.h"
#include "trace/instruction.h"

/* These keep a client that tries every file id from growing the counts without bound. */
enum {
    GROUPS_MAX = 1024,
    REFUSALS_MAX = 256,
};

/* Here and below, Jansson answers an `object` of NULL with a failure. */
static bool count(json_t *object, const char *key)
{
    json_t *number = json_object_get(object, key);
    return (number ? json_integer_set(number, json_integer_value(number) + 1)
                   : json_object_set_new(object, key, json_integer(1))) == 0;
}

static bool count_under(json_t *groups, const char *group, const char *key)
{
    if (!json_object_get(groups, group) && json_object_size(groups) < GROUPS_MAX)
        json_object_set_new(groups, group, json_object());
    return count(json_object_get(groups, group), key);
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

static json_t *made(json_t **object)
{
    return *object ? *object : (*object = json_object());
}

static bool take_shortcut(struct usage *usage, const struct event *event, const vusim_file *file)
{
    if (usage->file_epoch != event->card->file_epoch) {
        memset(usage->shortcuts, 0, sizeof usage->shortcuts);
        usage->file_epoch = event->card->file_epoch;
    }
    for (size_t i = 0; i < COUNT_OF(usage->shortcuts); i++) {
        const struct shortcut *each = &usage->shortcuts[i];
        if (each->name != event->session->command.exchange.name || each->file != file)
            continue;
        json_integer_set(each->of_command, json_integer_value(each->of_command) + 1);
        json_integer_set(each->of_file, json_integer_value(each->of_file) + 1);
        return true;
    }
    return false;
}

static void add_shortcut(struct usage *usage, const char *name, const vusim_file *file,
                         const struct subject *subject)
{
    json_t *of_target = json_object_get(usage->files, subject->target);
    usage->shortcuts[usage->next_shortcut++ % COUNT_OF(usage->shortcuts)] =
        (struct shortcut){name, file, json_object_get(usage->commands, subject->command),
                          file ? json_object_get(of_target, subject->command) : NULL};
}

void usage_count(struct usage *usage, const struct event *event)
{
    if (event->kind != EVENT_EXCHANGE || asks_again(event))
        return;
    const struct exchange *exchange = &event->session->command.exchange;
    bool gets_response = event->command.len > 1 && event->command.data[1] == INS_GET_RESPONSE;
    const vusim_file *file = gets_response ? NULL : exchange->file;
    bool is_challenge =
        event->authentication.kind == PART_CHALLENGE && event_outcome(event) != OUTCOME_NONE;
    bool was_refused = is_refused(event);
    struct shown_call call = shown_call_of(event);
    bool is_plain = exchange->name && !is_challenge && !was_refused && !call.result;
    if (is_plain && take_shortcut(usage, event, file))
        return;

    usage->card_name = event->card_name;
    struct subject subject;
    exchange_subject(event->session, event->command, &subject);
    bool is_listed = count(made(&usage->commands), subject.command);
    if (is_challenge)
        is_listed &= count(made(&usage->authentications), outcome_key(event_outcome(event)));
    if (call.result)
        is_listed &= count_under(made(&usage->functions), call_text_of(call).text, call.result);
    if (was_refused)
        is_listed &= count_refusal(made(&usage->refusals), &subject, event);
    else if (file)
        is_listed &= count_under(made(&usage->files), subject.target, subject.command);

    if (!is_listed)
        usage->unlisted++;
    else if (is_plain)
        add_shortcut(usage, exchange->name, file, &subject);
}

static json_t *copy_of(const json_t *object)
{
    return object ? json_deep_copy(object) : json_object();
}

static json_t *list_of(json_t *object)
{
    json_t *list = json_array();
    for (void *pair = json_object_iter(object); pair; pair = json_object_iter_next(object, pair)) {
        if (json_array_append_new(list, json_deep_copy(json_object_iter_value(pair))) != 0) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}

static bool add_if_counted(json_t *card, const char *key, const json_t *counts)
{
    return !counts || json_object_set_new(card, key, copy_of(counts)) == 0;
}

json_t *usage_json(const struct usage *usage, const char *card_name)
{
    json_t *card = json_pack("{ss so so so sI}", "card", card_name, "commands",
                             copy_of(usage->commands), "files", copy_of(usage->files), "refused",
                             list_of(usage->refusals), "unlisted", (json_int_t)usage->unlisted);
    if (add_if_counted(card, "authentications", usage->authentications) &&
        add_if_counted(card, "functions", usage->functions))
        return card;
    json_decref(card);
    return NULL;
}

void usage_clear(struct usage *usage)
{
    json_decref(usage->commands);
    json_decref(usage->files);
    json_decref(usage->refusals);
    json_decref(usage->authentications);
    json_decref(usage->functions);
    *usage = (struct usage){0};
}
