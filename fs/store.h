/*
 * This module keeps a card's memory in a card file, which is the SQLite database that
 * docs/reference/card-file.md describes.
 */
#ifndef FS_STORE_H
#define FS_STORE_H

#include "fs/change.h"

struct store;

/* Writes `fs` to a new card file, whole or not at all. */
bool store_create(const struct fs *fs, const char *path, bool replace, struct vusim_error *error);

/*
 * Opens a card file, locks it against other users, and fills an empty `fs` from it. Even after a
 * failure, the caller must clear `fs` and close `*opened`.
 */
bool store_open(struct store **opened, struct fs *fs, const char *path, bool sync_full,
                struct vusim_error *error);

/* Fills an empty `fs` with a copy of a card file, which may be in use or read-only, and is left as
 * it is. After a failure, `fs` still needs clearing. */
bool store_read(struct fs *fs, const char *path, struct vusim_error *error);

/* Returns whether `path` is a regular file that starts as every SQLite database does. */
bool store_is_database(const char *path);

/* This is the warning to show to the user if an `fs` has `lacks_log`. */
#define STORE_LACKS_LOG                                                                            \
    "the card may lack its latest changes, which were in a -wal file that is not beside it; copy " \
    "or move a card after a clean stop, or together with that file"

bool store_commit(struct store *store, const struct change *changes, size_t count,
                  struct vusim_error *error);

/* Turns the reason in `error` into the message for a damaged card file, unless it is a lack of
 * memory. Returns false. */
bool store_fail_damaged(struct vusim_error *error);

/* Moves the log into the card file, after which only store_close may follow. Returns false, with a
 * warning for the user, if the file at the card's path does not then hold the whole card. `store`
 * may be NULL. */
bool store_finish(struct store *store, struct vusim_error *error);

/* Closes and frees the store. If store_finish has not run yet, it runs and its warning is lost. */
void store_close(struct store *store);

#endif
