#include "harness/verbs.h"

#include <stdlib.h>

#include "apdu/error.h"
#include "document/tree.h"
#include "harness/get_set.h"
#include "inspect/view.h"
#include "perso/profile/faults_section.h"
#include "perso/profile/proactive_command.h"
#include "runtime/proactive.h"

static json_t *member(const struct request *request, const char *name)
{
    return json_object_get(request->members, name);
}

static void put(const struct request *request, const char *name, json_t *value)
{
    tree_put(request->reply, name, value);
}

static json_t *describe(const struct harness *harness)
{
    json_t *snapshots = json_array();
    for (const struct snapshot *each = harness->snapshots; each; each = each->next)
        tree_append(&snapshots, json_string(each->name));
    struct connections connections = {0};
    if (harness->slot_ops)
        connections = harness->slot_ops->connections(harness->slot);
    bool is_mute =
        harness->terminals[TERMINAL_READER].is_mute || harness->terminals[TERMINAL_MODEM].is_mute;
    return json_pack("{ss ss? ss? sb sb sb sI so so}", "name", harness->name, "reader",
                     connections.reader, "at", connections.at_port, "inserted",
                     !harness->is_removed, "connected", connections.is_connected, "mute", is_mute,
                     "commands", (json_int_t)harness->command_count, "snapshots", snapshots,
                     "faults", faults_describe(&harness->faults, true));
}

static bool do_status(const struct request *request, struct vusim_error *error)
{
    json_t *cards = json_array();
    if (request->harness)
        tree_append(&cards, describe(request->harness));
    for (size_t i = 0; !request->harness && i < request->all->count; i++)
        tree_append(&cards, describe(&request->all->items[i]));
    put(request, "cards", cards);
    return true;
}

static bool do_remove(const struct request *request, struct vusim_error *error)
{
    harness_remove(request->harness);
    return true;
}

static bool do_insert(const struct request *request, struct vusim_error *error)
{
    harness_insert(request->harness);
    return true;
}

static bool do_reset(const struct request *request, struct vusim_error *error)
{
    harness_restart(request->harness, EVENT_RESET);
    return true;
}

static bool do_get(const struct request *request, struct vusim_error *error)
{
    return card_get(request->harness->card, json_string_value(member(request, "key")),
                    json_is_true(member(request, "show_secrets")), request->reply, error);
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

    struct harness *harness = request->harness;
    bool changed = (are_texts || FAIL(error, "changes: expected a list of \"KEY=VALUE\"")) &&
                   card_set(harness->card, &(struct recipe){.assignments = assignments},
                            *request->reply, error);
    if (changed)
        harness_announce(harness, EVENT_CHANGED);
    free(assignments);
    return changed;
}

static bool do_snapshot(const struct request *request, struct vusim_error *error)
{
    return harness_snapshot(request->harness, json_string_value(member(request, "name")), error);
}

static bool do_restore(const struct request *request, struct vusim_error *error)
{
    return harness_restore(request->harness, json_string_value(member(request, "name")), error);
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
    struct harness *harness = request->harness;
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
    vusim_card *card = request->harness->card;
    json_t *addition = member(request, "add");
    uint8_t storage[CAT_COMMAND_SIZE_MAX];
    struct vusim_buffer command = BUFFER_OF(storage);
    if (addition && !(read_proactive(card, addition, &command, error) &&
                      proactive_check_offer(card, buffer_bytes(&command), error)))
        return false;
    if (json_is_true(member(request, "clear")))
        proactive_drop_injected(card);
    if (addition && !harness_inject(request->harness, buffer_bytes(&command), error))
        return false;
    describe_toolkit(request, card);
    return true;
}

static bool do_watch(const struct request *request, struct vusim_error *error)
{
    *request->watch = (struct watch){
        .is_on = true,
        .shows_secrets = json_is_true(member(request, "show_secrets")),
        .card = request->harness ? request->harness->card : NULL,
    };
    return true;
}

static const struct verb verbs[] = {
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

const struct verb *verb_find(const char *name, struct vusim_error *error)
{
    size_t i;
    return PARSE_CHOICE(name, verbs, &i, error) ? &verbs[i] : NULL;
}
