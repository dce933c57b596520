/*
 * This module lets only one user at a time open a card file.
 *
 * The lock is an flock() on the write-ahead log, which exists for as long as the card is open.
 * SQLite's own locks would shut out readers too, and a second descriptor on the database itself
 * would drop those locks when it is closed.
 */
#ifndef FS_LOCK_H
#define FS_LOCK_H

#include <vusim.h>

/*
 * Takes the lock and sets `lock` to a descriptor, which the caller closes to unlock. If the card
 * has no log, the call succeeds and sets `lock` to -1.
 */
bool lock_take(const char *card_path, int *lock, struct vusim_error *error);

/* Returns whether `lock` is a descriptor of the file that has the log's name now. */
bool lock_is_on_log(int lock, const char *card_path);

/* Opens the log for reading, without locking it. Returns -1 and sets errno if it cannot. */
int lock_open_log(const char *card_path);

/* Removes the log and its index. The caller holds the lock. */
bool lock_remove_log(const char *card_path, struct vusim_error *error);

#endif
