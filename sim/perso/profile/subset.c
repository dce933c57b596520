#include "perso/profile/subset.h"

#include <strings.h>

#include "apdu/aid.h"
#include "perso/profile/catalogue.h"

void subset_start(struct subset *set, const struct fs *fs)
{
    set->fs = fs;
    memset(set->has, false, fs->files.count);
    subset_add(set, fs->mf);
    for (size_t i = 0; i < fs->adfs.count; i++)
        subset_add(set, fs->adfs.items[i]);
}

static void add_with_parents(struct subset *set, const vusim_file *file)
{
    for (; file; file = file->parent)
        set->has[fs_index_of(set->fs, file)] = true;
}

void subset_add(struct subset *set, const vusim_file *file)
{
    add_with_parents(set, file);
    if (file_is_link(file))
        add_with_parents(set, file->original);
}

void subset_add_all(struct subset *set)
{
    memset(set->has, true, set->fs->files.count);
}

const vusim_file *candidates_next(struct candidates *candidates)
{
    const vusim_file *df = candidates->df;
    const struct file_list children = file_children(df), *adfs = &candidates->fs->adfs;
    size_t place = candidates->place;
    while (place < children.count &&
           label_of(children.items[place]->fcp)->name_key != candidates->name_key)
        place++;
    const vusim_file *file = place < children.count ? children.items[place++] : NULL;
    size_t first_adf = children.count + candidates->id_count;
    while (!file && place < first_adf) {
        file = file_child(df, candidates->ids[place++ - children.count]);
        if (file && label_of(file->fcp)->name_key == candidates->name_key)
            file = NULL;
    }
    if (!file && !df->parent && place - first_adf < adfs->count)
        file = adfs->items[place++ - first_adf];
    candidates->place = place;
    return file;
}

/* Whether the catalogue may know the file as `standard`, whatever the card calls it */
static bool may_be(const vusim_file *file, const struct entry *standard)
{
    const struct vusim_file_info *info = &file->fcp->info;
    if (standard->definition.aid.len == 0 || info->aid.len == 0)
        return info->id == standard->definition.id;
    return catalogue_child(standard->parent, NULL, info->id, info->aid) == standard ||
           (usim_kind_of(standard->definition.aid) != NO_USIM &&
            usim_kind_of(info->aid) != NO_USIM);
}

/* NOLINTNEXTLINE(misc-no-recursion): each call takes one name off the path */
static void add_below(struct subset *set, const vusim_file *df, const struct profile *catalogue,
                      const struct entry *standard_df, const char *path)
{
    char name[NAME_LENGTH_MAX + 1] = "";
    size_t len = strcspn(path, "/");
    memcpy(name, path, len < NAME_LENGTH_MAX ? len : NAME_LENGTH_MAX);
    const struct entry *standard = standard_df ? entry_child(catalogue, standard_df, name) : NULL;
    uint16_t id = standard ? standard->definition.id : 0;
    struct candidates candidates = {set->fs, df, name_key_of(name), &id, standard != NULL, 0};
    for (const vusim_file *file; (file = candidates_next(&candidates));) {
        if (strcasecmp(file->name, name) != 0 && !(standard && may_be(file, standard)))
            continue;
        subset_add(set, file);
        if (path[len])
            add_below(set, file, catalogue, standard, path + len + 1);
    }
}

void subset_add_standard(struct subset *set, const char *path)
{
    const struct profile *catalogue = catalogue_get(&(struct vusim_error){0});
    if (!catalogue) /* Without the catalogue, any file may be the one. */
        subset_add_all(set);
    else if (path)
        add_below(set, set->fs->mf, catalogue, catalogue->mf, path);
}

size_t subset_next(const struct subset *set, size_t index)
{
    size_t count = set->fs->files.count;
    const bool *found = memchr(set->has + index, true, count - index);
    return found ? (size_t)(found - set->has) : count;
}
