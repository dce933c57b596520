#include "codec/members.h"

#include <ctype.h>

#include "document/value.h"

enum {
    KEY_COUNT_MAX = 32,
};

struct keys {
    const char *names[KEY_COUNT_MAX];
    size_t count;
};

static int folded(char c)
{
    return c == ' ' || c == '-' ? '_' : tolower((unsigned char)c);
}

bool same_name(const char *a, const char *b)
{
    while (*a && folded(*a) == folded(*b)) {
        a++;
        b++;
    }
    return *a == *b;
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as a layout */
bool members_merge(json_t *fields, const json_t *changes)
{
    for (EACH_KEY(key, changes)) {
        json_t *change = json_object_get(changes, key);
        const char *own = first_key(fields);
        while (own && !same_name(own, key))
            own = key_after(fields, own);
        json_t *old = own ? json_object_get(fields, own) : NULL;
        if (json_is_object(old) && json_is_object(change)) {
            if (!members_merge(old, change))
                return false;
            continue;
        }
        if (own)
            json_object_del(fields, own);
        if (!json_is_null(change) && json_object_set(fields, key, change) != 0)
            return false;
    }
    return true;
}

const json_t *member_get(const json_t *object, const char *name)
{
    const json_t *found = NULL;
    for (EACH_KEY(key, object))
        if (same_name(key, name))
            found = json_object_get(object, key);
    return json_is_null(found) ? NULL : found;
}

bool member_set(json_t *object, const char *name, json_t *value, struct vusim_error *error)
{
    return json_object_set_new(object, name, value) == 0 || FAIL_NO_MEMORY(error);
}

bool entry_add(json_t *list, json_t *value, struct vusim_error *error)
{
    return json_array_append_new(list, value) == 0 || FAIL_NO_MEMORY(error);
}

json_t *member_list(json_t *object, const char *name, struct vusim_error *error)
{
    if (!json_object_get(object, name) && !member_set(object, name, json_array(), error))
        return NULL;
    return json_object_get(object, name);
}

static bool keys_have(const struct keys *keys, const char *name)
{
    for (size_t i = 0; i < keys->count; i++)
        if (same_name(keys->names[i], name))
            return true;
    return false;
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as the tables */
static void keys_collect(const struct field *group, struct keys *keys)
{
    for (EACH_FIELD(field, group)) {
        if (!field->name && field->fields)
            keys_collect(field, keys);
        else if (field->name && !keys_have(keys, field->name) && keys->count < KEY_COUNT_MAX)
            keys->names[keys->count++] = field->name;
    }
}

size_t members_count(const struct field *group, const json_t *object)
{
    struct keys keys = {0};
    keys_collect(group, &keys);
    size_t count = 0;
    for (size_t i = 0; i < keys.count; i++)
        count += member_get(object, keys.names[i]) != NULL;
    return count;
}

size_t member_count(const struct field *field, const json_t *object)
{
    if (field->name)
        return member_get(object, field->name) != NULL;
    return field->fields ? members_count(field, object) : 0;
}

bool encoder_blame(struct encoder *encoder, const json_t *value)
{
    if (!encoder->culprit)
        encoder->culprit = value;
    return false;
}

/* A field that has a size takes all of it, with FF where its type writes nothing. */
bool members_check(const struct field *group, const json_t *value, struct encoder *encoder)
{
    struct keys keys = {0};
    keys_collect(group, &keys);
    if (!json_is_object(value))
        return FAIL(encoder->error, "expected a map, with keys such as %s", keys.names[0]);

    for (EACH_KEY(key, value)) {
        size_t index;
        if (keys_have(&keys, key) ||
            parse_choice(key, keys.names, keys.count, sizeof *keys.names, &index, encoder->error))
            continue;
        error_prefix(encoder->error, "%.64s", key);
        return encoder_blame(encoder, json_object_get(value, key));
    }
    return true;
}

bool member_fail(const json_t *object, const char *name, struct encoder *encoder)
{
    error_prefix(encoder->error, "%s", name);
    return encoder_blame(encoder, member_get(object, name));
}

struct reading {
    text_reader *read;
    void *context;
};

static bool read_scalar(const json_t *value, void *context, struct encoder *encoder)
{
    const struct reading *reading = context;
    char storage[SCALAR_TEXT_SIZE];
    const char *text;
    return scalar_text(value, storage, &text, encoder->error) &&
           reading->read(text, reading->context, encoder->error);
}

bool member_read(const json_t *object, const char *name, text_reader *read, void *context,
                 struct encoder *encoder)
{
    const json_t *value = member_get(object, name);
    return !value || read_scalar(value, &(struct reading){read, context}, encoder) ||
           member_fail(object, name, encoder);
}

static bool visit_entry(const json_t *entry, size_t index, entry_visitor *visit, void *context,
                        struct encoder *encoder)
{
    if (visit(entry, context, encoder))
        return true;
    error_prefix(encoder->error, "entry %zu", index + 1);
    return encoder_blame(encoder, entry);
}

static bool visit_pieces(const char *text, entry_visitor *visit, void *context,
                         struct encoder *encoder)
{
    for (size_t index = 0; *(text += strspn(text, ", ")); index++) {
        size_t len = strcspn(text, ",");
        while (text[len - 1] == ' ')
            len--;
        json_t *piece = json_stringn_nocheck(text, len);
        bool ok = piece ? visit_entry(piece, index, visit, context, encoder)
                        : FAIL_NO_MEMORY(encoder->error);
        json_decref(piece);
        encoder->culprit = NULL;
        if (!ok)
            return false;
        text += len;
    }
    return true;
}

bool entries_each(const json_t *list, entry_visitor *visit, void *context, struct encoder *encoder)
{
    if (json_is_string(list))
        return visit_pieces(json_string_value(list), visit, context, encoder);
    if (!json_is_array(list))
        return visit(list, context, encoder);
    for (size_t i = 0; i < json_array_size(list); i++)
        if (!visit_entry(json_array_get(list, i), i, visit, context, encoder))
            return false;
    return true;
}

bool entries_read(const json_t *list, text_reader *read, void *context, struct encoder *encoder)
{
    return entries_each(list, read_scalar, &(struct reading){read, context}, encoder);
}
