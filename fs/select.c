#include "fs/select.h"

#include "apdu/status.h"

static uint16_t first_id(bytes_t path)
{
    return (uint16_t)bytes_to_number(bytes_slice(path, 0, ID_SIZE));
}

static vusim_file *only_df(vusim_file *file)
{
    return file && file_is_df(file) ? file : NULL;
}

/* What a clone has as a DF with both a name and an id may be meant to be selected by either. */
static vusim_file *child_of(const struct fs *fs, const vusim_file *df, uint16_t id)
{
    vusim_file *child = file_child(df, id);
    for (size_t i = 0; !child && df == fs->mf && id != ID_CURRENT_ADF && i < fs->adfs.count; i++) {
        vusim_file *adf = fs->adfs.items[i];
        if (adf->fcp->info.id == id && !adf->fcp->has_placeholder)
            child = adf;
    }
    return child;
}

static bool is_active_adf(const struct vusim_selection *from, uint16_t id)
{
    return from->adf && from->adf->fcp->info.id == id;
}

/* §8.4.1, in the search order of §11.1.1.2 */
static vusim_file *find_by_id(const struct fs *fs, const struct vusim_selection *from, uint16_t id)
{
    if (id == ID_MF)
        return fs->mf;
    if (id == ID_CURRENT_ADF)
        return from->adf;

    vusim_file *file = file_child(from->df, id);
    /* An ADF has no siblings: table 8.1 offers no DF of the MF from ADF1. */
    vusim_file *parent = from->df == from->adf ? NULL : from->df->parent;
    if (!file && parent)
        file = parent->fcp->info.id == id ? parent : only_df(file_child(parent, id));
    if (!file && is_active_adf(from, id))
        file = from->adf;
    return file ? file : only_df(child_of(fs, parent == fs->mf ? parent : from->df, id));
}

static vusim_file *follow(const struct fs *fs, vusim_file *file, bytes_t path)
{
    for (; file && path.len > 0; path = bytes_from(path, ID_SIZE))
        file = child_of(fs, file, first_id(path));
    return file;
}

/* §8.4.2 */
static vusim_file *find_from_mf(const struct fs *fs, const struct vusim_selection *from,
                                bytes_t path)
{
    uint16_t first = first_id(path);
    if (first == ID_CURRENT_ADF || (is_active_adf(from, first) && !file_child(fs->mf, first)))
        return follow(fs, from->adf, bytes_from(path, ID_SIZE));
    return follow(fs, fs->mf, path);
}

vusim_sw select_find(const struct fs *fs, const struct vusim_selection *from,
                     enum vusim_reference how, bytes_t reference, vusim_file **file)
{
    bool is_id = reference.len == ID_SIZE;
    bool is_path = reference.len > 0 && reference.len % ID_SIZE == 0;
    bool well_formed;
    switch (how) {
    case VUSIM_BY_ID:
        well_formed = is_id || reference.len == 0;
        *file = is_id ? find_by_id(fs, from, first_id(reference)) : fs->mf;
        break;
    case VUSIM_CHILD_DF:
        well_formed = is_id;
        *file = only_df(follow(fs, from->df, reference));
        break;
    case VUSIM_PARENT_DF:
        well_formed = reference.len == 0;
        *file = from->df->parent;
        break;
    case VUSIM_PATH_FROM_MF:
        well_formed = is_path;
        *file = find_from_mf(fs, from, reference);
        break;
    case VUSIM_PATH_FROM_DF:
        well_formed = is_path;
        *file = follow(fs, from->df, reference);
        break;
    default:
        return SW_INCORRECT_P1_P2;
    }
    if (!well_formed)
        return SW_LC_INCONSISTENT;
    return *file ? SW_OK : SW_FILE_NOT_FOUND;
}
