#include "perso/profile/registry_section.h"

#include <stdio.h>
#include <strings.h>

#include "apdu/error.h"
#include "apdu/hex.h"
#include "apdu/tars.h"
#include "applets/builtin.h"
#include "applets/gp/instance_check.h"
#include "applets/gp/isd.h"
#include "perso/profile/instance_parameters.h"
#include "perso/profile/registry_keys.h"
#include "runtime/objects.h"

enum {
    /* A layer may remove all the entries of a kind, and add as many. */
    MENTION_COUNT_MAX = 2 * LOAD_FILE_COUNT_MAX,
};

struct section {
    struct profile *profile;
    enum registry_kind kind;
    bytes_t mentioned[MENTION_COUNT_MAX];
    size_t mention_count;
    unsigned number; /* That of the instance whose objects are being read */
};

static bytes_t registry_of(const struct profile *profile)
{
    const struct raw_object *object = profile_object(profile, OBJECT_REGISTRY);
    return object ? object->value : NO_BYTES;
}

/* With an `entry` of NULL, this removes the one that has the AID. */
static bool store(struct profile *profile, bytes_t aid, const struct registry_entry *entry,
                  struct vusim_error *error)
{
    bytes_t old = registry_of(profile);
    struct vusim_buffer out = {.capacity = old.len + (entry ? registry_entry_size(entry) : 0)};
    if (!(out.data = profile_alloc(profile, out.capacity, error)))
        return false;
    registry_rewrite(old, aid, entry, &out);
    if (out.len > OBJECT_SIZE_MAX)
        return FAIL(error, "the registry would have more than %d KiB", OBJECT_SIZE_MAX >> 10);
    return profile_set_object(profile, OBJECT_REGISTRY, buffer_bytes(&out), error);
}

static const char *after_prefix(const char *stored, unsigned number)
{
    char prefix[NAME_LENGTH_MAX];
    size_t len = (size_t)snprintf(prefix, sizeof prefix, INSTANCE_OBJECT_PREFIX "%u.", number);
    return strncmp(stored, prefix, len) == 0 ? stored + len : NULL;
}

const char *instance_object_name(const char *stored, unsigned number)
{
    const char *name = after_prefix(stored, number);
    return applet_object_name_is_valid(name) ? name : NULL;
}

static bool read_object(void *context, const char *key, struct node value,
                        struct vusim_error *error)
{
    const struct section *section = context;
    if (!applet_object_name_is_valid(key))
        return FAIL(error, "a name has up to %d letters, digits and . _ -",
                    APPLET_OBJECT_NAME_LENGTH_MAX);
    char name[NAME_LENGTH_MAX + 1];
    snprintf(name, sizeof name, INSTANCE_OBJECT_PREFIX "%u.%s", section->number, key);
    const char *text, *kept = profile_keep(section->profile, name, error);
    bytes_t bytes;
    return kept && node_text(value, &text, error) &&
           profile_keep_hex(section->profile, text, 0, OBJECT_SIZE_MAX, &bytes, error) &&
           profile_set_object(section->profile, kept, bytes, error);
}

static bool read_objects(void *context, const char *key, struct node value,
                         struct vusim_error *error)
{
    return map_each(value, read_object, context, error);
}

static bool read_aid(const struct section *section, const char *key, bytes_t *aid,
                     struct vusim_error *error)
{
    return profile_keep_hex(section->profile, key, REGISTRY_AID_SIZE_MIN, REGISTRY_AID_SIZE_MAX,
                            aid, error) ||
           (!error_is_no_memory(error) && FAIL(error, "expected an AID of 5 to 16 bytes in hex"));
}

static bool mention(struct section *section, bytes_t aid, struct vusim_error *error)
{
    for (size_t i = 0; i < section->mention_count; i++)
        if (bytes_equal(section->mentioned[i], aid))
            return FAIL(error, "the AID is given twice");
    if (section->mention_count == MENTION_COUNT_MAX)
        return FAIL(error, "a section has at most %d entries", MENTION_COUNT_MAX);
    section->mentioned[section->mention_count++] = aid;
    return true;
}

static bool read_switch(void *context, const char *key, struct node value,
                        struct vusim_error *error)
{
    const char *text;
    return node_text(value, &text, error) && parse_bool(text, context, error);
}

static bool read_removal(void *context, const char *key, struct node map, struct vusim_error *error)
{
    struct section *section = context;
    struct registry_entry entry;
    bytes_t aid;
    bool removes = false;
    if (!read_aid(section, key, &aid, error) || !mention(section, aid, error) ||
        !map_visit(map, "remove", read_switch, &removes, error))
        return false;
    if (!removes)
        return true;
    if (json_object_size(map.json) > 1)
        return FAIL(error, "remove goes with no other key");
    if (!registry_find(registry_of(section->profile), aid, &entry) || entry.kind != section->kind)
        return FAIL(error, "the card has none with this AID to remove");
    for (struct raw_object *object = section->profile->objects; object; object = object->next)
        if (entry.kind == REGISTRY_INSTANCE && after_prefix(object->name, entry.number))
            object->value = NO_BYTES;
    return store(section->profile, aid, NULL, error);
}

static bool start_entry(const struct section *section, bytes_t aid, struct registry_entry *entry,
                        struct vusim_error *error)
{
    bytes_t registry = registry_of(section->profile);
    bool is_instance = section->kind == REGISTRY_INSTANCE;
    unsigned count = 0, most = is_instance ? INSTANCE_COUNT_MAX : LOAD_FILE_COUNT_MAX;
    struct registry_entry other;
    for (bytes_t rest = registry; registry_next(&rest, &other);)
        count += other.kind == section->kind;
    if (count >= most)
        return FAIL(error, "a card has at most %u of these", most);
    entry->aid = aid;
    while (is_instance && registry_find_number(registry, entry->number, &other))
        entry->number++;
    return true;
}

static bool check_number(bytes_t registry, const struct registry_entry *entry,
                         struct vusim_error *error)
{
    struct registry_entry other;
    if (registry_find(registry, entry->aid, &other))
        return other.number == entry->number ||
               FAIL(error, "number: the instance has the number %u, and keeps it", other.number);
    return !registry_find_number(registry, entry->number, &other) ||
           FAIL(error, "number: another instance has it");
}

static bool is_removal(struct node map)
{
    bool removes = false;
    return map_visit(map, "remove", read_switch, &removes, &(struct vusim_error){0}) && removes;
}

static bool read_entry(void *context, const char *key, struct node map, struct vusim_error *error)
{
    struct section *section = context;
    bytes_t aid, registry = registry_of(section->profile);
    struct registry_entry entry = {.kind = section->kind}, old;
    struct registry_entry new_instance = {REGISTRY_INSTANCE, .life_cycle = STATE_SELECTABLE,
                                          .load_file = NATIVE_LOAD_FILE,
                                          .parameters = EMPTY_INSTALL_PARAMETERS};
    if (is_removal(map))
        return true;
    if (!read_aid(section, key, &aid, error))
        return false;
    if (section->kind == REGISTRY_INSTANCE)
        entry = new_instance;
    if (registry_find(registry, aid, &old))
        entry = old;
    else if (!start_entry(section, aid, &entry, error))
        return false;
    if (entry.kind != section->kind || bytes_equal(aid, NATIVE_LOAD_FILE))
        return FAIL(error, "a load file and an instance cannot have the same AID");
    if (!registry_keys_read(section->profile, map, &entry, error))
        return false;
    section->number = entry.number;
    return (entry.kind == REGISTRY_LOAD_FILE ||
            (check_number(registry, &entry, error) &&
             map_visit(map, "objects", read_objects, section, error))) &&
           store(section->profile, aid, &entry, error);
}

/* Removals go first, so that what they free can be given out in the same layer. */
static bool read_section(void *context, const char *key, struct node map, struct vusim_error *error)
{
    const struct section *section = context;
    return registry_check(registry_of(section->profile), error) &&
           map_each(map, read_removal, context, error) && map_each(map, read_entry, context, error);
}

static bool check_origin(bytes_t registry, const struct registry_entry *instance,
                         struct vusim_error *error)
{
    struct registry_entry file;
    if (bytes_equal(instance->load_file, NATIVE_LOAD_FILE))
        return true;
    if (!registry_find(registry, instance->load_file, &file) || file.kind != REGISTRY_LOAD_FILE)
        return FAIL(error, "its load file is not on the card");
    return aid_list_has(file.modules, instance->module) ||
           FAIL(error, "its module must be one of the AIDs that its load file lists");
}

struct candidate {
    const struct profile *profile;
    const struct registry_entry *instance;
};

static const char *owner_of_aid(const void *context, bytes_t aid)
{
    const struct candidate *candidate = context;
    const struct entry *mf = candidate->profile->mf;
    for (const struct entry *df = mf ? mf->first_child : NULL; df; df = df->next_sibling)
        if (bytes_equal(df->definition.aid, aid))
            return df->name;
    for (const struct vusim_applet *const *applet = builtin_applets; *applet; applet++)
        if ((*applet)->kind == VUSIM_APPLET_PLAIN && bytes_equal((*applet)->aid, aid) &&
            !bytes_equal(bytes_of_text((*applet)->name), candidate->instance->module_name))
            return "a built-in applet";
    return NULL;
}

/* Checks an instance as INSTALL does, and gives its menu entries the identifiers that they lack. */
static bool admit(struct profile *profile, struct registry_entry *instance,
                  struct vusim_error *error)
{
    bytes_t registry = registry_of(profile);
    struct vusim_buffer others = {.capacity = registry.len};
    struct vusim_buffer field = {.capacity = instance->parameters.len};
    if (!(others.data = profile_alloc(profile, others.capacity, error)) ||
        !(field.data = profile_alloc(profile, field.capacity, error)))
        return false;
    registry_rewrite(registry, instance->aid, NULL, &others);
    buffer_put(&field, instance->parameters);
    instance->parameters = buffer_bytes(&field);
    const struct instance_site site = {buffer_bytes(&others), owner_of_aid, NULL,
                                       &(struct candidate){profile, instance}};
    return check_origin(registry, instance, error) && instance_check(&site, instance, error) &&
           instance_number_menu(site.registry, field.data, field.len, error) &&
           store(profile, instance->aid, instance, error);
}

/* The whole layer has been read by now, so the order of its entries does not matter. */
static bool check_entry(void *context, const char *key, struct node map, struct vusim_error *error)
{
    const struct section *section = context;
    bytes_t aid, registry = registry_of(section->profile);
    struct registry_entry entry;
    if (!read_aid(section, key, &aid, error))
        return false;
    if (section->kind == REGISTRY_INSTANCE)
        return is_removal(map) || !registry_find(registry, aid, &entry) ||
               admit(section->profile, &entry, error);
    for (bytes_t rest = registry; registry_next(&rest, &entry);)
        if (bytes_equal(entry.load_file, aid) && !check_origin(registry, &entry, error))
            return FAIL_IN(error, "the instance %s", AID_TEXT(entry.aid));
    return true;
}

static bool check_section(void *context, const char *key, struct node map,
                          struct vusim_error *error)
{
    return map_each(map, check_entry, context, error);
}

bool registry_load(struct profile *profile, struct node root, struct vusim_error *error)
{
    if (!map_value(root, SECTION_LOAD_FILES).json && !map_value(root, SECTION_APPLETS).json)
        return true;
    struct section files = {profile, .kind = REGISTRY_LOAD_FILE};
    struct section instances = {profile, .kind = REGISTRY_INSTANCE};
    return map_visit(root, SECTION_LOAD_FILES, read_section, &files, error) &&
           map_visit(root, SECTION_APPLETS, read_section, &instances, error) &&
           map_visit(root, SECTION_APPLETS, check_section, &instances, error) &&
           map_visit(root, SECTION_LOAD_FILES, check_section, &files, error);
}

/* Puts the line where a layer last named the instance before the message. Returns false. */
static bool fail_at_instance(const struct profile *profile, bytes_t aid, struct vusim_error *error)
{
    struct node latest = {0};
    for (struct document *document = profile->documents; document; document = document->next) {
        json_t *map = map_value((struct node){document, document->root}, SECTION_APPLETS).json;
        for (void *pair = json_object_iter(map); pair; pair = json_object_iter_next(map, pair)) {
            uint8_t storage[REGISTRY_AID_SIZE_MAX];
            struct vusim_buffer key = BUFFER_OF(storage);
            if (hex_decode(bytes_of_text(json_object_iter_key(pair)), &key) &&
                bytes_equal(buffer_bytes(&key), aid) &&
                (!latest.json || document->layer > latest.document->layer))
                latest = (struct node){document, json_object_iter_value(pair)};
        }
    }
    error_prefix(error, SECTION_APPLETS ": %s", AID_TEXT(aid));
    return latest.json && node_fail(latest, error);
}

static bool suits_settings(const struct fs *fs, const struct registry_entry *instance,
                           struct vusim_error *error)
{
    bytes_t domain = fs_object_value(fs, OBJECT_ISD_AID);
    if (bytes_equal(instance->aid, domain.len > 0 ? domain : BYTES(ISD_DEFAULT_AID)))
        return FAIL(error, "the AID is also that of the issuer's security domain");
    const vusim_file *adf = fs_adf(fs, instance->aid);
    if (adf)
        return FAIL(error, "the AID is also that of %s", adf->name);
    struct install_parameters parameters;
    if (!install_parameters_read(instance->parameters, &parameters, error))
        return false;
    bytes_t table = tars_table(fs_object_value(fs, OBJECT_TARS));
    bytes_t rest = install_parameters_tars(&parameters, instance->aid);
    for (bytes_t tar; bytes_take(&rest, INSTALL_TAR_SIZE, &tar);)
        if (tars_find(table, (uint32_t)bytes_to_number(tar), &(struct tar_entry){0}))
            return FAIL(error, "the TAR %s is also one of the card's own, for remote management",
                        AID_TEXT(tar));
    return true;
}

/* An ADF may have the usual AID, and then hides the domain, as cards of format 1 allow that. */
static bool check_domain_aid(const struct fs *fs, struct vusim_error *error)
{
    bytes_t aid = fs_object_value(fs, OBJECT_ISD_AID);
    if (aid.len == 0)
        return true;
    const vusim_file *adf = fs_adf(fs, aid);
    bool is_load_file =
        bytes_equal(aid, NATIVE_LOAD_FILE) ||
        registry_find(fs_object_value(fs, OBJECT_REGISTRY), aid, &(struct registry_entry){0});
    return (!adf && !is_load_file) || FAIL(error, "isd_aid is also the AID of %s; choose another",
                                           adf ? adf->name : "a load file");
}

bool registry_suits_settings(const struct profile *profile, const struct fs *fs,
                             struct vusim_error *error)
{
    struct registry_entry entry;
    for (bytes_t rest = fs_object_value(fs, OBJECT_REGISTRY); registry_next(&rest, &entry);)
        if (entry.kind == REGISTRY_INSTANCE && !suits_settings(fs, &entry, error))
            return fail_at_instance(profile, entry.aid, error);
    return check_domain_aid(fs, error);
}

const char *registry_section_of(const char *key)
{
    static const char *const sections[] = {SECTION_APPLETS, SECTION_LOAD_FILES};
    size_t len = strcspn(key, ".=");
    for (size_t i = 0; i < COUNT_OF(sections); i++)
        if (len == strlen(sections[i]) && strncasecmp(key, sections[i], len) == 0)
            return sections[i];
    return NULL;
}
