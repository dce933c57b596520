#include "perso/profile/registry_keys.h"

#include <stdio.h>

#include "apdu/error.h"
#include "apdu/hex.h"
#include "apdu/tlv.h"
#include "document/tree.h"
#include "perso/profile/instance_parameters.h"
#include "runtime/objects.h"

enum {
    VERSION_SIZE = 2,
    AID_LIST_COUNT_MAX = 255,
};

/* An instance can have no other, so the rest are known only as bits, to be refused by name. */
static const char *const privileges[] = {"card_reset"};

static const struct {
    const char *name;
    uint8_t life_cycle;
} states[] = {
    {"installed", STATE_INSTALLED},
    {"selectable", STATE_SELECTABLE},
    {"locked", STATE_SELECTABLE | STATE_LOCKED},
};

struct reader {
    struct profile *profile;
    struct registry_entry *entry;
};

struct key {
    const char *name;
    bool (*read)(const struct reader *reader, struct node value, struct vusim_error *error);
};

static bool spells_aid(bytes_t text)
{
    uint8_t storage[REGISTRY_AID_SIZE_MAX];
    struct vusim_buffer aid = BUFFER_OF(storage);
    return hex_decode(text, &aid) && is_aid(buffer_bytes(&aid));
}

static bool read_aid(const struct reader *reader, struct node value, bytes_t *aid,
                     struct vusim_error *error)
{
    const char *text;
    return node_text(value, &text, error) &&
           profile_keep_hex(reader->profile, text, REGISTRY_AID_SIZE_MIN, REGISTRY_AID_SIZE_MAX,
                            aid, error);
}

static bool read_module_name(const struct reader *reader, struct node value,
                             struct vusim_error *error)
{
    const char *text;
    if (!node_text(value, &text, error))
        return false;
    if (!applet_name_is_valid(text))
        return FAIL(error, "an applet's name has up to %d letters, digits, - and _",
                    APPLET_NAME_LENGTH_MAX);
    text = profile_keep(reader->profile, text, error);
    reader->entry->module_name = text ? bytes_of_text(text) : NO_BYTES;
    return text != NULL;
}

static bool read_module(void *context, const char *key, struct node value,
                        struct vusim_error *error)
{
    const struct reader *reader = context;
    const char *text;
    if (!node_text(value, &text, error))
        return false;
    reader->entry->module = reader->entry->module_name = NO_BYTES;
    if (spells_aid(bytes_of_text(text)))
        return read_aid(reader, value, &reader->entry->module, error);
    return applet_name_is_valid(text)
               ? read_module_name(reader, value, error)
               : FAIL(error, "expected the name of an applet, or its AID of 5 to 16 bytes in hex");
}

static bool read_load_file(const struct reader *reader, struct node value,
                           struct vusim_error *error)
{
    return read_aid(reader, value, &reader->entry->load_file, error);
}

static bool read_number(const struct reader *reader, struct node value, struct vusim_error *error)
{
    const char *text;
    uint64_t number;
    if (!node_text(value, &text, error) ||
        !parse_number(text, 0, INSTANCE_COUNT_MAX - 1, &number, error))
        return false;
    reader->entry->number = (uint8_t)number;
    return true;
}

static bool read_state(const struct reader *reader, struct node value, struct vusim_error *error)
{
    const char *text;
    size_t i;
    struct vusim_buffer byte = {.data = &reader->entry->life_cycle, .capacity = 1};
    if (!node_text(value, &text, error))
        return false;
    if (hex_decode(bytes_of_text(text), &byte) && byte.len == 1)
        return (reader->entry->life_cycle & STATE_INSTALLED) == STATE_INSTALLED ||
               FAIL(error, "the two lowest bits of an application's state must be set");
    if (!PARSE_CHOICE(text, states, &i, error))
        return false;
    reader->entry->life_cycle = states[i].life_cycle;
    return true;
}

/* INSTALL takes the first byte alone, too. */
static bool read_privileges(const struct reader *reader, struct node value,
                            struct vusim_error *error)
{
    bool is_list = json_is_array(value.json);
    reader->entry->privileges = 0;
    for (size_t i = 0; i < (is_list ? json_array_size(value.json) : 1); i++) {
        const char *text;
        size_t index;
        uint8_t bytes[PRIVILEGES_SIZE] = {0};
        struct vusim_buffer out = BUFFER_OF(bytes);
        if (!node_text(is_list ? list_item(value, i) : value, &text, error))
            return false;
        if (hex_decode(bytes_of_text(text), &out) && out.len != 2)
            reader->entry->privileges |= (uint32_t)bytes_to_number(BYTES_OF(bytes));
        else if (PARSE_CHOICE(text, privileges, &index, error))
            reader->entry->privileges |= PRIVILEGE_CARD_RESET;
        else
            return false;
    }
    return true;
}

static bool read_version(const struct reader *reader, struct node value, struct vusim_error *error)
{
    const char *text;
    char copy[SCALAR_TEXT_SIZE];
    uint8_t *version = profile_alloc(reader->profile, VERSION_SIZE, error);
    if (!version || !node_text(value, &text, error))
        return false;
    bool is_whole = (size_t)snprintf(copy, sizeof copy, "%s", text) < sizeof copy;
    char *minor = copy;
    const char *major = strsep(&minor, ".");
    uint64_t numbers[VERSION_SIZE];
    if (!is_whole || !minor || !parse_number(major, 0, UINT8_MAX, &numbers[0], error) ||
        !parse_number(minor, 0, UINT8_MAX, &numbers[1], error))
        return FAIL(error, "expected two numbers of up to 255, as in 1.0");
    version[0] = (uint8_t)numbers[0];
    version[1] = (uint8_t)numbers[1];
    reader->entry->version = (bytes_t){version, VERSION_SIZE};
    return true;
}

static bool read_aids(const struct reader *reader, struct node list, bytes_t *aids,
                      struct vusim_error *error)
{
    size_t count = json_array_size(list.json);
    if (!json_is_array(list.json) || count > AID_LIST_COUNT_MAX)
        return FAIL(error, "expected a list of up to %d AIDs, as in [F000000001]",
                    AID_LIST_COUNT_MAX);
    struct vusim_buffer out = {.capacity = count * (1 + REGISTRY_AID_SIZE_MAX)};
    if (!(out.data = profile_alloc(reader->profile, out.capacity, error)))
        return false;
    for (size_t i = 0; i < count; i++) {
        bytes_t aid;
        if (!read_aid(reader, list_item(list, i), &aid, error))
            return FAIL_IN(error, "%zu", i + 1);
        lv_put(&out, aid);
    }
    *aids = buffer_bytes(&out);
    return true;
}

static bool read_modules(const struct reader *reader, struct node value, struct vusim_error *error)
{
    return read_aids(reader, value, &reader->entry->modules, error);
}

static bool read_imports(const struct reader *reader, struct node value, struct vusim_error *error)
{
    return read_aids(reader, value, &reader->entry->imports, error);
}

static bool read_size(const struct reader *reader, struct node value, struct vusim_error *error)
{
    const char *text;
    uint64_t size;
    if (!node_text(value, &text, error) || !parse_number(text, 0, UINT32_MAX, &size, error))
        return false;
    reader->entry->size = (uint32_t)size;
    return true;
}

/* The keys without a reader are read in an order of their own. */
static const struct key instance_keys[] = {
    {"module", NULL},
    {"module_name", read_module_name},
    {"load_file", read_load_file},
    {"state", read_state},
    {"privileges", read_privileges},
    {"parameters", NULL},
    {"toolkit", NULL},
    {"install_parameters", NULL},
    {"objects", NULL},
    {"number", read_number},
    {"remove", NULL},
};

static const struct key load_file_keys[] = {
    {"version", read_version}, {"modules", read_modules}, {"imports", read_imports},
    {"size", read_size},       {"remove", NULL},
};

static bool read_key(void *context, const char *name, struct node value, struct vusim_error *error)
{
    const struct reader *reader = context;
    bool is_instance = reader->entry->kind == REGISTRY_INSTANCE;
    const struct key *keys = is_instance ? instance_keys : load_file_keys;
    size_t i;
    return parse_choice(name, keys,
                        is_instance ? COUNT_OF(instance_keys) : COUNT_OF(load_file_keys),
                        sizeof *keys, &i, error) &&
           (!keys[i].read || keys[i].read(reader, value, error));
}

bool registry_keys_read(struct profile *profile, struct node map, struct registry_entry *entry,
                        struct vusim_error *error)
{
    struct reader reader = {profile, entry};
    if (entry->kind == REGISTRY_LOAD_FILE)
        return map_each(map, read_key, &reader, error);
    if (!map_visit(map, "module", read_module, &reader, error) ||
        !map_each(map, read_key, &reader, error) ||
        !instance_parameters_read(profile, map, &entry->parameters, error))
        return false;
    node_visit(map);
    return entry->module.len > 0 || entry->module_name.len > 0 ||
           FAIL(error, "the card has no such instance, and a new one needs a module");
}

static json_t *describe_aids(bytes_t rest)
{
    json_t *list = json_array();
    for (bytes_t aid; lv_next(&rest, &aid);)
        tree_append(&list, tree_hex(aid));
    return list;
}

static json_t *describe_load_file(const struct registry_entry *entry)
{
    json_t *map = json_object();
    if (entry->version.len == VERSION_SIZE)
        tree_put(&map, "version",
                 json_sprintf("%u.%u", entry->version.data[0], entry->version.data[1]));
    tree_put_any(&map, "modules", describe_aids(entry->modules));
    tree_put_any(&map, "imports", describe_aids(entry->imports));
    tree_put(&map, "size", json_integer(entry->size));
    return map;
}

static json_t *describe_state(uint8_t life_cycle)
{
    for (size_t i = 0; i < COUNT_OF(states); i++)
        if (states[i].life_cycle == life_cycle)
            return json_string(states[i].name);
    return tree_hex_number(life_cycle, 1);
}

static json_t *describe_privileges(uint32_t bits)
{
    json_t *list = json_array();
    if (bits & PRIVILEGE_CARD_RESET)
        tree_append(&list, json_string(privileges[0]));
    uint32_t unnamed = bits & ~(uint32_t)PRIVILEGE_CARD_RESET;
    if (unnamed)
        tree_append(&list, tree_hex_number(unnamed, PRIVILEGES_SIZE));
    return list;
}

json_t *registry_keys_describe(const struct registry_entry *entry)
{
    if (entry->kind == REGISTRY_LOAD_FILE)
        return describe_load_file(entry);
    json_t *map = json_object();
    bytes_t name = entry->module_name;
    if (entry->module.len > 0)
        tree_put(&map, "module", tree_hex(entry->module));
    if (name.len > 0)
        tree_put(&map, entry->module.len > 0 || spells_aid(name) ? "module_name" : "module",
                 json_stringn((const char *)name.data, name.len));
    if (!bytes_equal(entry->load_file, NATIVE_LOAD_FILE))
        tree_put(&map, "load_file", tree_hex(entry->load_file));
    tree_put(&map, "state", describe_state(entry->life_cycle));
    tree_put_any(&map, "privileges", describe_privileges(entry->privileges));
    instance_parameters_describe(&map, entry->parameters);
    return map;
}
