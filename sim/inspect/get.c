/* These functions read one value of a card, by the key that `set` would take for it. */
#include <stdio.h>
#include <strings.h>

#include "apdu/error.h"
#include "codec/outline.h"
#include "codec/services.h"
#include "document/tree.h"
#include "inspect/registry.h"
#include "inspect/view.h"
#include "perso/build/build.h"
#include "perso/build/from_card.h"
#include "perso/profile/ara_m_rules.h"
#include "perso/profile/assignment.h"
#include "perso/profile/catalogue.h"
#include "perso/profile/lookup.h"
#include "runtime/card.h"

static json_t *member_of(json_t *map, const char *key)
{
    return map_value((struct node){.json = map}, key).json;
}

/* The identity is in the files, which the summary reads, and the rest in objects. */
static json_t *get_setting(const struct view *view, const char *key)
{
    json_t *summary = summary_of_settings(view);
    json_t *settings = member_of(summary, key) ? json_incref(summary) : settings_of_card(view->fs);
    json_t *value = member_of(settings, key);
    const char *network = json_string_value(json_object_get(summary, "home_network"));
    if (strcasecmp(key, setting_key(SETTING_SQN)) == 0)
        value = json_object_get(value, "usim");

    if (!settings || !summary)
        value = NULL;
    else if (network && strcasecmp(key, setting_key(SETTING_MNC_LENGTH)) == 0)
        value = json_integer((json_int_t)(strlen(network) - strlen("001-")));
    else if (!value || json_is_null(value))
        value = json_null();
    else
        value =
            setting_is_secret(key) && !view->shows_secrets ? json_string(MASK) : json_incref(value);
    json_decref(settings);
    json_decref(summary);
    return value;
}

static bool get_service(const struct view *view, const char *name, json_t **result,
                        struct vusim_error *error)
{
    const struct entry *table = profile_find_standard(&view->profile, UST_PATH);
    unsigned number;
    if (!service_parse(SERVICES_UST, name, &number, error))
        return false;
    bool is_on = table && service_is_on(SERVICES_UST, file_content(table->source_file), number);
    tree_put(result, "value", json_boolean(is_on));
    return true;
}

/* Says whether `path` names a list among the fields of a record, if that record can be decoded. */
static bool names_a_list(const struct entry *file, size_t record, const char *path)
{
    static const char kinds[][sizeof "services"] = {"list", "tree", "bits", "services"};
    char names[PATH_SIZE];
    snprintf(names, sizeof names, "%s", path);
    char *rest = names;
    const char *name = strsep(&rest, ":");
    const struct layout *layout = layout_with_key(entry_layout(file), name);
    json_t *fields =
        layout ? layout_decode(layout, view_record(file, record), &(struct vusim_error){0}) : NULL;
    json_t *outline = fields ? layout_outline(layout) : NULL;
    json_t *field = member_of(outline, name);
    while (field && rest)
        field = member_of(json_object_get(field, "fields"), strsep(&rest, ":"));
    const char *kind = json_string_value(json_object_get(field, "kind"));
    bool is_list = false;
    for (size_t i = 0; kind && i < COUNT_OF(kinds); i++)
        is_list |= strcmp(kind, kinds[i]) == 0;
    json_decref(outline);
    json_decref(fields);
    return is_list;
}

/* `path` is NULL, or the names of fields with colons between them. A list that the content lacks
 * is empty. */
static bool get_field(json_t *content, char *path, bool is_list, json_t **result,
                      struct vusim_error *error)
{
    json_t *value = content;
    while (value && path)
        value = member_of(value, strsep(&path, ":"));
    if (content && !value && is_list) {
        json_decref(content);
        value = content = json_array();
    }
    const char *why = json_is_string(content) ? ", as it is unused or only known as hex" : "";
    bool found = value || !content || FAIL(error, "the content has no such field%s", why);
    tree_put(result, "value", json_incref(value));
    json_decref(content);
    return found;
}

/*
 * Release 0.1 knew some files, such as EF.NASCONFIG, only as trees, and others only as hex. A whole
 * file or record is still given so. A key that names a field, or ends with a colon, asks for
 * fields.
 */
static enum content_form form_for(const struct entry *file, const char *key)
{
    char field[PATH_SIZE];
    snprintf(field, sizeof field, "%s", key ? key : TREE_KEY);
    field[strcspn(field, ":")] = '\0';
    if (layout_with_key(entry_layout(file), field) != entry_layout(file))
        return CONTENT_TREE;
    return key || had_fields_in_0_1(file) ? CONTENT_FIELDS : CONTENT_PATTERN;
}

static bool get_content(const struct view *view, char *key, json_t **result,
                        struct vusim_error *error)
{
    const struct entry *file = profile_lookup(&view->profile, strsep(&key, ":"), error);
    uint64_t record = 0;
    if (!file)
        return false;
    if (file->definition.structure == VUSIM_DF)
        return FAIL(error, "a DF has no content");
    if (key && *key && (file->definition.structure & WITH_RECORDS) &&
        !parse_number(strsep(&key, ":"), 1, file->definition.records, &record, error))
        return FAIL_IN(error, "the record");
    if (view_masks(view, file)) {
        tree_put(result, "value", json_string(MASK));
        return true;
    }
    enum content_form form = form_for(file, key);
    json_t *content = record ? describe_record(file, record, form) : describe_content(file, form);
    if (key && !*key)
        key = NULL;
    bool is_list = key && names_a_list(file, record ? record : 1, key);
    if (!get_field(content, key, is_list, result, error))
        return false;
    if (!key)
        tree_put(result, "hex",
                 record ? describe_record(file, record, CONTENT_HEX)
                        : describe_content(file, CONTENT_HEX));
    return true;
}

bool view_get(const struct view *view, const char *key, json_t **result, struct vusim_error *error)
{
    char words[PATH_SIZE];
    snprintf(words, sizeof words, "%s", key);
    if (setting_exists(key)) {
        tree_put(result, "value", get_setting(view, key));
        return true;
    }
    if (key_names_ara_m_rules(key)) {
        bytes_t rules = fs_object_value(view->fs, OBJECT_ARA_M_RULES);
        tree_put(result, "value", ara_m_rules_describe(rules));
        tree_put(result, "hex", tree_hex(rules));
        return true;
    }
    if (registry_section_of(key))
        return registry_get(view, key, result, error);
    if (strcasecmp(key, KEY_MISSING_APPLETS) == 0) {
        tree_put(result, "value", missing_applets(view->card));
        return true;
    }
    if (key_is_bare(key))
        return key_fail_unknown(&view->profile, key, error);
    return (key_names_service(key) ? get_service(view, key + strlen(SERVICE_PREFIX), result, error)
                                   : get_content(view, words, result, error)) ||
           FAIL_IN(error, "%.100s", key);
}

/* Takes in only the files that the key needs. A key that names nothing needs them all, as its error
 * suggests the nearest name. */
static bool open_partially(struct view *view, const char *key)
{
    if (registry_section_of(key) || strcasecmp(key, KEY_MISSING_APPLETS) == 0)
        return true;
    struct subset set;
    subset_start(&set, view->fs);
    if (key_is_bare(key)) {
        summary_add_files(&set, key);
        return setting_exists(key) && profile_from_files(&view->profile, &set);
    }
    if (key_names_service(key)) {
        subset_add_standard(&set, UST_PATH);
        return profile_from_files(&view->profile, &set);
    }
    char file[PATH_SIZE];
    snprintf(file, sizeof file, "%.*s", (int)strcspn(key, ":"), key);
    lookup_add_files(&set, file);
    return profile_from_files(&view->profile, &set) &&
           profile_lookup(&view->profile, file, &(struct vusim_error){0});
}

bool view_open_for(struct view *view, const vusim_card *card, const char *key,
                   struct vusim_error *error)
{
    view->card = card;
    view->fs = &card->fs;
    if (key && open_partially(view, key))
        return true;
    view_close(view);
    return view_open(view, card, error);
}
