/* This file takes the keys of one UE's configuration, and keeps track of those that are left. */
#include <stdio.h>

#include "apdu/error.h"
#include "document/tree.h"
#include "perso/import/ue/format.h"
#include "perso/profile/lookup.h"

#define SUCI_FILE "EF.SUCI_Calc_Info"
#define ROUTING_FILE "EF.Routing_Indicator"

/* TS 33.501 Annex C */
enum {
    SCHEME_NULL,
    SCHEME_A,
    SCHEME_B,
    KEY_SIZE_A = 32,
    KEY_SIZE_B_COMPRESSED = 33,
    KEY_SIZE_B = 65,
    ROUTING_DIGITS_MAX = 4,
};

static bool is_empty(const json_t *value)
{
    return json_string_length(value) == 0 && json_object_size(value) == 0 &&
           json_array_size(value) == 0;
}

struct node ue_value(struct node map, const char *key)
{
    const char *dot = strchr(key, '.');
    if (dot) {
        char group[UE_TEXT_SIZE];
        snprintf(group, sizeof group, "%.*s", (int)(dot - key), key);
        map = map_value(map, group);
    }
    struct node value = map_value(map, dot ? dot + 1 : key);
    return (struct node){map.document, is_empty(value.json) ? NULL : value.json};
}

size_t ue_line(const struct ue *ue, const char *key)
{
    const json_t *value = ue_value(ue->map, key).json;
    return document_line_of(ue->map.document, value ? value : ue->map.json);
}

bool ue_fail(const struct ue *ue, const char *key, struct vusim_error *error)
{
    ue->import->line = ue_line(ue, key);
    return FAIL_IN(error, "%s", key);
}

bool ue_text(struct ue *ue, const char *key, const char **text, struct vusim_error *error)
{
    struct node value = ue_value(ue->map, key);
    if (!value.json)
        return true;
    return (json_array_append(ue->used, value.json) == 0 || FAIL_NO_MEMORY(error)) &&
           (node_text(value, text, error) || ue_fail(ue, key, error));
}

bool ue_number(struct ue *ue, const char *key, uint64_t max, uint64_t *number,
               struct vusim_error *error)
{
    const char *text = NULL;
    return ue_text(ue, key, &text, error) &&
           (!text || parse_number(text, 0, max, number, error) || ue_fail(ue, key, error));
}

bool ue_flag(struct ue *ue, const char *key, bool *flag, struct vusim_error *error)
{
    const char *text = NULL;
    return ue_text(ue, key, &text, error) &&
           (!text || parse_bool(text, flag, error) || ue_fail(ue, key, error));
}

bool ue_set(struct ue *ue, const char *key, const char *setting, const char *text,
            struct vusim_error *error)
{
    return subscriber_set(ue->import, setting, text, ue_line(ue, key), error) ||
           ue_fail(ue, key, error);
}

bool ue_take(struct ue *ue, const char *key, const char *setting, struct vusim_error *error)
{
    const char *text = NULL;
    if (!ue_text(ue, key, &text, error)) /* A template's {{ key }} is a map. */
        return !error_is_no_memory(error) && import_is_replaced(ue->import, setting);
    return !text || ue_set(ue, key, setting, text, error);
}

bool ue_card_has(const struct ue *ue, const char *file)
{
    return !ue->import->changes_card ||
           profile_lookup(ue->import->profile, file, &(struct vusim_error){0});
}

static bool take_routing_indicator(struct ue *ue, const char *key, struct vusim_error *error)
{
    const char *text = NULL;
    if (!ue_text(ue, key, &text, error))
        return false;
    return !text ||
           ((check_digits(text, 1, ROUTING_DIGITS_MAX, error) || ue_fail(ue, key, error)) &&
            subscriber_set_file(ue->import, ROUTING_FILE,
                                json_pack("{ss}", "routing_indicator", text), ue_line(ue, key),
                                error));
}

static bool check_public_key(const char *text, uint64_t scheme, struct vusim_error *error)
{
    uint8_t bytes[KEY_SIZE_B];
    struct vusim_buffer key = BUFFER_OF(bytes);
    size_t len = text && parse_hex(text, 1, &key, error) ? key.len : 0;
    bool suits_a = len == KEY_SIZE_A, suits_b = len == KEY_SIZE_B_COMPRESSED || len == KEY_SIZE_B;
    if (scheme == SCHEME_B)
        return suits_b || FAIL(error, "expected 66 or 130 hex digits, as profile B needs");
    return suits_a || (scheme == SCHEME_NULL && suits_b) ||
           FAIL(error, "expected 64 hex digits, as profile A needs");
}

static bool take_scheme(struct ue *ue, const struct suci_keys *keys, struct vusim_error *error)
{
    static const char *const schemes[] = {"null_scheme", "profile_a", "profile_b"};
    uint64_t scheme = SCHEME_NULL, id = keys->default_key_id;
    const char *key = json_string_value(ue_value(ue->map, keys->key).json);
    if (!ue_number(ue, keys->scheme, SCHEME_B, &scheme, error))
        return false;
    /* The null scheme needs no key, so one that is only a placeholder stays unused. */
    bool has_key = scheme != SCHEME_NULL || check_public_key(key, scheme, error);
    if (!has_key && !ue_value(ue->map, keys->scheme).json)
        return true;

    json_t *content = json_pack("{s[{sssi}]}", "schemes", "scheme", schemes[scheme], "key_index",
                                scheme != SCHEME_NULL);
    if (has_key) {
        key = keys->default_key;
        if (!ue_text(ue, keys->key, &key, error) ||
            !(check_public_key(key, scheme, error) || ue_fail(ue, keys->key, error)) ||
            !ue_number(ue, keys->key_id, UINT8_MAX, &id, error)) {
            json_decref(content);
            return false;
        }
        tree_put(&content, "keys", json_pack("[{siss}]", "id", (int)id, "public_key", key));
    }
    return subscriber_set_file(ue->import, SUCI_FILE, content, ue_line(ue, keys->scheme), error);
}

bool ue_take_suci(struct ue *ue, const struct suci_keys *keys, struct vusim_error *error)
{
    return (!ue_card_has(ue, ROUTING_FILE) ||
            take_routing_indicator(ue, keys->routing_indicator, error)) &&
           (!ue_card_has(ue, SUCI_FILE) || take_scheme(ue, keys, error));
}

static bool is_used(const struct ue *ue, const json_t *value)
{
    for (size_t i = 0; i < json_array_size(ue->used); i++)
        if (json_array_get(ue->used, i) == value)
            return true;
    return false;
}

static bool has_used_member(const struct ue *ue, json_t *map)
{
    for (void *pair = json_object_iter(map); pair; pair = json_object_iter_next(map, pair))
        if (is_used(ue, json_object_iter_value(pair)))
            return true;
    return false;
}

/* A group of which nothing was taken is named as a whole.
 * NOLINTNEXTLINE(misc-no-recursion): only the groups of the UE's own map have used members */
static void list_unused(const struct ue *ue, json_t *map, struct name_list *list)
{
    for (void *pair = json_object_iter(map); pair; pair = json_object_iter_next(map, pair)) {
        json_t *value = json_object_iter_value(pair);
        if (has_used_member(ue, value))
            list_unused(ue, value, list);
        else if (!is_used(ue, value) && !is_empty(value))
            name_list_add(list, json_object_iter_key(pair));
    }
}

void ue_note_unused(const struct ue *ue)
{
    struct name_list list = {0};
    list_unused(ue, ue->map.json, &list);
    if (list.text[0])
        import_note(ue->import, "these keys are not used: %s", list.text);
}
