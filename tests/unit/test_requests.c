/* Control requests work on harnesses alone, with no server, socket or event loop. */
#include "support.h"

#include "harness/request.h"

#define SELECT_USIM "00A4040C07A0000000871002"
#define READ_IMSI "00B0870009"
/* TS 31.102 §4.2.2 codes the IMSIs 001010000000001 and 999700000000002 like this. */
#define FIRST_IMSI "080910100000000010"
#define OTHER_IMSI "089999070000000020"

struct bench {
    struct harnesses all;
    struct requester requester;
    struct observer watcher;
    struct observers observers;
    json_t *events; /* The name and the card of each event that the watch covers */
};

static void see(void *context, const struct event *event)
{
    struct bench *bench = context;
    if (watch_covers(&bench->requester.watch, event))
        json_array_append_new(bench->events,
                              json_sprintf("%s %s", event_name(event->kind), event->card_name));
}

static int make_two_cards(void **state)
{
    struct vusim_error error;
    struct bench *bench = *state = test_calloc(1, sizeof *bench);
    bench->events = json_array();
    bench->watcher = (struct observer){.see = see, .context = bench};
    observers_add(&bench->observers, &bench->watcher);
    assert_true(harnesses_make(&bench->all, 2, &error));
    for (size_t i = 0; i < bench->all.count; i++) {
        struct harness *harness = &bench->all.items[i];
        snprintf(harness->name, sizeof harness->name, "%s", i == 0 ? "a" : "b");
        harness->observers = &bench->observers;
        harness->card = vusim_new(NULL, (const char *[]){"imsi=001010000000001", NULL}, &error);
        assert_non_null(harness->card);
    }
    return 0;
}

static int close_cards(void **state)
{
    struct bench *bench = *state;
    harnesses_close(&bench->all);
    json_decref(bench->events);
    test_free(bench);
    return 0;
}

/* The tests write JSON with single quotes, which C need not escape. */
static json_t *parse(const char *text)
{
    char quoted[256];
    snprintf(quoted, sizeof quoted, "%s", text);
    for (char *c = quoted; (c = strchr(c, '\''));)
        *c = '"';
    json_t *value = json_loads(quoted, JSON_DECODE_ANY, NULL);
    assert_non_null(value);
    return value;
}

static void assert_json(const json_t *value, const char *expected)
{
    json_t *wanted = parse(expected);
    if (!json_equal(value, wanted))
        fail_msg("expected %s, but got %s", expected, json_dumps(value, JSON_ENCODE_ANY));
    json_decref(wanted);
}

static json_t *ask(struct bench *bench, const char *text)
{
    json_t *request = parse(text);
    json_t *reply = request_answer(&bench->all, request, &bench->requester);
    json_decref(request);
    return reply;
}

static void assert_reply(struct bench *bench, const char *request, const char *expected)
{
    json_t *reply = ask(bench, request);
    assert_json(reply, expected);
    json_decref(reply);
}

static void assert_done(struct bench *bench, const char *request)
{
    json_t *reply = ask(bench, request);
    assert_json(json_object_get(reply, "ok"), "true");
    json_decref(reply);
}

static void assert_status_of_a(struct bench *bench, const char *member, const char *expected)
{
    json_t *reply = ask(bench, "{'verb': 'status', 'card': 'a'}");
    const json_t *card = json_array_get(json_object_get(reply, "cards"), 0);
    assert_json(json_object_get(card, member), expected);
    json_decref(reply);
}

static void assert_imsi(struct bench *bench, size_t number, const char *expected)
{
    struct harness *harness = &bench->all.items[number];
    assert_hex(harness_transmit(harness, TERMINAL_READER, HEX(SELECT_USIM)).response, "9000");
    assert_hex(harness_transmit(harness, TERMINAL_READER, HEX(READ_IMSI)).response, expected);
}

static void set_changes_the_card_that_it_names(void **state)
{
    assert_done(*state, "{'verb': 'set', 'card': 'b', 'changes': ['imsi=999700000000002']}");
    assert_imsi(*state, 0, FIRST_IMSI "9000");
    assert_imsi(*state, 1, OTHER_IMSI "9000");
    assert_reply(*state, "{'verb': 'get', 'card': 1, 'key': 'imsi', 'id': 7}",
                 "{'ok': true, 'value': '999700000000002', 'id': 7}");
}

static void a_refusal_says_why_and_keeps_the_id(void **state)
{
    assert_reply(*state, "{'verb': 'get', 'id': 'x'}",
                 "{'ok': false, 'error': 'card: there are 2 cards; name one', 'id': 'x'}");
}

static void a_fault_fires_as_often_as_it_is_asked_to(void **state)
{
    assert_done(
        *state,
        "{'verb': 'fault', 'card': 'a', 'add': {'command': 'B0', 'status': '6F00', 'times': 1}}");
    assert_imsi(*state, 1, FIRST_IMSI "9000");
    assert_imsi(*state, 0, "6F00");
    assert_imsi(*state, 0, FIRST_IMSI "9000");
}

static void restore_brings_back_memory_faults_and_presence(void **state)
{
    assert_done(*state, "{'verb': 'snapshot', 'card': 'a', 'name': 'clean'}");
    assert_done(*state, "{'verb': 'set', 'card': 'a', 'changes': ['imsi=999700000000002']}");
    assert_done(*state, "{'verb': 'fault', 'card': 'a', 'add': {'action': 'mute'}}");
    assert_done(*state, "{'verb': 'remove', 'card': 'a'}");
    assert_status_of_a(*state, "inserted", "false");

    assert_done(*state, "{'verb': 'restore', 'card': 'a', 'name': 'clean'}");
    assert_status_of_a(*state, "inserted", "true");
    assert_status_of_a(*state, "snapshots", "['clean']");
    assert_status_of_a(*state, "reader", "null");
    assert_imsi(*state, 0, FIRST_IMSI "9000");
}

static void a_watch_covers_the_later_events_of_its_card(void **state)
{
    struct bench *bench = *state;
    assert_done(bench, "{'verb': 'reset', 'card': 'a'}");
    assert_done(bench, "{'verb': 'watch', 'card': 'a'}");
    assert_null(bench->requester.moved);
    assert_done(bench, "{'verb': 'remove', 'card': 'b'}");
    assert_ptr_equal(bench->requester.moved, &bench->all.items[1]);
    assert_done(bench, "{'verb': 'remove', 'card': 'a'}");
    assert_done(bench, "{'verb': 'insert', 'card': 'a'}");
    assert_imsi(bench, 0, FIRST_IMSI "9000");
    assert_json(bench->events, "['removed a', 'inserted a', 'exchange a', 'exchange a']");
}

#define WITH_CARDS(test) cmocka_unit_test_setup_teardown(test, make_two_cards, close_cards)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_CARDS(set_changes_the_card_that_it_names),
        WITH_CARDS(a_refusal_says_why_and_keeps_the_id),
        WITH_CARDS(a_fault_fires_as_often_as_it_is_asked_to),
        WITH_CARDS(restore_brings_back_memory_faults_and_presence),
        WITH_CARDS(a_watch_covers_the_later_events_of_its_card),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
