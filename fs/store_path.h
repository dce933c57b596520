/*
 * This module checks that a card file's path is short enough. SQLite takes shorter paths than the
 * system does, and fails on a longer one as if it could not open the file. This check gives the
 * true cause.
 */
#ifndef FS_STORE_PATH_H
#define FS_STORE_PATH_H

#include <vusim.h>

/* Fails if the full path or the name is too long for a card file. A card that `is_new` needs some
 * more room, for its temporary name. */
bool store_check_path(const char *path, bool is_new, struct vusim_error *error);

/* Returns what follows the last slash of a path. */
const char *base_name(const char *path);

#endif
