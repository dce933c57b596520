#include "harness/verbs.h"

#include <stdlib.h>

#include "apdu/error.h"
#include "document/tree.h"
#include "inspect/view.h"
#include "internal.h"
#include "perso/profile/faults_section.h"
#include "perso/profile/proactive_command.h"
#include "runtime/proactive.h"
#include "tools/vusim/host.h"

struct request {
    const struct host *host;
    json_t *members;
    struct slot *slot; /* NULL if it names none of several cards */
    struct outcome *outcome;
};

static json_t *member(const struct request *request, const char *name)
{
    return json_object_get(request->members, name);
}

static void put(const struct request *request, const char *name, json_t *value)
{
    tree_put(&request->outcome->result, name, value);
}

static json_t *describe_slot(const struct slot *slot)
{
    const struct harness *harness = slot->harness;
    json_t *snapshots = json_array();
    const char *name;
    for (size_t i = 0; (name = slot_snapshot_name(slot, i)); i++)
        tree_append(&snapshots, json_string(name));
    const struct modem_ops *modem = &slot->modem_ops;
    bool has_reader = *slot->reader;
    return json_pack("{ss ss? ss? sb sb sb sI so so}", "name", harness->name, "reader",
                     has_reader ? slot->reader : NULL, "at", modem->address, "inserted",
                     !slot->harness->is_removed, "connected",
                     has_reader ? slot->is_connected : modem->is_connected, "mute",
                     harness->terminals[TERMINAL_READER].is_mute ||
                         harness->terminals[TERMINAL_MODEM].is_mute,
                     "commands", (json_int_t)harness->command_count, "snapshots", snapshots,
                     "faults", faults_describe(&harness->faults, true));
}

static bool do_status(const struct request *request, struct vusim_error *error)
{
    json_t *cards = json_array();
    for (size_t i = 0; i < request->host->fleet.count; i++)
        if (!request->slot || request->slot == &request->host->slots[i])
            tree_append(&cards, describe_slot(&request->host->slots[i]));
    put(request, "cards", cards);
    return true;
}

static bool do_remove(const struct request *request, struct vusim_error *error)
{
    slot_remove(request->slot);
    return true;
}

static bool do_insert(const struct request *request, struct vusim_error *error)
{
    slot_insert(request->slot);
    return true;
}

static bool do_reset(const struct request *request, struct vusim_error *error)
{
    slot_reset(request->slot, EVENT_RESET);
    return true;
}

static bool do_get(const struct request *request, struct vusim_error *error)
{
    const char *key = json_string_value(member(request, "key"));
    struct view view = {.shows_secrets = json_is_true(member(request, "show_secrets"))};
    bool got = view_open(&view, request->slot->harness->card, error);
    if (got && key)
        got = view_get(&view, key, &request->outcome->result, error);
    else if (got)
        put(request, "value", view_summary(&view));
    view_close(&view);
    return got;
}

static bool do_set(const struct request *request, struct vusim_error *error)
{
    json_t *changes = member(request, "changes");
    size_t count = json_array_size(changes);
    const char **assignments = calloc(count + 1, sizeof *assignments);
    if (!assignments)
        return FAIL_NO_MEMORY(error);
    bool are_texts = count > 0;
    for (size_t i = 0; are_texts && i < count; i++)
        are_texts = (assignments[i] = json_string_value(json_array_get(changes, i))) != NULL;

    struct harness *harness = request->slot->harness;
    bool changed = (are_texts || FAIL(error, "changes: expected a list of \"KEY=VALUE\"")) &&
                   change_card_for(request->outcome->result, harness->card,
                                   &(struct recipe){.assignments = assignments}, error);
    if (changed)
        harness_announce(harness, EVENT_CHANGED);
    free(assignments);
    return changed;
}

static bool do_snapshot(const struct request *request, struct vusim_error *error)
{
    return slot_snapshot(request->slot, json_string_value(member(request, "name")), error);
}

static bool do_restore(const struct request *request, struct vusim_error *error)
{
    return slot_restore(request->slot, json_string_value(member(request, "name")), error);
}

static bool add_fault(const struct harness *harness, struct faults *faults, json_t *map,
                      struct vusim_error *error)
{
    struct view view = {0};
    struct node fault = {&(struct document){.root = map}, map};
    bool added = (!map_value(fault, "file").json || view_open(&view, harness->card, error)) &&
                 fault_read(faults, &view.profile, fault, error);
    view_close(&view);
    return added;
}

static bool do_fault(const struct request *request, struct vusim_error *error)
{
    struct harness *harness = request->slot->harness;
    bool clears = json_is_true(member(request, "clear"));
    json_t *addition = member(request, "add");
    struct faults fresh = {0};
    if (addition && !add_fault(harness, clears ? &fresh : &harness->faults, addition, error))
        return false;
    if (clears) {
        faults_clear(&harness->faults);
        harness->faults = fresh;
    }
    put(request, "faults", faults_describe(&harness->faults, true));
    return true;
}

static bool read_proactive(vusim_card *card, json_t *map, struct vusim_buffer *out,
                           struct vusim_error *error)
{
    struct view view = {0};
    struct node command = {&(struct document){.root = map}, map};
    bool read = (!map_value(command, "files").json || view_open(&view, card, error)) &&
                proactive_read(&view.profile, command, out, error);
    view_close(&view);
    return read;
}

static void list_commands(json_t **list, const struct proactive_queue *queue)
{
    for (size_t i = 0; queue && i < queue->count; i++)
        tree_append(list, tree_hex((bytes_t){queue->items[i].bytes, queue->items[i].len}));
}

static void describe_toolkit(const struct request *request, const vusim_card *card)
{
    json_t *profiles = json_array();
    json_t *commands = json_array();
    for (const struct session *session = card->session; session; session = session->next) {
        const struct toolkit_session *toolkit = &session->state.toolkit;
        if (toolkit->profile_length > 0)
            tree_append(&profiles, tree_hex((bytes_t){toolkit->profile, toolkit->profile_length}));
        list_commands(&commands, &toolkit->queue);
    }
    list_commands(&commands, card->injected);
    put(request, "terminal_profiles", profiles);
    put(request, "unanswered", commands);
}

static bool do_toolkit(const struct request *request, struct vusim_error *error)
{
    vusim_card *card = request->slot->harness->card;
    json_t *addition = member(request, "add");
    uint8_t storage[CAT_COMMAND_SIZE_MAX];
    struct vusim_buffer command = BUFFER_OF(storage);
    if (addition && !(read_proactive(card, addition, &command, error) &&
                      proactive_check_offer(card, buffer_bytes(&command), error)))
        return false;
    if (json_is_true(member(request, "clear")))
        proactive_drop_injected(card);
    if (addition && !slot_inject(request->slot, buffer_bytes(&command), error))
        return false;
    describe_toolkit(request, card);
    return true;
}

static bool do_watch(const struct request *request, struct vusim_error *error)
{
    *request->outcome->watch = (struct subscription){
        .is_on = true,
        .shows_secrets = json_is_true(member(request, "show_secrets")),
        .card = request->slot ? request->slot->harness->card : NULL,
    };
    return true;
}

struct member {
    const char *name;
    json_type type; /* JSON_TRUE for either flag */
    bool is_required;
};

static const struct verb {
    const char *name;
    bool (*run)(const struct request *request, struct vusim_error *error);
    enum verb_operands operands;
    bool covers_fleet; /* if it names no card */
    bool moves_card;   /* or may: the reply then waits for the reader */
    struct member members[2];
} verbs[] = {
    {"status", do_status, .covers_fleet = true},
    {"remove", do_remove, .moves_card = true},
    {"insert", do_insert, .moves_card = true},
    {"reset", do_reset, .moves_card = true},
    {"get", do_get, TAKES_KEY,
     .members = {{"key", JSON_STRING, false}, {"show_secrets", JSON_TRUE, false}}},
    {"set", do_set, TAKES_CHANGES, .members = {{"changes", JSON_ARRAY, true}}},
    {"snapshot", do_snapshot, TAKES_NAME, .members = {{"name", JSON_STRING, true}}},
    {"restore", do_restore, TAKES_NAME, .moves_card = true,
     .members = {{"name", JSON_STRING, true}}},
    {"fault", do_fault, TAKES_FAULT,
     .members = {{"add", JSON_OBJECT, false}, {"clear", JSON_TRUE, false}}},
    {"toolkit", do_toolkit, TAKES_COMMAND,
     .members = {{"add", JSON_OBJECT, false}, {"clear", JSON_TRUE, false}}},
    {"watch", do_watch, .covers_fleet = true, .members = {{"show_secrets", JSON_TRUE, false}}},
};

bool verb_find(const char *name, enum verb_operands *operands, struct vusim_error *error)
{
    size_t i;
    if (!PARSE_CHOICE(name, verbs, &i, error))
        return false;
    *operands = verbs[i].operands;
    return true;
}

static bool check_member(const struct member *member, const json_t *value,
                         struct vusim_error *error)
{
    static const char *const kinds[] = {[JSON_OBJECT] = "an object",
                                        [JSON_ARRAY] = "a list",
                                        [JSON_STRING] = "a string",
                                        [JSON_TRUE] = "true or false"};
    bool fits = value ? (json_is_false(value) ? JSON_TRUE : json_typeof(value)) == member->type
                      : !member->is_required;
    return fits || FAIL(error, "%s: expected %s", member->name, kinds[member->type]);
}

static bool takes_member(const struct verb *verb, const char *name)
{
    for (size_t i = 0; i < COUNT_OF(verb->members) && verb->members[i].name; i++)
        if (strcmp(verb->members[i].name, name) == 0)
            return true;
    return strcmp(name, "verb") == 0 || strcmp(name, "card") == 0;
}

static bool check_members(const struct verb *verb, json_t *members, struct vusim_error *error)
{
    for (void *pair = json_object_iter(members); pair; pair = json_object_iter_next(members, pair))
        if (!takes_member(verb, json_object_iter_key(pair)))
            return FAIL(error, "%s takes no such member", verb->name) ||
                   fail_in_key(json_object_iter_key(pair), error);
    for (size_t i = 0; i < COUNT_OF(verb->members) && verb->members[i].name; i++)
        if (!check_member(&verb->members[i], json_object_get(members, verb->members[i].name),
                          error))
            return false;
    return true;
}

/* A name goes before a number, as an IMSI is both. */
static bool find_slot(struct request *request, const json_t *card, struct vusim_error *error)
{
    const struct fleet *fleet = &request->host->fleet;
    char storage[SCALAR_TEXT_SIZE];
    const char *text;
    if (!scalar_text(card, storage, &text, error))
        return FAIL_IN(error, "card");
    const json_t *named =
        json_is_string(card) ? json_object_get(request->host->numbers, text) : NULL;
    uint64_t number = (uint64_t)json_integer_value(named);
    if (!named && !parse_number(text, 0, fleet->count - 1, &number, error))
        return FAIL(error, "card: expected a name that status lists, or a number from 0 to %zu",
                    fleet->count - 1);
    request->slot = &request->host->slots[number];
    return true;
}

bool verbs_handle(void *context, json_t *members, struct outcome *outcome,
                  struct vusim_error *error)
{
    const struct host *host = context;
    struct request request = {host, members, host->fleet.count == 1 ? host->slots : NULL, outcome};
    const char *name = json_string_value(member(&request, "verb"));
    const json_t *card = member(&request, "card");
    size_t i;
    if (!PARSE_CHOICE(name ? name : "", verbs, &i, error))
        return FAIL_IN(error, "verb");
    if (!check_members(&verbs[i], members, error) || (card && !find_slot(&request, card, error)))
        return false;
    if (!request.slot && !verbs[i].covers_fleet)
        return FAIL(error, "card: there are %zu cards; name one", host->fleet.count);
    if (!verbs[i].run(&request, error))
        return false;
    if (request.slot && verbs[i].moves_card)
        outcome->is_ready = &request.slot->is_settled;
    return true;
}
