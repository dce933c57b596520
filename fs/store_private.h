/*
 * This header is shared by store.c, which opens a card file, store_commit.c, which writes to it,
 * and store_watch.c, which notices when something else has written to it.
 */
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
    char *path; /* The card file's absolute path, without symbolic links */
    int lock;   /* A descriptor of the log, which holds the lock */
    bool is_open, has_written;
    sqlite3_stmt *begin, *commit, *rollback;
    struct row_writer writer;

    /*
     * store_watch.c compares these with the file and its log, to notice that either was
     * overwritten.
     */
    struct {
        int64_t size;
        uint32_t mark;
        uint64_t digest;
        uint32_t checkpointed;   /* The log index's `checkpointed` when the file was last noted */
        struct timespec changed; /* The file's ctime when the digest was last found right */
    } file;
    struct {
        struct wal_index index;
        struct timespec changed;
    } log;

    uint32_t mark;         /* The log's mark */
    bool has_started_log;  /* It is false while the log is that of an earlier process. */
    bool needs_checkpoint; /* A checkpoint and a new mark must precede the next transaction. */
    int checkpoint_frames; /* The length at which the log needs a checkpoint */
    bool log_needs_mark;   /* The next transaction must write the mark to the log. */
};

/* Returns whether `result` is SQLITE_OK. If it is not, `error` gets a message with a remedy. */
bool store_succeeded(const struct store *store, int result, struct vusim_error *error);

/* Notes what the file holds now. Call it before reading the card, and after writing to the file. */
void store_remember_file(struct store *store);
/* Notes what the log holds now. Call it after each transaction. */
void store_remember_log(struct store *store);

/*
 * Returns whether something has overwritten the card file. Given the file's `status`, it reads the
 * file only if that has changed; given NULL, it always does. Another program's checkpoint does not
 * count as overwriting, but sets `needs_checkpoint`.
 */
bool store_file_is_overwritten(struct store *store, const struct stat *status);
/*
 * Returns whether something has overwritten the log. Unless `reads_all` is set, it reads the whole
 * log only if the log's ctime has changed.
 */
bool store_log_is_overwritten(struct store *store, bool reads_all);

bool store_prepare_commits(struct store *store, bool sync_full, struct vusim_error *error);

#endif
