/* Each section at a profile's top level has a reader in this file. */
#include "perso/profile/layer.h"

#include <stdio.h>
#include <strings.h>

#include "apdu/error.h"
#include "codec/services.h"
#include "perso/profile/ara_m_rules.h"
#include "perso/profile/catalogue.h"
#include "perso/profile/definition.h"
#include "perso/profile/faults_section.h"
#include "perso/profile/lookup.h"
#include "perso/profile/registry_section.h"
#include "perso/profile/toolkit_section.h"

struct layer {
    struct profile *profile;
    bool is_builtin;
    struct service_switch *services_before; /* the last of the earlier layers */
};

static bool read_setting(void *context, const char *key, struct node value,
                         struct vusim_error *error)
{
    struct profile *profile = ((struct layer *)context)->profile;
    const char *text;
    return (node_text(value, &text, error) &&
            settings_set(&profile->settings, key, text, profile->layer, error)) ||
           document_is_replaced(value.document, key);
}

static bool read_service(void *context, const char *key, struct node value,
                         struct vusim_error *error)
{
    const struct layer *layer = context;
    struct profile *profile = layer->profile;
    struct service_switch *service = profile_alloc(profile, sizeof *service, error);
    const char *text;
    if (!service || !service_parse(SERVICES_UST, key, &service->number, error) ||
        !node_text(value, &text, error) || !parse_bool(text, &service->on, error))
        return false;

    struct service_switch **place =
        layer->services_before ? &layer->services_before->next : &profile->services;
    for (; *place; place = &(*place)->next)
        if ((*place)->number == service->number)
            return FAIL(error, "service %u is given twice", service->number);
    service->origin = value;
    service->is_users = !layer->is_builtin;
    service->layer = profile->layer;
    profile->last_service = *place = service;
    return true;
}

static bool read_object(void *context, const char *key, struct node value,
                        struct vusim_error *error)
{
    struct profile *profile = ((struct layer *)context)->profile;
    const char *text;
    bytes_t bytes;
    if (!is_valid_name(key))
        return FAIL(error, "a name has up to %d letters, digits and . _ -", NAME_LENGTH_MAX);
    bool is_rules = strcmp(key, OBJECT_ARA_M_RULES) == 0;
    if (is_rules && (json_is_array(value.json) || json_is_object(value.json)))
        return ara_m_rules_read(profile, value, &bytes, error) &&
               profile_set_object(profile, key, bytes, error);
    return node_text(value, &text, error) &&
           profile_keep_hex(profile, text, 0, OBJECT_SIZE_MAX, &bytes, error) &&
           (!is_rules || ara_m_rules_fit(bytes.len, error)) &&
           profile_set_object(profile, key, bytes, error);
}

/* Whether it says enough for a new file, rather than only changing one */
static bool can_define(struct node map)
{
    bool has_place = map_value(map, "id").json || map_value(map, "aid").json;
    return map_value(map, "fcp").json || map_value(map, "copy").json ||
           map_value(map, "link").json || (map_value(map, "structure").json && has_place);
}

/* Adds the DF of a new file, if the profile lacks it and the catalogue has it under that path. */
static bool add_standard_df_of(struct profile *profile, const char *key, struct vusim_error *error)
{
    const char *end = strrchr(key, '/');
    char path[PATH_SIZE];
    if (!end || !profile->mf || profile->is_catalogue)
        return true;
    snprintf(path, sizeof path, "%.*s", (int)(end - key), key);
    if (profile_find_named(profile, path))
        return true;
    const struct profile *catalogue = catalogue_get(error);
    const struct entry *df = catalogue ? profile_find_named(catalogue, path) : NULL;
    if (!df || df->definition.structure != VUSIM_DF)
        return catalogue != NULL;
    return profile_lookup_or_add(profile, path, true, error) || !error_is_no_memory(error);
}

static struct entry *entry_for(struct profile *profile, const char *key, struct node map,
                               struct vusim_error *error)
{
    if (can_define(map) || !profile->mf)
        return add_standard_df_of(profile, key, error)
                   ? profile_find_or_add(profile, key, entry_child_or_former, error)
                   : NULL;
    struct entry *entry =
        profile_lookup_or_add(profile, key, !map_value(map, "remove").json, error);
    if (!entry && !error_is_no_memory(error) &&
        (map_value(map, "id").json || map_value(map, "structure").json))
        error_set(error, "no such file; a new one needs a structure and an id");
    return entry;
}

static bool read_file(void *context, const char *key, struct node value, struct vusim_error *error)
{
    const struct layer *layer = context;
    struct profile *profile = layer->profile;
    if (json_is_string(value.json))
        return FAIL(error, "expected keys, as in {content: ...}");
    struct entry *entry = entry_for(profile, key, value, error);
    if (!entry)
        return false;
    char path[PATH_SIZE];
    if (entry->layer == profile->layer)
        return FAIL(error, "%s is given twice", entry_path(entry, path));
    entry->origin = value;
    entry->layer = profile->layer;
    return definition_load(profile, entry, value, layer->is_builtin, error);
}

static const struct {
    const char *name;
    map_visitor *read_pair;
} sections[] = {
    {"extends", NULL}, /* read before the others */
    {"settings", read_setting}, {"services", read_service},
    {"files", read_file},       {"objects", read_object},
    {"faults", NULL}, /* read after them, as they name files */
    {"toolkit", NULL},          {SECTION_LOAD_FILES, NULL},
    {SECTION_APPLETS, NULL},    {SECTION_ESIM_PROFILES, NULL},
    {SECTION_EUICC_RAT, NULL},
};

bool section_is_of_euicc(const char *key)
{
    return strcasecmp(key, SECTION_ESIM_PROFILES) == 0 || strcasecmp(key, SECTION_EUICC_RAT) == 0;
}

bool layer_has_section(const char *key)
{
    return PARSE_CHOICE(key, sections, &(size_t){0}, &(struct vusim_error){0});
}

bool layer_has_section_near(const char *key)
{
    struct suggestion suggestion = {.typed = key};
    for (size_t i = 0; i < COUNT_OF(sections); i++)
        suggestion_consider(&suggestion, sections[i].name);
    return suggestion.best != NULL;
}

static bool read_section(void *context, const char *key, struct node value,
                         struct vusim_error *error)
{
    size_t i;
    if (setting_exists(key))
        return FAIL(error, "it belongs under 'settings:'");
    if (section_is_of_euicc(key))
        return FAIL(error, "only an eUICC has this section, and an eSIM profile cannot be one");
    return PARSE_CHOICE(key, sections, &i, error) &&
           (!sections[i].read_pair || map_each(value, sections[i].read_pair, context, error));
}

static bool read_faults(void *context, const char *key, struct node value,
                        struct vusim_error *error)
{
    return faults_load(context, value, error);
}

static bool read_toolkit(void *context, const char *key, struct node value,
                         struct vusim_error *error)
{
    return toolkit_load(context, value, error);
}

bool layer_load(struct profile *profile, struct document *document, bool is_builtin,
                struct vusim_error *error)
{
    struct layer layer = {profile, is_builtin, profile->last_service};
    document->layer = ++profile->layer;
    struct node root = {document, document->root};
    return (map_each(root, read_section, &layer, error) &&
            map_visit(root, "faults", read_faults, profile, error) &&
            map_visit(root, "toolkit", read_toolkit, profile, error) &&
            registry_load(profile, root, error)) ||
           document_fail(document, error);
}

bool layer_keeps_structure(const struct document *document)
{
    struct node root = {.json = document->root};
    json_t *files = map_value(root, "files").json;
    for (void *pair = json_object_iter(files); pair; pair = json_object_iter_next(files, pair)) {
        json_t *keys = json_object_iter_value(pair);
        if (json_object_size(keys) != 1 || !json_object_get(keys, "content"))
            return false;
    }
    /* Any other section may name files, and so may a second "files" in another letter case. */
    static const char *const plain[] = {"extends", "settings",         "services",     "files",
                                        "objects", SECTION_LOAD_FILES, SECTION_APPLETS};
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(plain); i++)
        count += map_value(root, plain[i]).json != NULL;
    return count == json_object_size(document->root);
}

void layer_add_files(const struct document *document, struct subset *set)
{
    json_t *files = map_value((struct node){.json = document->root}, "files").json;
    for (void *pair = json_object_iter(files); pair; pair = json_object_iter_next(files, pair))
        lookup_add_files(set, json_object_iter_key(pair));
}
