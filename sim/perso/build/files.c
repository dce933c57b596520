#include "apdu/error.h"
#include "apdu/gp_registry.h"
#include "perso/build/build.h"
#include "perso/build/ota.h"
#include "runtime/card.h"

/* Where the profile states no memory */
enum {
    MEMORY_MIN = 256 << 10,
    MEMORY_SPARE = 64 << 10,
};

/* Physical cards have files that share an SFI, so an FCP that is given may say so. */
static bool check_sfi(const struct entry *entry, struct vusim_error *error)
{
    const struct definition *definition = &entry->definition;
    struct fcp given;
    if (definition->sfi == 0 || !entry->parent ||
        (fcp_decode(definition->fcp, &given) && given.info.sfi == definition->sfi))
        return true;
    for (const struct entry *other = entry->parent->first_child; other; other = other->next_sibling)
        if (other != entry && other->definition.sfi == definition->sfi &&
            other->layer <= entry->layer)
            return FAIL(error, "the sfi %02X is that of %s; give another, or none", definition->sfi,
                        other->name);
    return true;
}

static bool add_file(struct fs *fs, struct entry *entry, struct vusim_error *error)
{
    const struct definition *definition = &entry->definition;
    uint8_t bytes[FCP_SIZE_MAX];
    struct vusim_buffer fcp = BUFFER_OF(bytes);
    if (definition->fcp.len > 0)
        entry_revise_fcp(entry, &fcp);
    else
        entry_encode_fcp(entry, fs, &fcp);
    struct file_definition file = {
        .name = entry->name,
        .secret = definition->secret || entry_body(entry)->definition.secret,
        .original = definition->original ? definition->original->file : NULL,
        .fcp = buffer_bytes(&fcp),
        .content = blob_bytes(entry->content),
        .foreign = definition->fcp.len > 0 || entry->source_file,
    };
    entry->file = fs_add_file(fs, entry->parent ? entry->parent->file : NULL, &file, error);
    return entry->file != NULL;
}

/* Of two files with one id, that of the later layer is at fault. */
static bool fail_to_add(const struct entry *entry, struct vusim_error *error)
{
    const struct entry *other = entry->parent ? entry->parent->first_child : NULL;
    while (other && (other->layer <= entry->layer || other->definition.id != entry->definition.id ||
                     !other->definition.id))
        other = other->next_sibling;
    if (other)
        error_set(error, "%s has the same id", entry->name);
    return entry_fail(other ? other : entry, error);
}

/* What the rule of a given FCP says is known only once its EF.ARR is on the card. */
static bool revise_rule(struct fs *fs, const struct entry *entry, struct vusim_error *error)
{
    const struct definition *definition = &entry->definition;
    const struct entry *base = definition->fcp.len > 0 ? entry : entry_body(entry);
    if (base->definition.fcp.len == 0 || (base == entry && rule_is_empty(&definition->rule)))
        return true;

    uint8_t rule_bytes[RULE_SIZE_MAX];
    struct vusim_buffer encoded = BUFFER_OF(rule_bytes);
    struct rule before = rule_of_file(base->file);
    rule_encode(&definition->rule, &before, &encoded);

    uint8_t bytes[FCP_SIZE_MAX];
    struct vusim_buffer fcp = BUFFER_OF(bytes);
    fcp_replace_security(file_encoded_fcp(entry->file), TAG_SECURITY_EXPANDED,
                         buffer_bytes(&encoded), &fcp);
    if (fcp.overflow)
        return FAIL(error, "access: its FCP has no room for that rule");
    return fs_set_label(fs, entry->file, entry->name, buffer_bytes(&fcp)) || FAIL_NO_MEMORY(error);
}

/* A `memory` that holds the profile's own files grows by what its services have brought, as a
 * profile for release 0.1 left no room for those. Returns whether it did grow. */
static bool make_room_for_services(struct profile *profile, size_t used, uint64_t *size)
{
    size_t before = profile->memory_before_services;
    if (used <= *size || before == 0 || before > *size || *size + used - before > MEMORY_MAX)
        return false;
    *size += used - before;
    struct vusim_error note;
    error_set(&note, "the setting memory is raised to %zu, to hold the files that services need",
              (size_t)*size);
    profile_note(profile, note.message);
    return true;
}

bool store_memory(struct profile *profile, struct fs *fs, struct vusim_error *error)
{
    uint64_t loaded = registry_memory(fs_object_value(fs, OBJECT_REGISTRY));
    uint64_t size = fs->memory_used + loaded + MEMORY_SPARE;
    size = size < MEMORY_MIN ? MEMORY_MIN : size > MEMORY_MAX ? MEMORY_MAX : size;
    if (setting_layer(&profile->settings, SETTING_MEMORY))
        size = setting_number(&profile->settings, SETTING_MEMORY);
    bool is_raised = make_room_for_services(profile, fs->memory_used, &size);
    if (fs->memory_used > size)
        return FAIL(error, "the files take %zu bytes; raise the setting memory", fs->memory_used) ||
               settings_fail(profile, SETTING_MEMORY, SETTING_MEMORY, error);
    if (fs->memory_used + loaded > size)
        return FAIL(error, "the files and the load files take %llu bytes; raise the setting memory",
                    (unsigned long long)(fs->memory_used + loaded)) ||
               settings_fail(profile, SETTING_MEMORY, SETTING_MEMORY, error);
    uint8_t bytes[sizeof size];
    number_to_bytes(size, bytes, sizeof bytes);
    return !(is_raised ||
             settings_prevail(profile, SETTING_MEMORY, SETTING_MEMORY, OBJECT_MEMORY)) ||
           fs_set_object(fs, OBJECT_MEMORY, BYTES_OF(bytes)) || FAIL_NO_MEMORY(error);
}

bool build_files(struct profile *profile, struct fs *fs, struct vusim_error *error)
{
    for (struct entry *entry = profile->mf; entry; entry = entry->next)
        if (!check_sfi(entry, error) || !add_file(fs, entry, error))
            return fail_to_add(entry, error);
    for (const struct entry *entry = profile->mf; entry; entry = entry->next)
        if (!revise_rule(fs, entry, error))
            return entry_fail(entry, error);
    return store_memory(profile, fs, error) &&
           (ota_store_advice(profile, fs) || FAIL_NO_MEMORY(error));
}
