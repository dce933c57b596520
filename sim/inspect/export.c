#include <fnmatch.h>

#include "applets/admin/admin.h"
#include "applets/isd_r/ecasd.h"
#include "document/tree.h"
#include "inspect/registry.h"
#include "inspect/view.h"
#include "perso/build/build.h"
#include "perso/build/from_card.h"
#include "perso/build/key_files.h"
#include "perso/build/ota.h"
#include "perso/build/platform.h"
#include "perso/load.h"
#include "perso/profile/ara_m_rules.h"
#include "perso/profile/builtin.h"
#include "perso/profile/catalogue.h"
#include "perso/profile/faults_section.h"
#include "perso/profile/layer.h"
#include "perso/profile/setting_owners.h"
#include "perso/profile/toolkit_section.h"
#include "privileged/content.h"
#include "runtime/chain.h"
#include "runtime/isdp_memory.h"

static bool has_equal_records(const struct entry *entry)
{
    bytes_t content = file_content(entry->source_file);
    return bytes_start_with(content, bytes_from(content, entry->definition.record_length));
}

static json_t *export_content(const struct entry *entry)
{
    /* A profile can fill all records with one pattern, but not with one set of fields. */
    if (definition_records(&entry->definition) > 1 && has_equal_records(entry) &&
        !had_fields_in_0_1(entry))
        return describe_record(entry, 1, CONTENT_PATTERN);
    /* The fields of a key file would only edit what the settings have put there. */
    enum content_form style =
        key_place_of(entry->source_file) ? CONTENT_PATTERN : CONTENT_EXACT_FIELDS;
    json_t *first = describe_record(entry, 1, style);
    if (!(entry->definition.structure & WITH_RECORDS) ||
        (json_is_string(first) && has_equal_records(entry)))
        return first;
    size_t count = entry->definition.records;
    while (bytes_are_erased(view_record(entry, count)))
        count--;
    json_t *records = json_array();
    tree_append(&records, first);
    for (size_t number = 2; number <= count; number++)
        tree_append(&records, describe_record(entry, number, style));
    return records;
}

static void put_definition(json_t **map, const struct entry *entry)
{
    static const char *const of_original[] = {"structure", "size", "record_length", "records"};
    const struct definition *definition = &entry->definition;
    struct rule rule = definition->rule;
    describe_shape(map, entry);
    for (size_t i = 0; definition->original && i < COUNT_OF(of_original); i++)
        json_object_del(*map, of_original[i]);
    if (!definition->original && definition->structure != VUSIM_DF)
        rule.given[OPERATION_READ] = rule.given[OPERATION_UPDATE] = true;
    tree_put_any(map, "access", describe_rule(&rule));
}

/* A key file without a content would take the settings. An erased PIN file is no valid content. */
static bool needs_content(const struct view *view, const vusim_file *file)
{
    const struct key_place *place = file == file->original ? key_place_of(file) : NULL;
    return !bytes_are_erased(file_own_content(file)) ||
           (fs_is_programmable(view->fs) && place && place->kind != KEY_FILE_PIN);
}

static json_t *export_file(const struct view *view, const struct entry *entry)
{
    const struct definition *definition = &entry->definition;
    char path[PATH_SIZE];
    json_t *map = json_object();
    if (definition->original)
        tree_put(&map, "link", json_string(entry_path(definition->original, path)));
    if (definition->fcp.len > 0)
        tree_put(&map, "fcp", tree_hex(definition->fcp));
    else
        put_definition(&map, entry);
    if (definition->structure != VUSIM_DF && (definition->secret || standard_is_secret(entry)))
        tree_put(&map, "secret", json_boolean(definition->secret));
    if (unusual_advice(entry))
        tree_put(&map, "ota", json_string(unusual_advice(entry)));
    if (!view_masks(view, entry) && needs_content(view, entry->source_file))
        tree_put(&map, "content", export_content(entry));
    return map;
}

static json_t *export_files(const struct view *view)
{
    char path[PATH_SIZE];
    json_t *files = json_object();
    for (const struct entry *entry = view->profile.mf; entry; entry = entry->next)
        tree_put(&files, entry_path(entry, path), export_file(view, entry));
    return files;
}

bool object_is_secret(const char *name)
{
    static const char *const open[] = {
        OBJECT_ATR,
        OBJECT_PROTOCOL,
        OBJECT_MEMORY,
        OBJECT_QUIRKS,
        OBJECT_GSM_ONLY,
        OBJECT_PROGRAMMABLE,
        "aka.algorithm*",
        "aka.sqn_policy",
        "?sim.sqn",
        "ara_m.*",
        "selected.*",
        OBJECT_DELETED_FILES,
        OBJECT_FAULTS,
        OBJECT_TOOLKIT,
        OBJECT_TOOLKIT_SOURCE,
        "ota.counter*",
        OBJECT_OTA_LEVEL,
        OBJECT_TARS,
        OBJECT_OTA_NO_REFRESH,
        "isd.aid",
        "isd.scp",
        "isd.key_version",
        "isd.counter*",
        "isd.data.*",
        (OBJECT_EID),
        (OBJECT_EUICC_MEMORY),
        (OBJECT_RAT),
        (OBJECT_DEFAULT_DP_ADDRESS),
        (OBJECT_NOTIFICATIONS),
        (OBJECT_LAST_NUMBER),
        OBJECT_LIFE_CYCLE,
        OBJECT_LOCKED_AIDS,
        (OBJECT_CHAIN "*"),
        OBJECT_DELETED_APPLETS,
    };
    for (size_t i = 0; i < COUNT_OF(open); i++)
        if (fnmatch(open[i], name, 0) == 0)
            return false;
    return true;
}

/* Where this fails, `model` merely has fewer objects. */
static void build_model(json_t *settings, struct fs *model)
{
    struct profile profile = {0};
    struct vusim_error unused;
    struct document *document = profile_add_document(&profile, NULL, &unused);
    if (document)
        document->root = json_pack("{sO}", "settings", settings);
    if (document && profile_load(&profile, EMPTY_PROFILE, NULL, &unused) &&
        layer_load(&profile, document, true, &unused)) {
        build_platform(&profile, model, &unused);
        build_euicc_settings(&profile, model, &unused);
        build_subscription(&profile, model, &unused);
    }
    profile_free(&profile);
}

json_t *export_faults(const struct view *view)
{
    struct faults faults = {0};
    if (!faults_of_card(view->fs, &view->profile, &faults, &(struct vusim_error){0}))
        faults_clear(&faults);
    json_t *list = faults_describe(&faults, false);
    faults_clear(&faults);
    return list;
}

static json_t *describe_object(const struct raw_object *object)
{
    return strcmp(object->name, OBJECT_ARA_M_RULES) == 0 ? ara_m_rules_describe(object->value)
                                                         : tree_hex(object->value);
}

/* An eUICC's profiles are exported one by one, and so their numbers mean nothing in an export. Its
 * ECASD is added by view_export, because `diff` must not compare keys that are random. */
static bool is_left_to_whole_card(const char *name)
{
    static const char *const patterns[] = {OBJECT_ISDPS, (OBJECT_IMAGE_PREFIX "*"), OBJECT_ECASD,
                                           OBJECT_WAITING_SWITCH, OBJECT_DISPLACED_ISDP};
    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        if (fnmatch(patterns[i], name, 0) == 0)
            return true;
    return false;
}

json_t *export_objects(const struct view *view, json_t *settings)
{
    struct fs model = {0};
    build_model(settings, &model);
    if (fs_is_programmable(view->fs))
        key_files_drop_objects(&model);
    json_t *objects = json_object();
    bool has_memory = json_object_get(settings, setting_key(SETTING_MEMORY));
    for (const struct raw_object *own = view->profile.objects; own; own = own->next)
        if (!bytes_equal(own->value, fs_object_value(&model, own->name)) &&
            is_valid_name(own->name) && !is_left_to_whole_card(own->name) &&
            !registry_covers(view->fs, own->name) &&
            !(has_memory && strcmp(own->name, OBJECT_MEMORY) == 0))
            tree_put(&objects, own->name, describe_object(own));
    for (const struct object *implied = model.objects; implied; implied = implied->next)
        if (implied->value.len > 0 && !profile_object(&view->profile, implied->name))
            tree_put(&objects, implied->name, tree_hex(NO_BYTES));
    fs_clear(&model);
    json_t *faults = export_faults(view);
    if (json_array_size(faults) > 0)
        json_object_del(objects, OBJECT_FAULTS);
    json_decref(faults);
    json_t *toolkit = toolkit_of_card(view->fs, &view->profile);
    if (json_object_size(toolkit) > 0) {
        json_object_del(objects, OBJECT_TOOLKIT);
        json_object_del(objects, OBJECT_TOOLKIT_SOURCE);
    }
    json_decref(toolkit);
    return objects;
}

/* The state of a PIN that `empty` lacks means nothing without its value. */
static bool is_secret_setting(const char *key)
{
    return setting_is_secret(key) || fnmatch("up[iu][nk]_*", key, 0) == 0;
}

static void drop_secrets(json_t *map, bool (*is_secret)(const char *key))
{
    for (void *pair = json_object_iter(map); pair;) {
        const char *key = json_object_iter_key(pair);
        const char *text = json_string_value(json_object_iter_value(pair));
        pair = json_object_iter_next(map, pair);
        if (is_secret(key) && !(text && !*text))
            json_object_del(map, key);
    }
}

/* An eUICC with no profile enabled refuses these. Its PINs go as objects, if they have changed. */
static void drop_subscriber(json_t *settings)
{
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++)
        if (setting_is_of_subscriber(setting))
            json_object_del(settings, setting_key(setting));
}

json_t *view_export_tree(const struct view *view)
{
    json_t *settings = settings_of_card(view->fs);
    if (fs_is_euicc(view->fs) && view->fs->adfs.count == 0)
        drop_subscriber(settings);
    json_t *objects = settings ? export_objects(view, settings) : NULL;
    if (!view->shows_secrets) {
        drop_secrets(settings, is_secret_setting);
        drop_secrets(objects, object_is_secret);
    }
    json_t *root = json_pack("{ss}", "extends", EMPTY_PROFILE);
    tree_put(&root, "settings", settings);
    tree_put_any(&root, "objects", objects);
    tree_put(&root, "files", export_files(view));
    tree_put_any(&root, "faults", export_faults(view));
    tree_put_any(&root, "toolkit", toolkit_of_card(view->fs, &view->profile));
    put_registry(&root, view, REGISTRY_EXPORTED);
    return root;
}
