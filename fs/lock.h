/* One user of a card file at a time.
 *
 * The lock is an flock() on the write-ahead log, which exists for as long as the card is open.
 * SQLite's own locks would shut out readers too, and a second descriptor on the database itself
 * would drop those locks when it is closed. */
#ifndef FS_LOCK_H
#define FS_LOCK_H

#include <vusim.h>

/* Sets `lock` to a descriptor whose closing unlocks, or to -1 if the card has no log. */
bool lock_take(const char *card_path, int *lock, struct vusim_error *error);

/* Whether `lock` is a descriptor of the file that has the log's name now */
bool lock_is_on_log(int lock, const char *card_path);

/* Opens the log for reading, without locking it. Returns -1 and sets errno if it cannot. */
int lock_open_log(const char *card_path);

/* Removes the log and its index. The caller holds the lock. */
bool lock_remove_log(const char *card_path, struct vusim_error *error);

#endif
