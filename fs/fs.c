#include "fs/fs.h"

#include <stdio.h>
#include <stdlib.h>

#include "apdu/error.h"

enum {
    DEPTH_MAX = 16,
};

bool blob_copy(bytes_t bytes, struct blob *blob)
{
    *blob = (struct blob){0};
    if (bytes.len == 0)
        return true;
    blob->data = malloc(bytes.len);
    if (!blob->data)
        return false;
    memcpy(blob->data, bytes.data, bytes.len);
    blob->len = bytes.len;
    return true;
}

void blob_free(struct blob *blob)
{
    if (blob->data)
        explicit_bzero(blob->data, blob->len);
    free(blob->data);
    *blob = (struct blob){0};
}

static bool list_reserve(struct file_list *list)
{
    if (list->count < list->capacity)
        return true;
    size_t capacity = list->capacity > 0 ? 2 * list->capacity : 8;
    vusim_file **items = reallocarray(list->items, capacity, sizeof(vusim_file *));
    if (items)
        *list = (struct file_list){items, list->count, capacity};
    return items != NULL;
}

static void list_remove(struct file_list *list, size_t index)
{
    for (list->count--; index < list->count; index++)
        list->items[index] = list->items[index + 1];
}

static void list_insert(struct file_list *list, size_t index, vusim_file *file)
{
    for (size_t i = list->count++; i > index; i--)
        list->items[i] = list->items[i - 1];
    list->items[index] = file;
}

static int64_t id_of(const vusim_file *file)
{
    return file->fcp.info.id;
}

static int64_t row_of(const vusim_file *file)
{
    return file->row;
}

/* Where `key` stands, or would stand, in a list that is sorted by `key_of`. */
static inline size_t list_position(const struct file_list *list,
                                   int64_t (*key_of)(const vusim_file *), int64_t key)
{
    size_t low = 0;
    for (size_t high = list->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (key_of(list->items[middle]) < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

vusim_file *fs_file_at_row(const struct fs *fs, int64_t row)
{
    size_t index = list_position(&fs->files, row_of, row);
    vusim_file *file = index < fs->files.count ? fs->files.items[index] : NULL;
    return file && file->row == row ? file : NULL;
}

size_t fs_index_of(const struct fs *fs, const vusim_file *file)
{
    return list_position(&fs->files, row_of, file->row);
}

/* Where the child with this id hangs, or would hang */
static vusim_file **bucket_place(const vusim_file *df, uint16_t id)
{
    vusim_file **place = &df->buckets[(size_t)(id ^ id >> 8) & (df->children.capacity - 1)];
    while (*place && (*place)->fcp.info.id != id)
        place = &(*place)->next_in_bucket;
    return place;
}

static void bucket_add(vusim_file *file)
{
    file->next_in_bucket = NULL;
    *bucket_place(file->parent, file->fcp.info.id) = file;
}

static bool reserve_child(vusim_file *df)
{
    size_t capacity = df->children.capacity;
    if (!list_reserve(&df->children))
        return false;
    if (df->children.capacity == capacity)
        return true;
    vusim_file **buckets = calloc(df->children.capacity, sizeof(vusim_file *));
    if (!buckets) {
        df->children.capacity = capacity;
        return false;
    }
    free(df->buckets);
    df->buckets = buckets;
    for (size_t i = 0; i < df->children.count; i++)
        bucket_add(df->children.items[i]);
    return true;
}

vusim_file *file_child(const vusim_file *df, uint16_t id)
{
    return df->buckets ? *bucket_place(df, id) : NULL;
}

/* Where two share one, that which states it goes before that which has it by its id. */
vusim_file *file_child_by_sfi(const vusim_file *df, uint8_t sfi)
{
    vusim_file *implicit = NULL;
    for (size_t i = 0; i < df->children.count; i++) {
        vusim_file *child = df->children.items[i];
        if (child->fcp.info.sfi != sfi)
            continue;
        if (!child->fcp.sfi_is_implicit)
            return child;
        implicit = implicit ? implicit : child;
    }
    return implicit;
}

bytes_t file_record(const vusim_file *file, unsigned number)
{
    const struct vusim_file_info *info = &file->fcp.info;
    if (number == 0 || number > info->record_count)
        return NO_BYTES;
    return bytes_slice(file_content(file), (size_t)(number - 1) * info->record_length,
                       info->record_length);
}

/* NOLINTNEXTLINE(misc-no-recursion): DEPTH_MAX bounds it */
const char *file_path(const vusim_file *file, char path[FILE_PATH_SIZE])
{
    size_t len = file->parent && file->parent->parent ? strlen(file_path(file->parent, path)) : 0;
    snprintf(path + len, FILE_PATH_SIZE - len, "%s%s", len ? "/" : "", file->name);
    return path;
}

static void file_free(vusim_file *file)
{
    free(file->name);
    blob_free(&file->encoded_fcp);
    blob_free(&file->content);
    free(file->children.items);
    free(file->buckets);
    free(file);
}

static bool can_link(const vusim_file *link, const vusim_file *original)
{
    return !file_is_df(link) && !file_is_link(original) && link->content.len == 0 &&
           link->fcp.info.structure == original->fcp.info.structure &&
           link->fcp.info.record_length == original->fcp.info.record_length &&
           link->fcp.size == original->fcp.size;
}

/* Further down than the MF's children, another card's DF with a name is a DF like any other. */
static bool decode_fcp(vusim_file *file)
{
    struct fcp *fcp = &file->fcp;
    if (!fcp_decode(blob_bytes(file->encoded_fcp), fcp))
        return false;
    if (file->parent && file->parent->parent && !fcp->has_placeholder &&
        fcp->info.id != ID_CURRENT_ADF)
        fcp->info.aid = NO_BYTES;
    return true;
}

static bool file_define(vusim_file *file, const struct file_definition *definition,
                        struct vusim_error *error)
{
    file->secret = definition->secret;
    file->name = strdup(definition->name);
    if (!file->name || !blob_copy(definition->fcp, &file->encoded_fcp) ||
        !blob_copy(definition->content, &file->content))
        return FAIL_NO_MEMORY(error);
    if (!decode_fcp(file))
        return FAIL(error, "the FCP is malformed");
    file->original = definition->original ? definition->original : file;
    if (file_is_link(file))
        return can_link(file, file->original) || FAIL(error, "a link must be to an EF like itself");
    bool may_be_shorter = file->fcp.info.structure == VUSIM_BER_TLV;
    if (may_be_shorter ? file->content.len > file->fcp.size : file->content.len != file->fcp.size)
        return FAIL(error, "the content does not have the size that the FCP states");
    return true;
}

/* TS 102 221 §8.3 */
const vusim_file *fs_rival(const struct fs *fs, const vusim_file *parent,
                           const struct vusim_file_info *info)
{
    bool has_id = info->id != ID_CURRENT_ADF;
    for (size_t i = 0; i < fs->adfs.count; i++) {
        const struct vusim_file_info *adf = &fs->adfs.items[i]->fcp.info;
        if (bytes_equal(adf->aid, info->aid) || (has_id && parent == fs->mf && adf->id == info->id))
            return fs->adfs.items[i];
    }
    const vusim_file *sibling = file_child(parent, info->id);
    for (const vusim_file *above = parent; has_id && above; above = above->parent)
        if (above->fcp.info.id == info->id)
            return above;
    return sibling;
}

vusim_file *fs_adf(const struct fs *fs, bytes_t aid)
{
    for (size_t i = 0; i < fs->adfs.count; i++)
        if (bytes_equal(fs->adfs.items[i]->fcp.info.aid, aid))
            return fs->adfs.items[i];
    return NULL;
}

/* The file that no SELECT could tell from this one; or NULL. */
static const vusim_file *twin_of(const struct fs *fs, const vusim_file *file)
{
    return file_is_adf(file) ? fs_adf(fs, file->fcp.info.aid)
                             : file_child(file->parent, file->fcp.info.id);
}

static bool check_place(const struct fs *fs, const vusim_file *file, bool strict,
                        struct vusim_error *error)
{
    if (fs->files.count == FILE_COUNT_MAX)
        return FAIL(error, "a card holds at most %d files", FILE_COUNT_MAX);
    if (!fs->mf)
        return (file->fcp.info.id == ID_MF && file_is_df(file) && !file_is_adf(file)) ||
               FAIL(error, "the first file must be the MF, a DF with the id 3F00");
    if (!file->parent || !file_is_df(file->parent))
        return FAIL(error, "its parent is not a DF");
    if (file_is_adf(file) && file->parent != fs->mf)
        return FAIL(error, "an ADF must stand directly below the MF");
    const vusim_file *rival =
        strict ? fs_rival(fs, file->parent, &file->fcp.info) : twin_of(fs, file);
    if (rival)
        return FAIL(error, "%s has the same id or AID", rival->name);

    size_t depth = 0;
    for (const vusim_file *above = file->parent; above; above = above->parent)
        depth++;
    return depth < DEPTH_MAX || FAIL(error, "it lies below more than %d DFs", DEPTH_MAX - 1);
}

static size_t memory_of(const vusim_file *file)
{
    return FILE_OVERHEAD + (file_is_link(file) ? 0 : file->fcp.size);
}

static struct file_list *siblings_of(struct fs *fs, const vusim_file *file)
{
    return file_is_adf(file) ? &fs->adfs : &file->parent->children;
}

static size_t place_among(const struct file_list *siblings, const vusim_file *file)
{
    return file_is_adf(file) ? list_position(siblings, row_of, file->row)
                             : list_position(siblings, id_of, id_of(file));
}

void fs_attach(struct fs *fs, vusim_file *file)
{
    if (file->parent)
        list_insert(siblings_of(fs, file), place_among(siblings_of(fs, file), file), file);
    else
        fs->mf = file;
    if (file->parent && !file_is_adf(file))
        bucket_add(file);
    list_insert(&fs->files, list_position(&fs->files, row_of, file->row), file);
    fs->memory_used += memory_of(file);
    file->detached = false;
}

void fs_detach(struct fs *fs, vusim_file *file)
{
    list_remove(siblings_of(fs, file), place_among(siblings_of(fs, file), file));
    if (!file_is_adf(file))
        *bucket_place(file->parent, file->fcp.info.id) = file->next_in_bucket;
    list_remove(&fs->files, list_position(&fs->files, row_of, file->row));
    fs->memory_used -= memory_of(file);
    file->detached = true;
}

void fs_discard(struct fs *fs, vusim_file *detached)
{
    detached->next_discarded = fs->discarded;
    fs->discarded = detached;
}

void fs_free_discarded(struct fs *fs)
{
    while (fs->discarded) {
        vusim_file *file = fs->discarded;
        fs->discarded = file->next_discarded;
        file_free(file);
    }
}

void fs_reread_fcp(struct fs *fs, vusim_file *file)
{
    fs->memory_used -= memory_of(file);
    decode_fcp(file);
    fs->memory_used += memory_of(file);
}

static bool make_room(struct fs *fs, const vusim_file *file, struct vusim_error *error)
{
    bool has_place = !file->parent ||
                     (file_is_adf(file) ? list_reserve(&fs->adfs) : reserve_child(file->parent));
    return (has_place && list_reserve(&fs->files)) || FAIL_NO_MEMORY(error);
}

vusim_file *fs_add_file(struct fs *fs, vusim_file *parent, const struct file_definition *definition,
                        struct vusim_error *error)
{
    vusim_file *file = calloc(1, sizeof *file);
    if (!file) {
        error_set(error, "out of memory");
        return NULL;
    }
    int64_t last_row = fs->files.count ? fs->files.items[fs->files.count - 1]->row : 0;
    file->row = definition->row ? definition->row : last_row + 1;
    file->parent = parent;
    bool strict = !definition->foreign && !definition->row;
    if (file_define(file, definition, error) && check_place(fs, file, strict, error) &&
        make_room(fs, file, error)) {
        fs_attach(fs, file);
        return file;
    }
    file_free(file);
    return NULL;
}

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

static bool blob_replace(struct blob *blob, bytes_t bytes)
{
    struct blob copy;
    if (!blob_copy(bytes, &copy))
        return false;
    blob_free(blob);
    *blob = copy;
    return true;
}

bool fs_set_object(struct fs *fs, const char *name, bytes_t value)
{
    struct object *object = fs_make_object(fs, name);
    return object && blob_replace(&object->value, value);
}

bool fs_set_fcp(struct fs *fs, vusim_file *file, bytes_t fcp)
{
    if (!fcp_decode(fcp, &(struct fcp){0}) || !blob_replace(&file->encoded_fcp, fcp))
        return false;
    fs_reread_fcp(fs, file);
    return true;
}

bytes_t fs_object_value(const struct fs *fs, const char *name)
{
    const struct object *object = fs_object(fs, name);
    return object ? blob_bytes(object->value) : NO_BYTES;
}

void fs_clear(struct fs *fs)
{
    fs_free_discarded(fs);
    for (size_t i = 0; i < fs->files.count; i++)
        file_free(fs->files.items[i]);
    while (fs->objects) {
        struct object *object = fs->objects;
        fs->objects = object->next;
        blob_free(&object->value);
        free(object);
    }
    free(fs->files.items);
    free(fs->adfs.items);
    *fs = (struct fs){0};
}
