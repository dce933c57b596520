/* These functions find and set the named objects of a file system. */
#include <stdlib.h>

#include "fs/fs.h"

struct object *fs_object(const struct fs *fs, const char *name)
{
    struct object *object = fs->objects;
    while (object && strcmp(object->name, name) != 0)
        object = object->next;
    return object;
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
    object->next = fs->objects;
    fs->objects = object;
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
