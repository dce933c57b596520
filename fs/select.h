/*
 * This module finds the file that an id or a path names, starting from the current selection (TS
 * 102 221 §8.4). It does not change the selection.
 */
#ifndef FS_SELECT_H
#define FS_SELECT_H

#include "fs/fs.h"

vusim_sw select_find(const struct fs *fs, const struct vusim_selection *from,
                     enum vusim_reference how, bytes_t reference, vusim_file **file);

#endif
