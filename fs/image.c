#include "fs/image.h"

#include <stdlib.h>

#include "apdu/error.h"

enum {
    NUMBER_SIZE = 4,
};

/* A file is these numbers, and then its name, its FCP and its content, each after its length. */
enum {
    FILE_ROW,
    FILE_PARENT,
    FILE_ORIGINAL,
    FILE_SECRET,
    FILE_NUMBER_COUNT,
};

/* Without room, `out` only counts the bytes. */
static void put(struct vusim_buffer *out, bytes_t bytes)
{
    if (out->data)
        buffer_put(out, bytes);
    else
        out->len += bytes.len;
}

static void put_number(struct vusim_buffer *out, size_t number)
{
    uint8_t bytes[NUMBER_SIZE];
    number_to_bytes(number, bytes, sizeof bytes);
    put(out, BYTES_OF(bytes));
}

static void put_span(struct vusim_buffer *out, bytes_t bytes)
{
    put_number(out, bytes.len);
    put(out, bytes);
}

/* A name keeps its NUL, so that it can be read in place. */
static void put_name(struct vusim_buffer *out, const char *name)
{
    put_span(out, (bytes_t){(const uint8_t *)name, strlen(name) + 1});
}

static void put_all(const struct fs *fs, bool (*takes)(const char *name), struct vusim_buffer *out)
{
    put_number(out, fs->files.count);
    for (size_t i = 0; i < fs->files.count; i++) {
        const vusim_file *file = fs->files.items[i];
        put_number(out, file->row);
        put_number(out, file->parent ? file->parent->row : 0);
        put_number(out, file_is_link(file) ? file->original->row : 0);
        put_number(out, file->secret);
        put_name(out, file->name);
        put_span(out, file_encoded_fcp(file));
        put_span(out, file_own_content(file));
    }
    for (const struct object *object = fs->objects; object; object = object->next) {
        if (object->value.len > 0 && takes(object->name)) {
            put_name(out, object->name);
            put_span(out, blob_bytes(object->value));
        }
    }
}

size_t image_size(const struct fs *fs, bool (*takes)(const char *name))
{
    struct vusim_buffer count = {0};
    put_all(fs, takes, &count);
    return count.len;
}

bool image_pack(const struct fs *fs, bool (*takes)(const char *name), struct blob *image)
{
    size_t size = image_size(fs, takes);
    struct vusim_buffer out = {.data = malloc(size), .capacity = size};
    if (out.data)
        put_all(fs, takes, &out);
    *image = (struct blob){out.data, out.len};
    return out.data != NULL;
}

static bool take_number(bytes_t *rest, uint32_t *number)
{
    bytes_t bytes;
    if (!bytes_take(rest, NUMBER_SIZE, &bytes))
        return false;
    *number = (uint32_t)bytes_to_number(bytes);
    return true;
}

static bool take_span(bytes_t *rest, bytes_t *span)
{
    uint32_t len;
    return take_number(rest, &len) && bytes_take(rest, len, span);
}

static bool take_name(bytes_t *rest, const char **name)
{
    bytes_t span;
    if (!take_span(rest, &span) || span.len == 0 || span.data[span.len - 1] != '\0')
        return false;
    *name = (const char *)span.data;
    return true;
}

static bool fail_malformed(struct vusim_error *error)
{
    return FAIL(error, "its image is malformed");
}

/* The MF has row 1, and the rows ascend. */
static bool may_follow(const struct fs *fs, uint32_t row)
{
    return fs->mf ? row > fs->files.items[fs->files.count - 1]->row : row == 1;
}

static bool take_file(bytes_t *rest, struct fs *fs, struct vusim_error *error)
{
    uint32_t numbers[FILE_NUMBER_COUNT];
    struct file_definition definition = {0};
    for (size_t i = 0; i < FILE_NUMBER_COUNT; i++)
        if (!take_number(rest, &numbers[i]))
            return fail_malformed(error);
    if (!take_name(rest, &definition.name) || !take_span(rest, &definition.fcp) ||
        !take_span(rest, &definition.content) || !may_follow(fs, numbers[FILE_ROW]))
        return fail_malformed(error);
    definition.row = numbers[FILE_ROW];
    definition.secret = numbers[FILE_SECRET];
    definition.original = fs_file_at_row(fs, numbers[FILE_ORIGINAL]);
    return fs_add_file(fs, fs_file_at_row(fs, numbers[FILE_PARENT]), &definition, error) ||
           FAIL_IN(error, "%.40s", definition.name);
}

bool image_unpack(bytes_t image, struct fs *fs, struct vusim_error *error)
{
    uint32_t file_count;
    if (!take_number(&image, &file_count) || file_count == 0)
        return fail_malformed(error);
    while (file_count-- > 0)
        if (!take_file(&image, fs, error))
            return false;
    while (image.len > 0) {
        const char *name;
        bytes_t value;
        if (!take_name(&image, &name) || !take_span(&image, &value))
            return fail_malformed(error);
        if (!fs_set_object(fs, name, value))
            return FAIL_NO_MEMORY(error);
    }
    return true;
}
