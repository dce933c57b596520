/* What store.c, which opens a card file, shares with store_commit.c, which writes to it, and
 * with store_watch.c. */
#ifndef FS_STORE_PRIVATE_H
#define FS_STORE_PRIVATE_H

#include <sys/stat.h>
#include <time.h>

#include "fs/wal.h"

enum {
    STORE_BUSY_TIMEOUT_MS = 2000,
};

struct store {
    sqlite3 *db;
    char *path; /* absolute, and without symbolic links */
    int lock;   /* a descriptor of the log */
    bool is_open, has_written;
    sqlite3_stmt *begin, *commit, *rollback;
    struct row_writer writer;

    /* By these store_watch.c notices that something has overwritten the file or its log. */
    struct {
        int64_t size;
        uint32_t mark;
        uint64_t digest;
        uint32_t checkpointed;   /* as the log's index had it then */
        struct timespec changed; /* The file's ctime when the digest was last found right */
    } file;
    struct {
        struct wal_index index;
        struct timespec changed;
    } log;

    uint32_t mark;         /* of the log */
    bool has_started_log;  /* It is false while the log is that of an earlier process. */
    bool needs_checkpoint; /* and a new mark, before the next transaction */
    int checkpoint_frames; /* The length at which the log needs one */
    bool log_needs_mark;   /* in the next transaction */
};

/* False, with a message and its remedy, unless `result` is SQLITE_OK. */
bool store_succeeded(const struct store *store, int result, struct vusim_error *error);

/* Notes what the file holds now. Call it before reading the card, and after writing to the file. */
void store_remember_file(struct store *store);
/* Notes what the log holds now. Call it after each transaction. */
void store_remember_log(struct store *store);

/* With the file's `status`, it reads the file only if that has changed. After another program's
 * checkpoint it returns false, and sets `needs_checkpoint`. */
bool store_file_is_overwritten(struct store *store, const struct stat *status);
/* Without `reads_all`, it reads the log only if its time has changed. */
bool store_log_is_overwritten(struct store *store, bool reads_all);

bool store_prepare_commits(struct store *store, bool sync_full, struct vusim_error *error);

#endif
