#include "fs/fs.h"

#include <stdio.h>
#include <stdlib.h>

#include "apdu/error.h"

enum {
    DEPTH_MAX = 16,
    LIST_CAPACITY_MIN = 8,
};

static bool list_reserve(struct file_list *list)
{
    if (list->count < list->capacity)
        return true;
    size_t capacity = list->capacity > 0 ? 2 * list->capacity : LIST_CAPACITY_MIN;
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
    return file->fcp->info.id;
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
    size_t usual = file->row - 1; /* unless files have been deleted */
    return usual < fs->files.count && fs->files.items[usual] == file
               ? usual
               : list_position(&fs->files, row_of, file->row);
}

/* Where the child with this id hangs, or would hang */
static vusim_file **bucket_place(const struct children *children, uint16_t id)
{
    vusim_file **place =
        &children->buckets[(size_t)(id ^ id >> 8) & (children->by_id.capacity - 1)];
    while (*place && (*place)->fcp->info.id != id)
        place = &(*place)->next;
    return place;
}

static void bucket_add(const struct children *children, vusim_file *file)
{
    file->next = NULL;
    *bucket_place(children, file->fcp->info.id) = file;
}

/* Moves a DF's children to a list and a hash table of this capacity, all in one allocation. */
static bool resize_children(vusim_file *df, size_t capacity)
{
    struct file_list old = file_children(df);
    struct children *children = calloc(1, sizeof *children + 2 * capacity * sizeof(vusim_file *));
    if (!children)
        return false;
    vusim_file **items = (vusim_file **)(children + 1);
    *children = (struct children){{items, old.count, capacity}, items + capacity};
    for (size_t i = 0; i < old.count; i++)
        items[i] = old.items[i];
    free(df->children);
    df->children = children;
    for (size_t i = 0; i < old.count; i++)
        bucket_add(children, items[i]);
    return true;
}

static bool reserve_child(vusim_file *df)
{
    struct file_list list = file_children(df);
    return list.count < list.capacity ||
           resize_children(df, list.capacity > 0 ? 2 * list.capacity : LIST_CAPACITY_MIN);
}

vusim_file *file_child(const vusim_file *df, uint16_t id)
{
    return df->children ? *bucket_place(df->children, id) : NULL;
}

/* Where two share one, that which states it goes before that which has it by its id. */
vusim_file *file_child_by_sfi(const vusim_file *df, uint8_t sfi)
{
    vusim_file *implicit = NULL;
    const struct file_list children = file_children(df);
    for (size_t i = 0; i < children.count; i++) {
        vusim_file *child = children.items[i];
        if (child->fcp->info.sfi != sfi)
            continue;
        if (!child->fcp->sfi_is_implicit)
            return child;
        implicit = implicit ? implicit : child;
    }
    return implicit;
}

bytes_t file_record(const vusim_file *file, unsigned number)
{
    const struct vusim_file_info *info = &file->fcp->info;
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
    label_release(label_of(file->fcp));
    content_release(file->content);
    free(file->children);
    if (!file->is_in_block)
        free(file);
}

static bool can_link(const vusim_file *link, const vusim_file *original)
{
    return !file_is_df(link) && !file_is_link(original) && link->content->len == 0 &&
           link->fcp->info.structure == original->fcp->info.structure &&
           link->fcp->info.record_length == original->fcp->info.record_length &&
           link->fcp->size == original->fcp->size;
}

/* Further down than the MF's children, another card's DF with a name is a DF like any other. */
static bool decode_fcp(const vusim_file *file, struct file_label *label)
{
    struct fcp *fcp = &label->fcp;
    if (!fcp_decode(label->encoded_fcp, fcp))
        return false;
    if (file->parent && file->parent->parent && !fcp->has_placeholder &&
        fcp->info.id != ID_CURRENT_ADF)
        fcp->info.aid = NO_BYTES;
    return true;
}

const struct file_label *file_make_label(const vusim_file *file, const char *name, bytes_t fcp)
{
    struct file_label *label = label_new(name, fcp);
    if (!label || decode_fcp(file, label))
        return label;
    label_release(label);
    return NULL;
}

static void put_label(vusim_file *file, const struct file_label *label)
{
    file->fcp = &label->fcp;
    file->name = label->name;
}

static void share_parts(vusim_file *file, const vusim_file *model)
{
    put_label(file, label_share(label_of(model->fcp)));
    file->content = content_share(model->content);
}

static bool make_parts(vusim_file *file, const struct file_definition *definition,
                       struct vusim_error *error)
{
    struct file_label *label = label_new(definition->name, definition->fcp);
    if (!label)
        return FAIL_NO_MEMORY(error);
    put_label(file, label);
    if (!(file->content = content_new(definition->content)))
        return FAIL_NO_MEMORY(error);
    return decode_fcp(file, label) || FAIL(error, "the FCP is malformed");
}

static bool file_define(vusim_file *file, const struct file_definition *definition,
                        struct vusim_error *error)
{
    file->secret = definition->secret;
    if (definition->model)
        share_parts(file, definition->model);
    else if (!make_parts(file, definition, error))
        return false;
    file->original = definition->original ? definition->original : file;
    if (file_is_link(file))
        return can_link(file, file->original) || FAIL(error, "a link must be to an EF like itself");
    bool may_be_shorter = file->fcp->info.structure == VUSIM_BER_TLV;
    if (may_be_shorter ? file->content->len > file->fcp->size
                       : file->content->len != file->fcp->size)
        return FAIL(error, "the content does not have the size that the FCP states");
    return true;
}

/* TS 102 221 §8.3 */
const vusim_file *fs_rival(const struct fs *fs, const vusim_file *parent,
                           const struct vusim_file_info *info)
{
    bool has_id = info->id != ID_CURRENT_ADF;
    for (size_t i = 0; i < fs->adfs.count; i++) {
        const struct vusim_file_info *adf = &fs->adfs.items[i]->fcp->info;
        if (bytes_equal(adf->aid, info->aid) || (has_id && parent == fs->mf && adf->id == info->id))
            return fs->adfs.items[i];
    }
    const vusim_file *sibling = file_child(parent, info->id);
    for (const vusim_file *above = parent; has_id && above; above = above->parent)
        if (above->fcp->info.id == info->id)
            return above;
    return sibling;
}

vusim_file *fs_adf(const struct fs *fs, bytes_t aid)
{
    for (size_t i = 0; i < fs->adfs.count; i++)
        if (bytes_equal(fs->adfs.items[i]->fcp->info.aid, aid))
            return fs->adfs.items[i];
    return NULL;
}

/* The file that no SELECT could tell from this one; or NULL. */
static const vusim_file *twin_of(const struct fs *fs, const vusim_file *file)
{
    return file_is_adf(file) ? fs_adf(fs, file->fcp->info.aid)
                             : file_child(file->parent, file->fcp->info.id);
}

static bool check_place(const struct fs *fs, const vusim_file *file, bool strict,
                        struct vusim_error *error)
{
    if (fs->files.count == FILE_COUNT_MAX)
        return FAIL(error, "a card holds at most %d files", FILE_COUNT_MAX);
    if (!fs->mf)
        return (file->fcp->info.id == ID_MF && file_is_df(file) && !file_is_adf(file)) ||
               FAIL(error, "the first file must be the MF, a DF with the id 3F00");
    if (!file->parent || !file_is_df(file->parent))
        return FAIL(error, "its parent is not a DF");
    if (file_is_adf(file) && file->parent != fs->mf)
        return FAIL(error, "an ADF must stand directly below the MF");
    const vusim_file *rival =
        strict ? fs_rival(fs, file->parent, &file->fcp->info) : twin_of(fs, file);
    if (rival)
        return FAIL(error, "%s has the same id or AID", rival->name);

    size_t depth = 0;
    for (const vusim_file *above = file->parent; above; above = above->parent)
        depth++;
    return depth < DEPTH_MAX || FAIL(error, "it lies below more than %d DFs", DEPTH_MAX - 1);
}

static size_t memory_of(const vusim_file *file)
{
    return FILE_OVERHEAD + (file_is_link(file) ? 0 : file->fcp->size);
}

static struct file_list *siblings_of(struct fs *fs, const vusim_file *file)
{
    return file_is_adf(file) ? &fs->adfs : &file->parent->children->by_id;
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
        bucket_add(file->parent->children, file);
    list_insert(&fs->files, list_position(&fs->files, row_of, file->row), file);
    fs->memory_used += memory_of(file);
    file->detached = false;
}

void fs_detach(struct fs *fs, vusim_file *file)
{
    list_remove(siblings_of(fs, file), place_among(siblings_of(fs, file), file));
    if (!file_is_adf(file))
        *bucket_place(file->parent->children, file->fcp->info.id) = file->next;
    list_remove(&fs->files, list_position(&fs->files, row_of, file->row));
    fs->memory_used -= memory_of(file);
    file->detached = true;
}

void fs_discard(struct fs *fs, vusim_file *detached)
{
    detached->next = fs->discarded;
    fs->discarded = detached;
}

void fs_free_discarded(struct fs *fs)
{
    while (fs->discarded) {
        vusim_file *file = fs->discarded;
        fs->discarded = file->next;
        file_free(file);
    }
}

const struct file_label *fs_swap_label(struct fs *fs, vusim_file *file,
                                       const struct file_label *label)
{
    const struct file_label *old = label_of(file->fcp);
    fs->memory_used -= memory_of(file);
    put_label(file, label);
    fs->memory_used += memory_of(file);
    return old;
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
        error_set_no_memory(error);
        return NULL;
    }
    int64_t last_row = fs->files.count ? fs->files.items[fs->files.count - 1]->row : 0;
    int64_t row = definition->row ? definition->row : last_row + 1;
    file->row = (uint32_t)row;
    file->parent = parent;
    bool strict = !definition->foreign && !definition->row;
    if ((row == file->row || FAIL(error, "a file's key is out of range")) &&
        file_define(file, definition, error) && check_place(fs, file, strict, error) &&
        make_room(fs, file, error)) {
        fs_attach(fs, file);
        return file;
    }
    file_free(file);
    return NULL;
}

/* A parent and an original come before the files that point to them, so their copies are made. */
static bool copy_file(struct fs *fs, const struct fs *model, size_t index)
{
    const vusim_file *from = model->files.items[index];
    vusim_file *file = &fs->block[index];
    *file = (vusim_file){
        .row = from->row,
        .secret = from->secret,
        .is_in_block = true,
        .original = &fs->block[fs_index_of(model, from->original)],
        .parent = from->parent ? &fs->block[fs_index_of(model, from->parent)] : NULL,
    };
    share_parts(file, from);
    fs->files.items[fs->files.count++] = file;
    if (from->children && !resize_children(file, from->children->by_id.capacity))
        return false;
    if (!file->parent)
        fs->mf = file;
    else if (file_is_adf(file) && !list_reserve(&fs->adfs))
        return false;
    else if (file_is_adf(file))
        fs->adfs.items[fs->adfs.count++] = file;
    return true;
}

static void copy_children(const struct fs *fs, const struct fs *model, size_t index)
{
    const struct file_list from = file_children(model->files.items[index]);
    for (size_t i = 0; i < from.count; i++) {
        struct children *children = fs->block[index].children;
        vusim_file *child = &fs->block[fs_index_of(model, from.items[i])];
        children->by_id.items[children->by_id.count++] = child;
        bucket_add(children, child);
    }
}

bool fs_copy(struct fs *fs, const struct fs *model, struct vusim_error *error)
{
    size_t count = model->files.count;
    fs->block = reallocarray(NULL, count + 1, sizeof *fs->block);
    fs->files = (struct file_list){reallocarray(NULL, count + 1, sizeof(vusim_file *)), 0, count};
    if (!fs->block || !fs->files.items)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        if (!copy_file(fs, model, i))
            return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        copy_children(fs, model, i);
    fs->memory_used = model->memory_used;
    for (const struct object *object = model->objects; object; object = object->next)
        if (!fs_set_object(fs, object->name, blob_bytes(object->value)))
            return FAIL_NO_MEMORY(error);
    return true;
}

bool fs_set_label(struct fs *fs, vusim_file *file, const char *name, bytes_t fcp)
{
    const struct file_label *label = file_make_label(file, name, fcp);
    if (label)
        label_release(fs_swap_label(fs, file, label));
    return label != NULL;
}

bool file_set_content(vusim_file *file, bytes_t content)
{
    const struct content *copy = content_new(content);
    if (copy) {
        content_release(file->original->content);
        file->original->content = copy;
    }
    return copy != NULL;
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
    free(fs->block);
    *fs = (struct fs){0};
}
