/* These functions find and set the named objects of a file system. */
#include <stdlib.h>

#include "apdu/isdp.h"
#include "fs/fs.h"

#define STARTS_WITH(name, prefix)                                                                  \
    ((name)[0] == (prefix)[0] && strncmp(name, prefix, sizeof(prefix) - 1) == 0)

static bool is_of_euicc(const char *name)
{
    return STARTS_WITH(name, EUICC_PREFIX) || STARTS_WITH(name, ISD_R_PREFIX ".");
}

/* A search passes only its own part of the list, so no command pays for an eUICC's profiles. */
struct object *fs_object(const struct fs *fs, const char *name)
{
    bool is_at_end = is_of_euicc(name);
    const struct object *limit = is_at_end ? NULL : fs->euicc_objects;
    for (struct object *object = is_at_end ? fs->euicc_objects : fs->objects; object != limit;
         object = object->next)
        if (strcmp(object->name, name) == 0)
            return object;
    return NULL;
}

/* The EID stays the first of an eUICC's objects, since every SELECT by AID asks for it. */
static void insert(struct fs *fs, struct object *object)
{
    struct object **place = &fs->objects;
    if (is_of_euicc(object->name)) {
        while (*place != fs->euicc_objects)
            place = &(*place)->next;
        if (*place && strcmp((*place)->name, OBJECT_EID) == 0)
            place = &(*place)->next;
        else
            fs->euicc_objects = object;
    }
    object->next = *place;
    *place = object;
}

struct object *fs_make_object(struct fs *fs, const char *name)
{
    struct object *object = fs_object(fs, name);
    if (object)
        return object;
    size_t name_size = strlen(name) + 1;
    object = calloc(1, sizeof *object + name_size);
    if (!object)
        return NULL;
    memcpy(object->name, name, name_size);
    insert(fs, object);
    return object;
}

bool fs_set_object(struct fs *fs, const char *name, bytes_t value)
{
    struct object *object = fs_make_object(fs, name);
    struct blob copy;
    if (!object || !blob_copy(value, &copy))
        return false;
    blob_free(&object->value);
    object->value = copy;
    return true;
}

bytes_t fs_object_value(const struct fs *fs, const char *name)
{
    const struct object *object = fs_object(fs, name);
    return object ? blob_bytes(object->value) : NO_BYTES;
}
