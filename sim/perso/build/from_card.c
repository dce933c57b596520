#include "perso/build/from_card.h"

#include <stdio.h>
#include <stdlib.h>

#include "apdu/error.h"
#include "perso/build/build.h"
#include "perso/build/ota.h"
#include "perso/profile/catalogue.h"
#include "perso/profile/definition.h"
#include "runtime/pin.h"
#include "runtime/suspend.h"

/* A card file may have been edited, and CREATE FILE's names may clash with a profile's. */
static const char *name_for(struct profile *profile, const struct entry *parent,
                            const vusim_file *file, struct vusim_error *error)
{
    if (!parent)
        return MF_NAME;
    if (is_valid_name(file->name) && !entry_child(profile, parent, file->name))
        return file->name;
    char name[NAME_LENGTH_MAX + 1];
    int64_t number = file->row;
    do
        snprintf(name, sizeof name, "%04X-%lld", file->fcp->info.id, (long long)number++);
    while (entry_child(profile, parent, name));
    return profile_keep(profile, name, error);
}

static bool define(struct profile *profile, struct entry *entry, vusim_file *file,
                   struct vusim_error *error)
{
    struct definition *definition = &entry->definition;
    entry->source_file = file;
    entry->layer = definition->content_layer = profile->layer;
    definition->secret = file->secret;
    definition->stored = file;
    if (!definition_from_fcp(definition, file_encoded_fcp(file), error) ||
        !entry_recognise(entry, error))
        return false;
    if (entry->standard) { /* for the records that a later list leaves out */
        definition->content = entry->standard->definition.content;
        definition->pattern = entry->standard->definition.pattern;
    }
    return blob_copy(file_own_content(file), &entry->content) || FAIL_NO_MEMORY(error);
}

/* `set` is NULL for all files. */
static bool take_files(struct profile *profile, const struct fs *fs, const struct subset *set,
                       struct vusim_error *error)
{
    profile->layer++;
    struct entry **entries = reallocarray(NULL, fs->files.count, sizeof(struct entry *));
    bool taken = entries || FAIL_NO_MEMORY(error);
    for (size_t i = 0; taken && i < fs->files.count; i = set ? subset_next(set, i + 1) : i + 1) {
        vusim_file *file = fs->files.items[i];
        struct entry *parent = file->parent ? entries[fs_index_of(fs, file->parent)] : NULL;
        const char *name = name_for(profile, parent, file, error);
        entries[i] = name ? profile_add(profile, parent, name, error) : NULL;
        taken = entries[i] && define(profile, entries[i], file, error);
        if (taken && file_is_link(file))
            entries[i]->definition.original = entries[fs_index_of(fs, file->original)];
    }
    free(entries);
    return taken;
}

static void take_advice(const struct profile *profile, const struct fs *fs)
{
    bytes_t advice = fs_object_value(fs, OBJECT_OTA_ADVICE);
    for (struct entry *entry = profile->mf; entry && advice.len > 0; entry = entry->next)
        if (!entry->definition.original)
            entry->definition.advice = rfm_advice_find(advice, entry->source_file);
}

/* What a profile's own keys cannot say */
static bool needs_fcp(const struct profile *profile, const struct entry *entry)
{
    const struct definition *definition = &entry->definition;
    const struct entry *original = definition->original;
    size_t length_max = definition->structure == VUSIM_CYCLIC ? UINT8_MAX - 1 : FILE_SIZE_MAX;
    if (definition->aid.len > 0)
        return !is_listed_application(profile, entry);
    return id_is_reserved(definition->id, false) ||
           (original && original->definition.fcp.len > 0) ||
           (definition->structure != VUSIM_DF &&
            (definition_size(definition) == 0 || definition_length(definition) > length_max ||
             definition_records(definition) > RECORD_COUNT_MAX));
}

static bool shares_sfi(const struct entry *entry)
{
    const struct file_list siblings =
        entry->definition.sfi ? file_children(entry->source_file->parent) : (struct file_list){0};
    for (size_t i = 0; i < siblings.count; i++)
        if (siblings.items[i] != entry->source_file &&
            siblings.items[i]->fcp->info.sfi == entry->definition.sfi)
            return true;
    return false;
}

static bool has_id_of_df_above(const struct entry *entry)
{
    for (const struct entry *df = entry->parent; df; df = df->parent)
        if (df->definition.id == entry->definition.id)
            return true;
    return false;
}

/* An ADF may have the id of another ADF, or of one of the MF's files. */
static bool shares_id(const struct entry *entry)
{
    if (!entry->parent || entry->parent->parent || !entry->definition.id)
        return false;
    for (const struct entry *other = entry->parent->first_child; other; other = other->next_sibling)
        if (other != entry && other->definition.id == entry->definition.id)
            return true;
    return false;
}

/* Drops the FCP where the definition's other members give just that one. */
static void simplify(const struct profile *profile, const struct fs *fs, struct entry *entry,
                     bool has_one_environment)
{
    struct definition *definition = &entry->definition;
    definition->fcp = file_encoded_fcp(entry->source_file);
    definition->rule = (struct rule){0};
    if (needs_fcp(profile, entry) || shares_sfi(entry) || shares_id(entry) ||
        has_id_of_df_above(entry))
        return;
    if (definition->structure != VUSIM_DF) {
        struct rule rule = rule_of_file(entry->source_file);
        definition->rule = rule_without(&rule, &entry_body(entry)->definition.rule);
    }
    uint8_t bytes[FCP_SIZE_MAX];
    struct vusim_buffer fcp = BUFFER_OF(bytes);
    bool has_rule = find_rule(profile, entry);
    if (has_one_environment)
        entry->universal_record = 0;
    if (has_rule)
        entry_encode_fcp(entry, fs, &fcp);
    if (bytes_equal(buffer_bytes(&fcp), definition->fcp))
        definition->fcp = NO_BYTES;
    else
        definition->rule = (struct rule){0};
}

/* On a card that vusim 0.1.0 made with a universal PIN, the files name no rule for that PIN. The
 * first pass finds that out, from a file whose rule has none. */
static void simplify_all(const struct profile *profile, const struct fs *fs)
{
    bool lacks_rules = false;
    for (struct entry *entry = profile->mf; entry; entry = entry->next) {
        simplify(profile, fs, entry, false);
        lacks_rules |= entry->definition.fcp.len == 0 && lacks_universal_record(entry);
    }
    if (lacks_rules && pin_on_card(fs, VUSIM_UNIVERSAL_PIN))
        for (struct entry *entry = profile->mf; entry; entry = entry->next)
            simplify(profile, fs, entry, true);
}

static bool take_setting(void *context, const char *key, struct node value,
                         struct vusim_error *error)
{
    struct profile *profile = context;
    const char *text;
    return node_text(value, &text, error) &&
           settings_set(&profile->settings, key, text, profile->layer, error);
}

/* The objects are a layer above the settings, which may not say all about them. */
bool profile_take_objects(struct profile *profile, const struct fs *fs, struct vusim_error *error)
{
    struct document *document = profile_add_document(profile, NULL, error);
    if (!document || !((document->root = settings_of_card(fs)) || FAIL_NO_MEMORY(error)) ||
        !map_each((struct node){document, document->root}, take_setting, profile, error))
        return false;
    profile->layer++;
    for (const struct object *object = fs->objects; object; object = object->next)
        if (object->value.len > 0 && strcmp(object->name, OBJECT_SUSPENSION) != 0 &&
            strcmp(object->name, OBJECT_OTA_ADVICE) != 0 &&
            !profile_set_object(profile, object->name, blob_bytes(object->value), error))
            return false;
    return true;
}

bool profile_from_card(struct profile *profile, const struct fs *fs, struct vusim_error *error)
{
    if (!take_files(profile, fs, NULL, error))
        return false;
    take_advice(profile, fs);
    simplify_all(profile, fs);
    return profile_take_objects(profile, fs, error);
}

bool profile_from_files(struct profile *profile, const struct subset *set)
{
    if (!take_files(profile, set->fs, set, &(struct vusim_error){0}))
        return false;
    for (const struct entry *entry = profile->mf->next; entry; entry = entry->next)
        if (entry->name != entry->source_file->name)
            return false;
    return true;
}
