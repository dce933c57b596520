/* Making one card's memory the same as another's, down to each file's row. */
#ifndef FS_MIRROR_H
#define FS_MIRROR_H

#include "fs/journal.h"

/* In one transaction. A file stays the one that it is if `model` has its like in the same row. */
bool fs_mirror(struct journal *journal, struct fs *fs, const struct fs *model,
               struct vusim_error *error);

/* The file itself or, if it was discarded, one of its structure at its path; or NULL. */
vusim_file *fs_successor(const struct fs *fs, const vusim_file *file);

#endif
