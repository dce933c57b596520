#include "perso/profile/profile.h"

#include <stdlib.h>

#include "apdu/error.h"

enum {
    OBJECT_COUNT_MAX = 1024,
};

struct allocation {
    struct allocation *next;
    max_align_t memory[];
};

void *profile_alloc(struct profile *profile, size_t size, struct vusim_error *error)
{
    struct allocation *allocation = calloc(1, sizeof *allocation + size);
    if (!allocation) {
        error_set_no_memory(error);
        return NULL;
    }
    allocation->next = profile->allocations;
    profile->allocations = allocation;
    return allocation->memory;
}

const char *profile_keep(struct profile *profile, const char *text, struct vusim_error *error)
{
    size_t size = strlen(text) + 1;
    char *copy = profile_alloc(profile, size, error);
    return copy ? memcpy(copy, text, size) : NULL;
}

/* Not json_dumps, which leaves out a key that it has no memory for and carries on. */
const char *profile_keep_json(struct profile *profile, const json_t *value,
                              struct vusim_error *error)
{
    size_t len = json_dumpb(value, NULL, 0, JSON_COMPACT);
    char *text = len > 0 ? profile_alloc(profile, len + 1, error) : NULL;
    if (text && json_dumpb(value, text, len, JSON_COMPACT) == len) {
        text[len] = '\0';
        return text;
    }
    error_set_no_memory(error);
    return NULL;
}

bool profile_keep_hex(struct profile *profile, const char *text, size_t min, size_t max,
                      bytes_t *bytes, struct vusim_error *error)
{
    /* It cannot fill more than this, whatever the capacity says. */
    uint8_t *room = profile_alloc(profile, strlen(text) / 2, error);
    struct vusim_buffer out = {.data = room, .capacity = max};
    if (!room || !parse_hex(text, min, &out, error))
        return false;
    *bytes = buffer_bytes(&out);
    return true;
}

struct document *profile_add_document(struct profile *profile, const char *source,
                                      struct vusim_error *error)
{
    struct document *document = profile_alloc(profile, sizeof *document, error);
    if (!document || (source && !(document->source = profile_keep(profile, source, error))))
        return NULL;
    document->next = profile->documents;
    return profile->documents = document;
}

void profile_note(struct profile *profile, const char *line)
{
    if (!profile->notes)
        profile->notes = json_array();
    for (size_t i = 0; i < json_array_size(profile->notes); i++)
        if (strcmp(json_string_value(json_array_get(profile->notes, i)), line) == 0)
            return;
    json_array_append_new(profile->notes, json_string_nocheck(line));
}

void profile_copy_notes(struct profile *profile, const struct profile *from)
{
    for (size_t i = 0; i < json_array_size(from->notes); i++)
        profile_note(profile, json_string_value(json_array_get(from->notes, i)));
}

struct node setting_node(const struct profile *profile, enum setting setting)
{
    for (struct document *document = profile->documents; document; document = document->next)
        if (document->layer == setting_layer(&profile->settings, setting))
            return map_value(map_value((struct node){document, document->root}, "settings"),
                             setting_key(setting));
    return (struct node){0};
}

bool settings_fail(const struct profile *profile, enum setting first, enum setting last,
                   struct vusim_error *error)
{
    const struct settings *settings = &profile->settings;
    enum setting latest = first;
    for (enum setting setting = first; setting <= last; setting++)
        if (setting_layer(settings, setting) >= setting_layer(settings, latest))
            latest = setting;
    struct node node = setting_node(profile, latest);
    return node.document && node_fail(node, error);
}

struct raw_object *profile_object(const struct profile *profile, const char *name)
{
    struct raw_object *object = profile->objects;
    while (object && strcmp(object->name, name) != 0)
        object = object->next;
    return object;
}

bool profile_set_object(struct profile *profile, const char *name, bytes_t value,
                        struct vusim_error *error)
{
    struct raw_object **place = &profile->objects;
    for (size_t count = 1; *place && strcmp((*place)->name, name) != 0; place = &(*place)->next)
        if (++count > OBJECT_COUNT_MAX)
            return FAIL(error, "a card has at most %d objects", OBJECT_COUNT_MAX);
    if (!*place && !(*place = profile_alloc(profile, sizeof **place, error)))
        return false;
    **place = (struct raw_object){(*place)->next, name, value, profile->layer};
    return true;
}

void profile_free(struct profile *profile)
{
    for (struct entry *entry = profile->mf; entry; entry = entry->next)
        blob_free(&entry->content);
    for (struct document *document = profile->documents; document; document = document->next)
        document_free(document);
    json_decref(profile->notes);
    fs_clear(&profile->base);
    while (profile->allocations) {
        struct allocation *allocation = profile->allocations;
        profile->allocations = allocation->next;
        free(allocation);
    }
    explicit_bzero(profile, sizeof *profile);
}
