#include "perso/import/saip/hierarchy.h"

#include "apdu/error.h"
#include "perso/profile/catalogue.h"

/* Fibonacci hashing */
static size_t bucket_of(const struct saip_file *df, uint16_t id)
{
    return (size_t)(((uint64_t)(uintptr_t)df << 16 | id) * UINT64_C(0x9E3779B97F4A7C15) >>
                    (64 - BUCKET_BITS));
}

struct saip_file *saip_child(const struct package *package, const struct saip_file *df, uint16_t id)
{
    struct saip_file *file = package->buckets[bucket_of(df, id)];
    while (file && (file->parent != df || file->fcp.info.id != id))
        file = file->next_in_bucket;
    return file;
}

const struct entry *saip_recognise(const struct package *package, const struct saip_file *file)
{
    const struct vusim_file_info *info = &file->fcp.info;
    if (!file->parent)
        return package->import->catalogue;
    const struct entry *entry =
        catalogue_child(file->parent->entry, file->name, info->id, info->aid);
    return entry && entry_body(entry)->definition.structure == info->structure ? entry : NULL;
}

static bool check_place(const struct package *package, const struct saip_file *file,
                        struct vusim_error *error)
{
    uint16_t id = file->fcp.info.id;
    if (package->file_count == FILE_COUNT_MAX)
        return FAIL(error, "a card holds at most %d files", FILE_COUNT_MAX);
    if (!package->mf && (id != ID_MF || !saip_is_df(file)))
        return FAIL(error, "expected the MF before any other file");
    if (id_is_reserved(id, false))
        return FAIL(error, "fileID: %04X is reserved", id);
    if ((package->mf && id == ID_MF) || saip_child(package, file->parent, id))
        return FAIL(error, "fileID: there is a file %04X already", id);

    size_t depth = 0;
    for (const struct saip_file *above = file->parent; above; above = above->parent)
        depth++;
    return depth < ENTRY_DEPTH_MAX ||
           FAIL(error, "it lies below more than %d DFs", ENTRY_DEPTH_MAX - 1);
}

struct saip_file *saip_add_file(struct package *package, const struct saip_file *model,
                                struct vusim_error *error)
{
    if (!check_place(package, model, error))
        return NULL;
    struct saip_file *file = profile_alloc(package->import->profile, sizeof *file, error);
    if (!file)
        return NULL;
    *file = *model;
    file->entry = saip_recognise(package, file);
    file->first_child = file->last_child = file->next_sibling = file->next = NULL;
    struct saip_file **bucket = &package->buckets[bucket_of(file->parent, file->fcp.info.id)];
    file->next_in_bucket = *bucket;
    *bucket = file;

    struct saip_file *df = file->parent;
    if (df) {
        *(df->last_child ? &df->last_child->next_sibling : &df->first_child) = file;
        df->last_child = file;
    }
    *(package->last_file ? &package->last_file->next : &package->mf) = file;
    package->last_file = file;
    package->file_count++;
    return file;
}

bool saip_find(const struct package *package, bytes_t path, struct saip_file **file,
               struct vusim_error *error)
{
    if (path.len % ID_SIZE != 0)
        return FAIL(error, "expected file ids of two bytes each");
    *file = package->mf;
    if (!*file)
        return path.len == 0 || FAIL(error, "expected the MF before any other file");
    for (bytes_t step; bytes_take(&path, ID_SIZE, &step);) {
        uint16_t id = (uint16_t)bytes_to_number(step);
        if (id == ID_MF && *file == package->mf)
            continue;
        struct saip_file *child = saip_child(package, *file, id);
        if (!child)
            return FAIL(error, "no file %04X has been created in %04X", id, (*file)->fcp.info.id);
        *file = child->original ? child->original : child;
    }
    return true;
}

bool saip_fill_linked_dfs(struct package *package, struct vusim_error *error)
{
    for (struct saip_file *df = package->mf; df; df = df->next) {
        struct saip_file *file = df->original ? df->original->first_child : NULL;
        for (; file; file = file->next_sibling) {
            struct saip_file link = *file;
            link.parent = df;
            link.twin = file;
            link.original = file->original ? file->original : file;
            if (!saip_add_file(package, &link, error))
                return FAIL_IN(error, "a file of the linked DF %04X", df->fcp.info.id);
        }
    }
    return true;
}
