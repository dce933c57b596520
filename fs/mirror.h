/* This module makes one card's memory the same as another's, down to each file's row. */
#ifndef FS_MIRROR_H
#define FS_MIRROR_H

#include "fs/journal.h"

/*
 * Makes `fs` equal to `model`, and commits that as one transaction. A file of `fs` is changed in
 * place, so that pointers to it stay valid, if `model` has a file in the same row with the same
 * name, id, structure and parent. Other files are removed and added anew.
 */
bool fs_mirror(struct journal *journal, struct fs *fs, const struct fs *model,
               struct vusim_error *error);
/* Does the same within the open transaction. After a lack of memory, that needs rolling back. */
bool fs_follow(struct journal *journal, struct fs *fs, const struct fs *model);

/*
 * Returns the file that stands for `file` after fs_mirror. That is the file itself or, if it was
 * discarded, a file of the same structure at the same path. Returns NULL if there is neither.
 */
vusim_file *fs_successor(const struct fs *fs, const vusim_file *file);

#endif
