#include "perso/base_cache.h"

#include "apdu/error.h"
#include "perso/profile/entry.h"

struct document *profile_share_document(struct profile *profile, const struct document *original,
                                        struct vusim_error *error)
{
    struct document *document = profile_add_document(profile, original->source, error);
    if (document)
        document_share(document, original);
    return document;
}

/* The copy's entry in the place of one of the model's; NULL for one that was removed.
 * NOLINTNEXTLINE(misc-no-recursion): ENTRY_DEPTH_MAX bounds it */
static struct entry *twin(const struct profile *copy, const struct entry *entry)
{
    if (!entry || entry->removed)
        return NULL;
    return entry->parent ? entry_child(copy, twin(copy, entry->parent), entry->name) : copy->mf;
}

/* No layer changes what a definition points to, so that stays the model's. */
static bool copy_entries(struct profile *copy, const struct profile *model,
                         struct vusim_error *error)
{
    for (const struct entry *from = model->mf; from; from = from->next) {
        struct entry *entry = profile_add(copy, twin(copy, from->parent), from->name, error);
        if (!entry)
            return false;
        entry->origin = from->origin;
        entry->layer = from->layer;
        entry->definition = from->definition;
        entry->definition.original = twin(copy, from->definition.original);
        entry->standard = from->standard;
        entry->source_file = from->source_file;
        memcpy(entry->rule_reference, from->rule_reference, sizeof entry->rule_reference);
        entry->universal_record = from->universal_record;
    }
    return true;
}

static bool copy_removed(struct profile *copy, const struct profile *model,
                         struct vusim_error *error)
{
    struct entry **place = &copy->removed;
    for (const struct entry *from = model->removed; from; from = from->next) {
        if (!(*place = profile_alloc(copy, sizeof **place, error)))
            return false;
        **place = *from;
        (*place)->parent = twin(copy, from->parent);
        place = &(*place)->next;
    }
    return true;
}

static bool copy_services(struct profile *copy, const struct profile *model,
                          struct vusim_error *error)
{
    struct service_switch **place = &copy->services;
    for (const struct service_switch *from = model->services; from; from = from->next) {
        if (!(*place = profile_alloc(copy, sizeof **place, error)))
            return false;
        **place = *from;
        copy->last_service = *place;
        place = &(*place)->next;
    }
    return true;
}

static bool copy_objects(struct profile *copy, const struct profile *model,
                         struct vusim_error *error)
{
    struct raw_object **place = &copy->objects;
    for (const struct raw_object *from = model->objects; from; from = from->next) {
        if (!(*place = profile_alloc(copy, sizeof **place, error)))
            return false;
        **place = *from;
        place = &(*place)->next;
    }
    return true;
}

bool base_cache_copy(const struct base_cache *base_cache, struct profile *copy,
                     struct vusim_error *error)
{
    const struct profile *model = &base_cache->model;
    copy->layer = model->layer;
    copy->settings = model->settings;
    for (size_t i = 0; i < json_array_size(model->notes); i++)
        profile_note(copy, json_string_value(json_array_get(model->notes, i)));
    for (const struct document *from = model->documents; from; from = from->next)
        if (!profile_share_document(copy, from, error))
            return false;
    return copy_entries(copy, model, error) && copy_removed(copy, model, error) &&
           copy_services(copy, model, error) && copy_objects(copy, model, error);
}

void base_cache_free(struct base_cache *base_cache)
{
    profile_free(&base_cache->model);
    base_cache->name = NULL;
}
