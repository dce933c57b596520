#include "request_words.h"

#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "apdu/error.h"
#include "document/tree.h"
#include "perso/profile/assignment.h"
#include "perso/profile/builtin.h"

/* Returns false if the word is not the name of a member that is true or false. */
static bool put_flag(json_t **request, const struct verb *verb, const char *word)
{
    const struct verb_member *member = verb_member_named(verb, word);
    if (!member || member->type != JSON_TRUE)
        return false;
    tree_put(request, member->name, json_true());
    return true;
}

/* The server has a working folder of its own. */
static json_t *profile_for_server(const char *profile)
{
    char folder[PATH_MAX];
    if (*profile == '/' || builtin_named(profile) || !getcwd(folder, sizeof folder))
        return json_string(profile);
    return json_sprintf("%s/%s", folder, profile);
}

void add_to_list(json_t **request, const char *name, const char *text)
{
    json_t *list = json_incref(json_object_get(*request, name));
    if (!list)
        list = json_array();
    tree_append(&list, json_string(text));
    tree_put(request, name, list);
}

/* The folder of a PKI gets its whole path, as a profile does. */
static void add_change(json_t **request, const char *change)
{
    const char *key = setting_key(SETTING_EUICC_PKI);
    const char *path = assignments_value((const char *[]){change, NULL}, key);
    char folder[PATH_MAX], whole[PATH_MAX];
    bool is_resolved = path && *path && *path != '/' && getcwd(folder, sizeof folder) &&
                       snprintf(whole, sizeof whole, "%s=%s/%s", key, folder, path) < PATH_MAX;
    add_to_list(request, "changes", is_resolved ? whole : change);
}

static bool put_member(json_t **request, const struct verb *verb, const char *word,
                       struct vusim_error *error)
{
    if (put_flag(request, verb, word))
        return true;
    const char *sign = strchr(word, '=');
    char *name = sign ? strndup(word, (size_t)(sign - word)) : NULL;
    const struct verb_member *member = name ? verb_member_named(verb, name) : NULL;
    free(name);
    if (!verb->members)
        return FAIL(error, "too many arguments");
    if (sign && !member && verb_member_named(verb, "changes"))
        add_change(request, word);
    else if (!member || member->type == JSON_TRUE) /* The word is not shown, as it may be a key. */
        return FAIL(error, "%s takes no such argument", verb->name);
    else if (member->type == JSON_ARRAY)
        add_to_list(request, member->name, sign + 1);
    else if (json_object_get(*request, member->name))
        return FAIL(error, "give %s only once", member->name);
    else if (strcmp(member->name, "profile") == 0 ||
             (strcmp(member->name, "icon") == 0 && access(sign + 1, F_OK) == 0))
        tree_put(request, member->name, profile_for_server(sign + 1));
    else
        tree_put(request, member->name, json_string(sign + 1));
    return true;
}

/* Returns false unless the word is KEY=VALUE, with a key that the map does not have yet. */
static bool put_pair(json_t **map, const char *word)
{
    const char *value = strchr(word, '=');
    char *key = value ? strndup(word, (size_t)(value - word)) : NULL;
    bool is_pair = key && !json_object_get(*map, key);
    if (is_pair)
        tree_put(map, key, json_string(value + 1));
    free(key);
    return is_pair;
}

/* With `first_key`, the first word may be that key's value alone. */
static bool put_addition(json_t **request, const char *const *words, const char *first_key,
                         struct vusim_error *error)
{
    if (!*words)
        return true;
    json_t *map = json_object();
    if (first_key && !strchr(*words, '='))
        tree_put(&map, first_key, json_string(*words++));
    while (*words && put_pair(&map, *words))
        words++;
    tree_put(request, "add", map);
    return !*words || FAIL(error, "write %s KEY=VALUE..., with each key once",
                           first_key ? "a command as one word and" : "a fault as");
}

/* Each word without an equals sign starts another network. */
static bool put_networks(json_t **request, const char *const *words, struct vusim_error *error)
{
    if (!*words)
        return true;
    if (strcmp(*words, "none") == 0 && !words[1])
        words++;
    json_t *list = json_array();
    while (*words && !strchr(*words, '=')) {
        json_t *map = json_pack("{ss}", "plmn", *words++);
        while (*words && put_pair(&map, *words))
            words++;
        tree_append(&list, map);
    }
    tree_put(request, "networks", list);
    return !*words ||
           FAIL(error, "write each network as its PLMN and then KEY=VALUE..., with each key once");
}

bool put_operands(json_t **request, const struct verb *verb, const char *const *words,
                  struct vusim_error *error)
{
    enum verb_operands kind = verb->operands;
    switch (kind) {
    case TAKES_MEMBERS:
        while (*words)
            if (!put_member(request, verb, *words++, error))
                return false;
        break;
    case TAKES_NAME:
    case TAKES_KEY:
        if (!*words)
            return kind == TAKES_KEY || FAIL(error, "name the snapshot");
        tree_put(request, kind == TAKES_KEY ? "key" : "name", json_string(*words++));
        break;
    case TAKES_CHANGES:
        if (!*words)
            return FAIL(error, "say what to change, as KEY=VALUE");
        while (*words)
            add_change(request, *words++);
        break;
    case TAKES_NETWORKS:
        return put_networks(request, words + (*words && put_flag(request, verb, *words)), error);
    case TAKES_FAULT:
    case TAKES_COMMAND:
        while (*words && put_flag(request, verb, *words))
            words++;
        return put_addition(request, words, kind == TAKES_COMMAND ? "command" : NULL, error);
    }
    return !*words || FAIL(error, "too many arguments");
}
