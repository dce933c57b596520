#include "harness/request.h"

#include "apdu/error.h"
#include "document/document.h"
#include "document/tree.h"
#include "harness/verbs.h"
#include "inspect/euicc.h"
#include "perso/euicc/profiles.h"
#include "runtime/card_memory.h"

static bool has_type(const json_t *value, json_type type)
{
    if (type == JSON_NULL)
        return json_is_array(value);
    for (size_t i = 0; i < json_array_size(value); i++)
        if (!json_is_string(json_array_get(value, i)))
            return false;
    return json_typeof(value) == type || (type == JSON_TRUE && json_is_false(value)) ||
           (type == JSON_INTEGER && json_is_string(value));
}

static bool check_member(const struct verb_member *member, const json_t *value,
                         struct vusim_error *error)
{
    static const char *const kinds[] = {
        [JSON_OBJECT] = "an object", [JSON_ARRAY] = "a list of strings",
        [JSON_NULL] = "a list",      [JSON_STRING] = "a string",
        [JSON_INTEGER] = "a number", [JSON_TRUE] = "true or false"};
    return (value ? has_type(value, member->type) : !member->is_required) ||
           FAIL(error, "%s: expected %s", member->name, kinds[member->type]);
}

static bool takes_member(const struct verb *verb, const char *name)
{
    return verb_member_named(verb, name) || strcmp(name, "verb") == 0 ||
           strcmp(name, "card") == 0 || strcmp(name, "id") == 0;
}

static bool check_members(const struct verb *verb, json_t *members, struct vusim_error *error)
{
    for (void *pair = json_object_iter(members); pair; pair = json_object_iter_next(members, pair))
        if (!takes_member(verb, json_object_iter_key(pair)))
            return FAIL(error, "%s takes no such member", verb->name) ||
                   fail_in_key(json_object_iter_key(pair), error);
    for (const struct verb_member *member = verb->members; member && member->name; member++)
        if (!check_member(member, json_object_get(members, member->name), error))
            return false;
    return true;
}

static bool pick_harness(struct harnesses *all, const struct verb *verb, struct request *request,
                         struct vusim_error *error)
{
    const json_t *card = json_object_get(request->members, "card");
    if (card)
        return (request->harness = harnesses_find(all, card, error)) != NULL;
    request->harness = all->count == 1 ? all->items : NULL;
    return request->harness || verb->covers_fleet ||
           FAIL(error, "there are %zu cards; name one", all->count);
}

static bool run_on_profile(const struct verb *verb, struct request *request,
                           struct vusim_error *error)
{
    struct harness *harness = request->harness;
    const char *name = json_string_value(request_member(request, "esim"));
    struct isdp isdp = {.number = (uint8_t)fs_enabled_isdp(&harness->card->fs)};
    if (name ? !euicc_find(&harness->card->fs, name, &isdp, error)
             : verb->plays_network && !esim_check_enabled(harness->card, error))
        return false;
    request->isdp_number = isdp.number;
    vusim_card *copy = name ? esim_card_at(harness->card, isdp.number, CHIP_OF_EUICC, error) : NULL;
    request->card = name ? copy : harness->card;
    bool done = request->card && verb->run(request, error);
    card_close(copy);
    return done;
}

static bool run(struct harnesses *all, json_t *members, struct requester *requester, json_t **reply,
                struct vusim_error *error)
{
    struct request request = {members, all, .watch = requester->is_deaf ? NULL : &requester->watch,
                              .reply = reply};
    const char *name = json_string_value(json_object_get(members, "verb"));
    const struct verb *verb = verb_find(name ? name : "", error);
    if (!verb)
        return FAIL_IN(error, "verb");
    if (!check_members(verb, members, error))
        return false;
    if (!pick_harness(all, verb, &request, error))
        return FAIL_IN(error, "card");
    if (!*reply)
        return FAIL_NO_MEMORY(error);
    if (!(verb->reads_profile && request.harness ? run_on_profile(verb, &request, error)
                                                 : verb->run(&request, error)))
        return false;
    if (verb->moves_card)
        requester->moved = request.harness;
    return *reply || FAIL_NO_MEMORY(error);
}

/* A message may have been cut within a character, and JSON takes only whole ones. */
json_t *request_refusal(const struct vusim_error *error)
{
    struct vusim_error ascii = *error;
    json_t *text = json_string(error->message);
    for (char *c = ascii.message; !text && *c; c++)
        *c = *c & 0x80 ? '?' : *c;
    return json_pack("{sb so}", "ok", false, "error", text ? text : json_string(ascii.message));
}

json_t *request_answer(struct harnesses *harnesses, json_t *request, struct requester *requester)
{
    struct vusim_error error = error_no_memory();
    json_t *reply = json_pack("{sb}", "ok", true);
    requester->moved = NULL;
    if (!run(harnesses, request, requester, &reply, &error)) {
        json_decref(reply);
        reply = request_refusal(&error);
    }
    json_t *id = json_object_get(request, "id");
    if (id)
        tree_put(&reply, "id", json_incref(id));
    return reply;
}

static json_t *parse_request(bytes_t line, struct vusim_error *error)
{
    json_error_t syntax;
    json_t *request;
    if (!tree_parse(line, JSON_REJECT_DUPLICATES, &request, &syntax, error))
        return NULL;
    if (json_is_object(request))
        return request;
    /* Jansson's message quotes the input, which may be a key. */
    const char *quote = request ? NULL : strstr(syntax.text, " near ");
    error_set(error, "a request is a JSON object on one line");
    if (!request)
        error_set(error, "a request is a JSON object on one line: %.*s, at byte %d",
                  quote ? (int)(quote - syntax.text) : JSON_ERROR_TEXT_LENGTH, syntax.text,
                  syntax.position);
    json_decref(request);
    return NULL;
}

json_t *request_answer_line(struct harnesses *harnesses, bytes_t line, struct requester *requester)
{
    struct vusim_error error;
    json_t *request = NULL;
    requester->moved = NULL;
    if (line.len > REQUEST_SIZE_MAX)
        error_set(&error, "a request has at most %d bytes", REQUEST_SIZE_MAX);
    else
        request = parse_request(line, &error);
    json_t *reply =
        request ? request_answer(harnesses, request, requester) : request_refusal(&error);
    json_decref(request);
    return reply;
}
