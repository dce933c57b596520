/* This module keeps the tree of the files that a package has created so far. */
#ifndef PERSO_SAIP_HIERARCHY_H
#define PERSO_SAIP_HIERARCHY_H

#include "perso/import/saip/package.h"

static inline bool saip_is_df(const struct saip_file *file)
{
    return file->fcp.info.structure == VUSIM_DF;
}

/* Adds a copy of `model` to its parent, which only the MF lacks. Returns NULL on failure. */
struct saip_file *saip_add_file(struct package *package, const struct saip_file *model,
                                struct vusim_error *error);
/* Returns the child of `df` with this id, or NULL if there is none. */
struct saip_file *saip_child(const struct package *package, const struct saip_file *df,
                             uint16_t id);
/* Finds a file by a path of ids from the MF (§8.3.5), in which a link stands for its original. */
bool saip_find(const struct package *package, bytes_t path, struct saip_file **file,
               struct vusim_error *error);

/* Returns the catalogue's entry for the file, or NULL if it has none. */
const struct entry *saip_recognise(const struct package *package, const struct saip_file *file);

/* Gives each linked DF a link to each file of its original, because the card can link only EFs. */
bool saip_fill_linked_dfs(struct package *package, struct vusim_error *error);

#endif
