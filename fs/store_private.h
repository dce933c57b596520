/* What store.c, which opens a card file, shares with store_commit.c, which writes to it. */
#ifndef FS_STORE_PRIVATE_H
#define FS_STORE_PRIVATE_H

#include <time.h>

#include "fs/schema.h"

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

    /* By these the store notices that something has overwritten the file. */
    uint32_t mark;   /* that this store gave the file; 0 before it has */
    uint64_t digest; /* of the whole file, while `mark` is 0 */
    int64_t size;

    bool needs_checkpoint;    /* and a new mark, before the next transaction */
    bool log_needs_mark;      /* in the next transaction */
    struct timespec modified; /* the file's time when the log last got the mark */
};

/* False, with a message and its remedy, unless `result` is SQLITE_OK. */
bool store_succeeded(const struct store *store, int result, struct vusim_error *error);

/* Notes what the file holds now. Call it before reading the card, and after writing to the file. */
void store_remember_file(struct store *store);

bool store_prepare_commits(struct store *store, bool sync_full, struct vusim_error *error);

#endif
