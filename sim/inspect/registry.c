#include "inspect/registry.h"

#include <stdio.h>

#include "apdu/error.h"
#include "apdu/hex.h"
#include "document/tree.h"
#include "perso/profile/registry_keys.h"
#include "runtime/missing_modules.h"

bool instance_key_is_secret(const char *key)
{
    return strcmp(key, "parameters") == 0 || strcmp(key, "objects") == 0;
}

static json_t *describe_objects(const struct fs *fs, unsigned number, bool masks)
{
    json_t *map = json_object();
    for (const struct object *object = fs->objects; object; object = object->next) {
        const char *name = instance_object_name(object->name, number);
        if (name && object->value.len > 0)
            tree_put(&map, name, masks ? json_string(MASK) : tree_hex(blob_bytes(object->value)));
    }
    return map;
}

static json_t *describe_instance(const struct view *view, const struct registry_entry *entry,
                                 enum registry_form form)
{
    json_t *map = registry_keys_describe(entry);
    if (form == REGISTRY_EXPORTED && !view->shows_secrets) {
        json_object_del(map, "parameters");
        return map;
    }
    if (form == REGISTRY_MASKED && json_object_get(map, "parameters"))
        tree_put(&map, "parameters", json_string(MASK));
    tree_put_any(&map, "objects",
                 describe_objects(view->fs, entry->number, form == REGISTRY_MASKED));
    return map;
}

/* A profile gives each new instance the lowest free number, so an export names only the others. */
static void put_number(json_t **map, unsigned number, uint32_t *taken)
{
    uint32_t bit = UINT32_C(1) << number;
    if ((*taken & (bit - 1)) != bit - 1)
        tree_put(map, "number", json_integer(number));
    *taken |= bit;
}

json_t *describe_registry(const struct view *view, const char *section, enum registry_form form)
{
    bool wants_instances = strcmp(section, SECTION_APPLETS) == 0;
    json_t *entries = json_object();
    uint32_t taken = 0;
    struct registry_entry entry;
    for (bytes_t rest = fs_object_value(view->fs, OBJECT_REGISTRY); registry_next(&rest, &entry);) {
        if ((entry.kind == REGISTRY_INSTANCE) != wants_instances)
            continue;
        json_t *map = wants_instances ? describe_instance(view, &entry, form)
                                      : registry_keys_describe(&entry);
        if (wants_instances && form == REGISTRY_EXPORTED)
            put_number(&map, entry.number, &taken);
        tree_put(&entries, AID_TEXT(entry.aid), map);
    }
    return entries;
}

void put_registry(json_t **map, const struct view *view, enum registry_form form)
{
    tree_put_any(map, SECTION_LOAD_FILES, describe_registry(view, SECTION_LOAD_FILES, form));
    tree_put_any(map, SECTION_APPLETS, describe_registry(view, SECTION_APPLETS, form));
}

bool registry_covers(const struct fs *fs, const char *object)
{
    struct registry_entry entry;
    for (bytes_t rest = fs_object_value(fs, OBJECT_REGISTRY); registry_next(&rest, &entry);)
        if (entry.kind == REGISTRY_INSTANCE && instance_object_name(object, entry.number))
            return true;
    return strcmp(object, OBJECT_REGISTRY) == 0;
}

/* Objects may have names that differ only in their letter case. */
static json_t *member_of(json_t *map, const char *key)
{
    json_t *exact = json_object_get(map, key);
    return exact ? exact : map_value((struct node){.json = map}, key).json;
}

bool registry_get(const struct view *view, const char *key, json_t **result,
                  struct vusim_error *error)
{
    const char *section = registry_section_of(key);
    char words[PATH_SIZE];
    snprintf(words, sizeof words, "%s", key + strlen(section));
    char *path = words[0] ? words + 1 : NULL;
    json_t *entries = describe_registry(view, section, registry_form_of(view));
    json_t *value = entries;
    if (path && entries) {
        uint8_t storage[REGISTRY_AID_SIZE_MAX];
        struct vusim_buffer aid = BUFFER_OF(storage);
        char name[HEX_NAME_SIZE] = "";
        if (hex_decode(bytes_of_text(strsep(&path, ":")), &aid))
            hex_encode(buffer_bytes(&aid), name);
        value = json_object_get(entries, name);
    }
    bool found = value || !entries || FAIL(error, "the card has none with this AID");
    while (value && path) {
        value = member_of(value, strsep(&path, ":"));
        found = value || FAIL(error, "it has no value for this key");
    }
    if (found)
        tree_put(result, "value", json_incref(value));
    json_decref(entries);
    return found || FAIL_IN(error, "%.100s", key);
}

json_t *missing_applets(const vusim_card *card)
{
    json_t *lines = json_array();
    struct registry_entry entry;
    struct vusim_error need;
    for (bytes_t rest = vusim_registry(card); registry_next(&rest, &entry);)
        if (module_is_missing(card, &entry, &need))
            tree_append(&lines, json_sprintf("%s; " MISSING_MODULE_REMEDY, need.message));
    return lines;
}
