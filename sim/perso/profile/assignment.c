/* The key of an assignment is a setting, service.NAME, ara_m.rules, applets.AID[:KEY],
 * load_files.AID[:KEY], or FILE[:RECORD][:FIELD]. */
#include <errno.h>
#include <openssl/sha.h>
#include <stdio.h>
#include <strings.h>

#include "apdu/error.h"
#include "applets/ara_m/rules.h"
#include "codec/services.h"
#include "document/tree.h"
#include "document/yaml_text.h"
#include "perso/profile/ara_m_rules.h"
#include "perso/profile/assignment.h"
#include "perso/profile/layer.h"
#include "perso/profile/lookup.h"
#include "perso/profile/registry_section.h"

enum {
    ADDRESS_PARTS_MAX = 5,
};

bool key_is_bare(const char *key)
{
    size_t len = strcspn(key, "=");
    bool is_id = len == (size_t)2 * ID_SIZE && strspn(key, DIGITS "ABCDEFabcdef") == len &&
                 strchr(DIGITS, key[0]);
    return strcspn(key, "./:") >= len && !is_id && !registry_section_of(key);
}

bool key_names_service(const char *key)
{
    return strncasecmp(key, SERVICE_PREFIX, strlen(SERVICE_PREFIX)) == 0;
}

bool key_names_ara_m_rules(const char *key)
{
    return strcspn(key, "=") == strlen(OBJECT_ARA_M_RULES) &&
           strncasecmp(key, OBJECT_ARA_M_RULES, strlen(OBJECT_ARA_M_RULES)) == 0;
}

static bool names_a_setting(const char *assignment)
{
    return !strchr(assignment, '=') || key_is_bare(assignment);
}

const char *assignments_value(const char *const *assignments, const char *key)
{
    const char *value = NULL;
    size_t len = strlen(key);
    for (; assignments && *assignments; assignments++)
        if (strncasecmp(*assignments, key, len) == 0 && (*assignments)[len] == '=')
            value = *assignments + len + 1;
    return value;
}

/* Makes the root the value of `key` in a new root. */
static bool wrap(struct document *document, const char *key, struct vusim_error *error)
{
    json_t *map = json_object();
    bool wrapped = json_object_set_new(map, key, document->root) == 0;
    document->root = map;
    return wrapped ||
           (errno == ENOMEM ? FAIL_NO_MEMORY(error) : FAIL(error, "expected UTF-8 text"));
}

/* Cuts `address`, which may be NULL, at its colons. Returns false if it has too many parts. */
static bool split_address(char *address, const char *parts[ADDRESS_PARTS_MAX], size_t *count)
{
    for (*count = 0; address && *count < ADDRESS_PARTS_MAX; ++*count)
        parts[*count] = strsep(&address, ":");
    return !address;
}

/* A field's value is text, whatever it looks like. */
static bool read_content(struct document *document, char *address, const char *value,
                         struct vusim_error *error)
{
    const char *parts[ADDRESS_PARTS_MAX];
    size_t count;
    if (!split_address(address, parts, &count) || count == 0)
        return FAIL(error, "expected FILE[:RECORD][:FIELD]=VALUE");
    bool is_field = count > 1 && parts[count - 1][strspn(parts[count - 1], DIGITS)] != '\0';
    if (is_field || (value[0] != '{' && value[0] != '['))
        document->root = json_string(value);
    else if (!yaml_read(document, bytes_of_text(value), error))
        return FAIL_IN(error, "%s", parts[0]);

    while (count > 1)
        if (!wrap(document, parts[--count], error))
            return false;
    return wrap(document, "content", error) && wrap(document, parts[0], error) &&
           wrap(document, "files", error);
}

/* The value; NULL if there is none. */
static const char *split(const char *assignment, char key[PATH_SIZE])
{
    size_t len = strcspn(assignment, "=");
    snprintf(key, PATH_SIZE, "%.*s", (int)(len < PATH_SIZE ? len : PATH_SIZE), assignment);
    return assignment[len] ? assignment + len + 1 : NULL;
}

/* A bare word stays a setting's, as there will be more of those. */
static void suggest_other_kind(const struct profile *profile, const char *key, const char *value,
                               struct vusim_error *error)
{
    struct vusim_error unused;
    const struct entry *file = profile_lookup(profile, key, &unused);
    struct vusim_error elsewhere;
    bool is_switch = parse_bool(value, &(bool){false}, &unused);
    if (is_switch && service_parse(SERVICES_UST, key, &(unsigned){0}, &elsewhere))
        error_set(error, "unknown; did you mean " SERVICE_PREFIX "%s?", key);
    else if (is_switch && (service_parse(SERVICES_IST, key, &(unsigned){0}, &unused) ||
                           service_parse(SERVICES_SST, key, &(unsigned){0}, &unused)))
        *error = elsewhere; /* which names that table */
    else if (file)
        error_set(error, "unknown; did you mean the file %s?", file->name);
}

bool key_fail_unknown(const struct profile *profile, const char *key, struct vusim_error *error)
{
    (void)settings_set(&(struct settings){0}, key, "", 0, error);
    suggest_other_kind(profile, key, "on", error);
    return fail_in_key(key, error);
}

static bool load_setting(struct profile *profile, const char *assignment, struct vusim_error *error)
{
    char key[PATH_SIZE];
    const char *value = split(assignment, key);
    if (!value)
        return FAIL(error, "write each change as KEY=VALUE");
    if (settings_set(&profile->settings, key, value, profile->layer, error))
        return true;
    if (!setting_exists(key))
        suggest_other_kind(profile, key, value, error);
    return FAIL_IN(error, "setting %.32s", key);
}

/*
 * A phone keeps the rules until the refresh tag changes. The new tag is a hash, so that the same
 * assignment always gives the same card.
 */
static bool load_ara_m_rules(struct profile *profile, struct document *document, const char *value,
                             struct vusim_error *error)
{
    uint8_t hash[SHA256_DIGEST_LENGTH];
    if (!SHA256((const uint8_t *)value, strlen(value), hash))
        return FAIL_NO_MEMORY(error);
    if (value[0] != '{' && value[0] != '[')
        document->root = json_string(value);
    else if (!yaml_read(document, bytes_of_text(value), error))
        return FAIL_IN(error, OBJECT_ARA_M_RULES);
    if (!wrap(document, OBJECT_ARA_M_RULES, error))
        return false;
    tree_put(&document->root, OBJECT_ARA_M_REFRESH_TAG,
             tree_hex((bytes_t){hash, ARA_M_REFRESH_TAG_SIZE}));
    if (!document->root)
        return FAIL_NO_MEMORY(error);
    if (!wrap(document, "objects", error) || !layer_load(profile, document, false, error))
        return false;
    bytes_t rules = profile_object(profile, OBJECT_ARA_M_RULES)->value;
    return ara_rules_are_valid(rules) ||
           FAIL(error, OBJECT_ARA_M_RULES ": expected a list of rules, or REF-AR-DOs in hex");
}

/* `key` names a section of the registry, and may go on with ".AID" and the keys below that. */
static bool read_registry_change(struct document *document, char *key, const char *value,
                                 struct vusim_error *error)
{
    if (value[0] != '{' && value[0] != '[')
        document->root = json_string(value);
    else if (!yaml_read(document, bytes_of_text(value), error))
        return FAIL_IN(error, "%s", key);
    char *address = key;
    const char *section = strsep(&address, ".");
    const char *parts[ADDRESS_PARTS_MAX];
    size_t count;
    if (!split_address(address, parts, &count))
        return FAIL(error, "expected %s.AID[:KEY]=VALUE", section);
    while (count > 0)
        if (!wrap(document, parts[--count], error))
            return false;
    return wrap(document, section, error);
}

static bool load_as_layer(struct profile *profile, const char *assignment,
                          struct vusim_error *error)
{
    char key[PATH_SIZE];
    const char *value = split(assignment, key);
    struct document *document = profile_add_document(profile, NULL, error);
    if (!document)
        return false;
    errno = 0; /* Jansson does not say why it fails */
    if (key_names_ara_m_rules(key))
        return load_ara_m_rules(profile, document, value, error);
    if (registry_section_of(key))
        return read_registry_change(document, key, value, error) &&
               layer_load(profile, document, false, error);
    if (!key_names_service(key))
        return read_content(document, key, value, error) &&
               layer_load(profile, document, false, error);
    document->root = json_string(value);
    return wrap(document, key + strlen(SERVICE_PREFIX), error) &&
           wrap(document, "services", error) && layer_load(profile, document, false, error);
}

/* The settings are one layer, and each of the others is one after that. */
bool assignments_load(struct profile *profile, const char *const *assignments,
                      struct vusim_error *error)
{
    profile->layer++;
    profile->assigned_pki = assignments_value(assignments, setting_key(SETTING_EUICC_PKI));
    for (const char *const *a = assignments; a && *a; a++)
        if (names_a_setting(*a) && !load_setting(profile, *a, error))
            return false;
    for (const char *const *a = assignments; a && *a; a++)
        if (!names_a_setting(*a) && !load_as_layer(profile, *a, error))
            return false;
    return true;
}

struct setting_flags settings_replaced_by(const char *const *assignments)
{
    struct setting_flags replaced = {0};
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++)
        if (assignments_value(assignments, setting_key(setting)))
            setting_mark_replaced(&replaced, setting);
    return replaced;
}

void assignments_add_files(const char *const *assignments, struct subset *set)
{
    for (const char *const *a = assignments; a && *a; a++) {
        if (names_a_setting(*a) || key_names_service(*a) || key_names_ara_m_rules(*a) ||
            registry_section_of(*a))
            continue;
        char key[PATH_SIZE];
        split(*a, key);
        key[strcspn(key, ":")] = '\0';
        lookup_add_files(set, key);
    }
}
