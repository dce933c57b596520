#include "harness/verbs.h"

#include <stdlib.h>

#include "apdu/error.h"
#include "document/tree.h"
#include "harness/aka_verbs.h"
#include "harness/euicc_verb.h"
#include "harness/get_set.h"
#include "harness/ota_members.h"
#include "harness/ota_verb.h"
#include "harness/por_verb.h"
#include "harness/session_view.h"
#include "harness/suci_verbs.h"
#include "harness/terminal_verbs.h"
#include "inspect/view.h"
#include "perso/profile/faults_section.h"
#include "perso/profile/proactive_command.h"
#include "perso/profile/setting_owners.h"
#include "runtime/card_memory.h"
#include "runtime/toolkit/proactive.h"

static void put(const struct request *request, const char *name, json_t *value)
{
    tree_put(request->reply, name, value);
}

static bool is_set(const struct request *request, const char *name)
{
    return json_is_true(request_member(request, name));
}

static struct connections connections_of(const struct harness *harness)
{
    return harness->slot_ops ? harness->slot_ops->connections(harness->slot)
                             : (struct connections){0};
}

static json_t *describe(const struct harness *harness)
{
    json_t *snapshots = json_array();
    for (const struct snapshot *each = harness->snapshots; each; each = each->next)
        tree_append(&snapshots, json_string(each->name));
    struct connections connections = connections_of(harness);
    bool is_mute = false;
    for (size_t i = 0; i < COUNT_OF(harness->terminals); i++)
        is_mute |= harness->terminals[i].is_mute;
    return json_pack("{ss ss? ss? sb sb sb sI so so so*}", "name", harness->name, "reader",
                     connections.reader, "at", connections.at_port, "inserted",
                     !harness->is_removed, "connected", connections.is_connected, "mute", is_mute,
                     "commands", (json_int_t)harness->command_count, "snapshots", snapshots,
                     "faults", faults_describe(&harness->faults, true), "swapped",
                     harness->swap.original ? json_true() : NULL);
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

static bool insert_new_card(const struct request *request, struct vusim_error *error)
{
    const char *profile = json_string_value(request_member(request, "profile"));
    const char **assignments = request_list_changes(request, error);
    if (!assignments)
        return false;
    struct recipe recipe = {.profile = profile, .assignments = assignments, .takes_no_pipes = true};
    vusim_card *other = card_make_with_remarks(&recipe, *request->reply, error);
    bool swapped = other && harness_swap(request->harness, other, error);
    if (swapped)
        remark_on_missing_applets(*request->reply, request->harness->card);
    card_close(other);
    free(assignments);
    return swapped;
}

static bool do_insert(const struct request *request, struct vusim_error *error)
{
    bool is_new = request_member(request, "profile") || request_member(request, "changes");
    if (is_set(request, "original"))
        return is_new ? FAIL(error, "the original card takes no profile and no changes; use set")
                      : harness_swap(request->harness, NULL, error);
    if (is_new)
        return insert_new_card(request, error);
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
    const char *key = json_string_value(request_member(request, "key"));
    bool asks_chip = request->card != request->harness->card && key && key_is_of_chip(key);
    return card_get(asks_chip ? request->harness->card : request->card, key,
                    is_set(request, "show_secrets"), request->reply, error);
}

static bool do_set(const struct request *request, struct vusim_error *error)
{
    if (json_array_size(request_member(request, "changes")) == 0)
        return FAIL(error, "changes: expected a list of \"KEY=VALUE\"");
    struct harness *harness = request->harness;
    const char **assignments = request_list_changes(request, error);
    struct recipe recipe = {.assignments = assignments,
                            .esim = json_string_value(request_member(request, "esim"))};
    bool changed = assignments && card_set(harness->card, &recipe, *request->reply, error);
    if (changed) {
        remark_on_missing_applets(*request->reply, harness->card);
        harness_announce(harness, EVENT_CHANGED);
        harness_follow_switch(harness);
        harness_alert_modem(harness);
    }
    free(assignments);
    return changed;
}

static bool do_snapshot(const struct request *request, struct vusim_error *error)
{
    return harness_snapshot(request->harness, json_string_value(request_member(request, "name")),
                            error);
}

static bool do_restore(const struct request *request, struct vusim_error *error)
{
    return harness_restore(request->harness, json_string_value(request_member(request, "name")),
                           error);
}

static bool add_fault(const struct harness *harness, struct faults *faults, json_t *map,
                      struct vusim_error *error)
{
    struct view view = {0};
    struct node fault = {&(struct document){.root = map}, map};
    bool needs_view = map_value(fault, "file").json || map_value(fault, "function").json ||
                      map_value(fault, "segment").json;
    bool added = (!needs_view || view_open(&view, harness->card, error)) &&
                 fault_read(faults, &view.profile, fault, error);
    view_close(&view);
    return added;
}

static bool do_fault(const struct request *request, struct vusim_error *error)
{
    struct harness *harness = request->harness;
    bool loads = is_set(request, "from_profile");
    bool clears = loads || is_set(request, "clear");
    json_t *addition = request_member(request, "add");
    struct faults fresh = {0};
    if ((loads && !faults_of_card(&harness->card->fs, NULL, &fresh, error)) ||
        (addition && !add_fault(harness, clears ? &fresh : &harness->faults, addition, error))) {
        faults_clear(&fresh);
        return false;
    }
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
    json_t *addition = request_member(request, "add");
    uint8_t storage[CAT_COMMAND_SIZE_MAX];
    struct vusim_buffer command = BUFFER_OF(storage);
    if (addition && !(read_proactive(card, addition, &command, error) &&
                      proactive_check_offer(card, buffer_bytes(&command), error)))
        return false;
    if (is_set(request, "clear"))
        proactive_drop_injected(card);
    if (addition && !harness_inject(request->harness, buffer_bytes(&command), error))
        return false;
    describe_toolkit(request, card);
    return true;
}

static bool do_report(const struct request *request, struct vusim_error *error)
{
    struct harness *harness = request->harness;
    bool clears = is_set(request, "clear");
    if (harness->has_missed_usage && !clears)
        return FAIL(error, "the card had commands before its first request, which were not "
                           "counted; clear the report before the commands that it is to cover");
    put(request, "report", usage_json(&harness->usage, harness->name));
    if (clears) {
        usage_clear(&harness->usage);
        harness->has_missed_usage = false;
    }
    return true;
}

static bool do_session(const struct request *request, struct vusim_error *error)
{
    struct connections connections = connections_of(request->harness);
    size_t terminal = connections.at_port && !connections.reader ? TERMINAL_MODEM : TERMINAL_READER;
    const char *name = json_string_value(request_member(request, "terminal"));
    if (name && !PARSE_CHOICE(name, terminal_names, &terminal, error))
        return FAIL_IN(error, "terminal");
    if (terminal == TERMINAL_CONTROL && !harness_connect(request->harness, TERMINAL_CONTROL))
        return FAIL_NO_MEMORY(error);
    const struct session *session = harness_session(request->harness, (enum terminal_kind)terminal);
    if (!session)
        return FAIL(error, "terminal: the card has no modem; serve it with --at");
    put(request, "terminal", json_string(terminal_names[terminal]));
    session_describe(session, request->reply);
    return true;
}

static bool do_watch(const struct request *request, struct vusim_error *error)
{
    const struct harness *harness = request->harness;
    bool adds_capture = is_set(request, "capture");
    if (!request->watch)
        return FAIL(error, "nothing would get the events; call vusim_observe first");
    if (adds_capture && !harness)
        return FAIL(error, "capture: there are %zu cards; name one", request->all->count);
    *request->watch = (struct watch){
        .is_on = true,
        .shows_secrets = is_set(request, "show_secrets"),
        .adds_text = is_set(request, "text"),
        .adds_capture = adds_capture,
        .card = harness ? harness->card : NULL,
    };
    if (adds_capture)
        put(request, "capture", watch_capture_start(harness->name));
    return true;
}

bool verb_ask_modem(const struct request *request, struct vusim_error *error)
{
    const struct harness *harness = request->harness;
    return connections_of(harness).at_port
               ? harness->slot_ops->ask_modem(harness->slot, request->members, request->reply,
                                              error)
               : FAIL(error, "the card has no modem; serve it with --at");
}

/* Every reply follows the events before it, so this verb has nothing to do but reply. */
static bool do_sync(const struct request *request, struct vusim_error *error)
{
    return true;
}

#define ESIM                                                                                       \
    {                                                                                              \
        "esim", JSON_STRING, false                                                                 \
    }

static const struct verb verbs[] = {
    {"status", do_status, .covers_fleet = true},
    {"remove", do_remove, .moves_card = true},
    {"insert", do_insert, .moves_card = true,
     .members = MEMBERS({"profile", JSON_STRING, false}, {"changes", JSON_ARRAY, false},
                        FLAG("original"))},
    {"reset", do_reset, .moves_card = true},
    {"get", do_get, TAKES_KEY, .reads_profile = true,
     .members = MEMBERS({"key", JSON_STRING, false}, FLAG("show_secrets"), ESIM)},
    {"set", do_set, TAKES_CHANGES, .members = MEMBERS({"changes", JSON_ARRAY, true}, ESIM)},
    {"euicc", do_euicc, .moves_card = true,
     .members = MEMBERS({"profile", JSON_STRING, false}, {"changes", JSON_ARRAY, false}, ESIM,
                        FLAG("enable"), FLAG("disable"), FLAG("delete"),
                        {"name", JSON_STRING, false}, {"provider", JSON_STRING, false},
                        {"nickname", JSON_STRING, false}, {"class", JSON_STRING, false},
                        {"icon", JSON_STRING, false}, {"policy_rules", JSON_ARRAY, false},
                        {"owner", JSON_STRING, false}, {"notifications", JSON_ARRAY, false},
                        {"aid", JSON_STRING, false}, {"other_metadata", JSON_STRING, false})},
    {"snapshot", do_snapshot, TAKES_NAME, .members = MEMBERS({"name", JSON_STRING, true})},
    {"restore", do_restore, TAKES_NAME, .moves_card = true,
     .members = MEMBERS({"name", JSON_STRING, true})},
    {"fault", do_fault, TAKES_FAULT,
     .members = MEMBERS({"add", JSON_OBJECT, false}, FLAG("clear"), FLAG("from_profile"))},
    {"toolkit", do_toolkit, TAKES_COMMAND,
     .members = MEMBERS({"add", JSON_OBJECT, false}, FLAG("clear"))},
    {"network", verb_ask_modem, TAKES_NETWORKS, .moves_card = true,
     .members = MEMBERS({"networks", JSON_NULL, false}, FLAG("clear"))},
    {"sms", verb_ask_modem, .moves_card = true,
     .members = MEMBERS({"text", JSON_STRING, false}, {"data", JSON_STRING, false},
                        {"tpdu", JSON_STRING, false}, {"tpdus", JSON_ARRAY, false},
                        {"report", JSON_INTEGER, false}, {"status", JSON_INTEGER, false},
                        {"from", JSON_STRING, false}, {"smsc", JSON_STRING, false},
                        {"class", JSON_INTEGER, false})},
    {"report", do_report, .members = MEMBERS(FLAG("clear"))},
    {"session", do_session, .members = MEMBERS({"terminal", JSON_STRING, false})},
    {"transmit", do_transmit, .moves_card = true, .members = MEMBERS({"apdu", JSON_STRING, true})},
    {"find", do_find, .reads_profile = true, .members = MEMBERS({"file", JSON_STRING, true}, ESIM)},
    {"watch", do_watch, .covers_fleet = true,
     .members = MEMBERS(FLAG("show_secrets"), FLAG("text"), FLAG("capture"))},
    {"sync", do_sync, .covers_fleet = true},
    {"challenge", do_challenge, .plays_network = true, .reads_profile = true,
     .members = MEMBERS({"rand", JSON_STRING, false}, {"sqn", JSON_INTEGER, false},
                        {"amf", JSON_STRING, false}, {"application", JSON_STRING, false},
                        {"serving_network", JSON_STRING, false}, FLAG("bad_mac"), FLAG("stale_sqn"),
                        ESIM)},
    {"resync", do_resync, .plays_network = true, .reads_profile = true,
     .members = MEMBERS({"rand", JSON_STRING, true}, {"auts", JSON_STRING, true}, ESIM)},
    {"suci-key", do_suci_key, .plays_network = true, .reads_profile = true,
     .members = MEMBERS({"scheme", JSON_STRING, false}, {"key_id", JSON_INTEGER, false},
                        {"private_key", JSON_STRING, false}, ESIM)},
    {"deconceal", do_deconceal, .covers_fleet = true, .plays_network = true,
     .members = MEMBERS({"suci", JSON_STRING, true}, {"private_key", JSON_STRING, false})},
    {"ota", do_ota, .plays_network = true, .reads_profile = true,
     .members =
         MEMBERS({"changes", JSON_ARRAY, false}, {"apdus", JSON_ARRAY, false},
                 {"data", JSON_STRING, false}, FLAG("show_secrets"), ESIM, OTA_OPTION_MEMBERS)},
    {"por", do_por, .plays_network = true, .reads_profile = true,
     .members = MEMBERS({"response", JSON_STRING, true}, ESIM, OTA_OPTION_MEMBERS)},
};

const struct verb_member *verb_member_named(const struct verb *verb, const char *name)
{
    for (const struct verb_member *member = verb->members; member && member->name; member++)
        if (strcmp(member->name, name) == 0)
            return member;
    return NULL;
}

const struct verb *verb_at(size_t index)
{
    return index < COUNT_OF(verbs) ? &verbs[index] : NULL;
}

const struct verb *verb_find(const char *name, struct vusim_error *error)
{
    size_t i;
    return PARSE_CHOICE(name, verbs, &i, error) ? &verbs[i] : NULL;
}
