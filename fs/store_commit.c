/*
 * This file commits to an open card file, and closes it. Nothing is written unless the file and its
 * log are still those that were opened: a user may move, replace or overwrite either at any time.
 */
#include "fs/store.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apdu/error.h"
#include "fs/lock.h"
#include "fs/store_mark.h"
#include "fs/store_private.h"

enum {
    CHECKPOINT_FRAMES = 1000, /* SQLite's default */
};

/* A symbolic link in the file's place counts as a move, since the log is sought beside its target.
 */
static bool has_moved(const struct store *store, struct stat *status)
{
    int moved = false;
    sqlite3_file_control(store->db, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
    return moved || lstat(store->path, status) != 0 || S_ISLNK(status->st_mode);
}

/* Moves the log into the file. Returns SQLITE_BUSY if a reader keeps a part of it back. */
static int checkpoint(struct store *store, int mode)
{
    int logged = -1, moved = -1;
    int result = mark_prepare_checkpoint(store->db, store->lock);
    if (result == SQLITE_OK)
        result = sqlite3_wal_checkpoint_v2(store->db, "main", mode, &logged, &moved);
    store_remember_file(store);
    if (result != SQLITE_OK && result != SQLITE_BUSY)
        return result;
    return logged >= 0 && moved == logged ? SQLITE_OK : SQLITE_BUSY;
}

static int checkpoint_without_waiting(struct store *store, int mode)
{
    sqlite3_busy_timeout(store->db, 0);
    int result = checkpoint(store, mode);
    sqlite3_busy_timeout(store->db, STORE_BUSY_TIMEOUT_MS);
    return result;
}

/* Each checkpoint is followed by a new mark, so that a log never suits a copy of the file from
 * before that log began. While a reader delays the checkpoint, the old mark stays, and the
 * next try comes when the log has grown as much again. */
static bool start_new_log(struct store *store, struct vusim_error *error)
{
    /* The log of an earlier process is emptied. Our own is reused, as that makes syncs faster. */
    int result = checkpoint_without_waiting(
        store, store->has_started_log ? SQLITE_CHECKPOINT_PASSIVE : SQLITE_CHECKPOINT_TRUNCATE);
    store->log_needs_mark = true;
    store->checkpoint_frames = CHECKPOINT_FRAMES;
    if (result == SQLITE_BUSY) {
        store->checkpoint_frames += (int)store->log.index.frames;
        result = mark_write_to_file(store->db, store->mark | MARK_AWAITS_LOG);
        store_remember_file(store);
    } else if (result == SQLITE_OK) {
        result = mark_write_to_file(store->db, mark_new() | MARK_AWAITS_LOG);
        store_remember_file(store);
        if (result == SQLITE_OK) {
            store->mark = mark_with_digest(store->file.mark, store->file.digest);
            store->has_started_log = true;
        }
    }
    store->needs_checkpoint = result != SQLITE_OK;
    return result == SQLITE_OK || FAIL(error, "%s; check the permissions and the free space there",
                                       sqlite3_errstr(result));
}

/* It takes the place of SQLite's automatic checkpoint, which would write to the file unchecked. */
static int note_log_length(void *context, sqlite3 *db, const char *name, int frames)
{
    struct store *store = context;
    store->needs_checkpoint |= frames >= store->checkpoint_frames;
    return SQLITE_OK;
}

static bool prepare(const struct store *store, const char *sql, sqlite3_stmt **statement,
                    struct vusim_error *error)
{
    return store_succeeded(store, sqlite3_prepare_v2(store->db, sql, -1, statement, NULL), error);
}

bool store_prepare_commits(struct store *store, bool sync_full, struct vusim_error *error)
{
    if (sqlite3_compileoption_used("OMIT_DEPRECATED"))
        return FAIL(error, "this SQLite lacks PRAGMA default_cache_size, which vusim needs; use "
                           "one that is built without SQLITE_OMIT_DEPRECATED");
    const char *sync = sync_full ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL";
    if (!log_is_awaited(store->lock, store->db, &store->mark))
        store->mark = store->file.mark;
    store->needs_checkpoint = true;
    store_remember_log(store);
    sqlite3_wal_hook(store->db, note_log_length, store);
    return store_succeeded(store, sqlite3_exec(store->db, sync, NULL, NULL, NULL), error) &&
           prepare(store, "BEGIN IMMEDIATE", &store->begin, error) &&
           prepare(store, "COMMIT", &store->commit, error) &&
           prepare(store, "ROLLBACK", &store->rollback, error) &&
           store_succeeded(store, row_writer_open(&store->writer, store->db), error);
}

/* What precedes a checkpoint reads all of the file and the log, whatever their times say. */
static bool check_place(struct store *store, struct vusim_error *error)
{
    struct stat status;
    bool moved = has_moved(store, &status);
    bool is_parted = moved || !lock_is_on_log(store->lock, store->path);
    if (store_file_is_overwritten(store, is_parted || store->needs_checkpoint ? NULL : &status))
        return FAIL(error, "the card file was overwritten or truncated while in use; restart to "
                           "use what it holds now");
    if (store_log_is_overwritten(store, is_parted || store->needs_checkpoint))
        return FAIL(error, "the card file's log was overwritten or truncated while in use; restart "
                           "to use what the file holds");
    if (is_parted) {
        /* The file and its log are apart, so a kill would now lose what the log holds. */
        checkpoint_without_waiting(store, SQLITE_CHECKPOINT_PASSIVE);
        store->needs_checkpoint = true;
        return FAIL(error,
                    "the card file%s was moved or removed while in use; put it back, or restart",
                    moved ? "" : "'s log");
    }
    return true;
}

static bool write_changes(struct store *store, const struct change *changes, size_t count,
                          struct vusim_error *error)
{
    int result = statement_run(store->begin);
    if (result == SQLITE_OK && store->log_needs_mark)
        result = mark_write_to_log(store->db, store->mark);
    for (size_t i = 0; result == SQLITE_OK && i < count; i++)
        result = changes[i].file ? row_write_file(&store->writer, changes[i].file)
                                 : row_write_object(&store->writer, changes[i].object);
    if (result == SQLITE_OK)
        result = statement_run(store->commit);
    if (store_succeeded(store, result, error))
        return true;
    if (!sqlite3_get_autocommit(store->db))
        statement_run(store->rollback);
    return false;
}

bool store_commit(struct store *store, const struct change *changes, size_t count,
                  struct vusim_error *error)
{
    if (!check_place(store, error))
        return false;
    if (store->needs_checkpoint) {
        if (!start_new_log(store, error))
            return FAIL_IN(error, "cannot write the card file");
        if (!check_place(store, error)) /* again, as a checkpoint takes a while */
            return false;
    }
    if (!write_changes(store, changes, count, error))
        return FAIL_IN(error, "cannot write the card file");
    store->log_needs_mark = false;
    store->has_written = true;
    store_remember_log(store);
    return true;
}

static int checkpoint_at_end(struct store *store)
{
    int result = checkpoint(store, SQLITE_CHECKPOINT_FULL);
    /* The file still awaits a log if no transaction has succeeded since it got its mark. */
    if (result == SQLITE_OK && store->has_started_log && (store->file.mark & MARK_AWAITS_LOG))
        mark_write_to_file(store->db, store->mark);
    return result;
}

static bool fail_not_whole(const struct store *store, int result, struct vusim_error *error)
{
    return FAIL(error,
                "%s: the file alone is not yet the whole card, as %s%s; keep its -wal file with "
                "it until vusim has opened and closed the card again",
                store->path,
                result == SQLITE_BUSY ? "another program is reading it" : "the last write failed: ",
                result == SQLITE_BUSY ? "" : sqlite3_errstr(result));
}

/* A log with another mark was copied over ours, and belongs to the file that came with it. */
static bool log_came_with_file(const struct store *store)
{
    uint8_t header[HEADER_LENGTH];
    return wal_next_header(store->lock, &(uint32_t){0}, header) &&
           !log_has_mark(store->lock, store->mark);
}

bool store_finish(struct store *store, struct vusim_error *error)
{
    if (!store || !store->is_open)
        return true;
    store->is_open = false;
    bool overwritten = store_file_is_overwritten(store, NULL);
    bool log_is_lost = !overwritten && store_log_is_overwritten(store, true);
    bool replaced = overwritten || has_moved(store, &(struct stat){0});
    int result = overwritten || log_is_lost ? SQLITE_OK : checkpoint_at_end(store);

    /* sqlite3_close would write to the file, and remove whatever has the log's name. */
    bool has_log = lock_is_on_log(store->lock, store->path);
    if (replaced || !has_log || log_is_lost || result != SQLITE_OK)
        sqlite3_db_config(store->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    if (result != SQLITE_OK)
        return fail_not_whole(store, result, error);
    if (log_is_lost)
        return (!has_log || lock_remove_log(store->path, error)) &&
               FAIL(error,
                    "%s: the card file's log was overwritten or truncated while in use, so the "
                    "file lacks the card's latest changes",
                    store->path);
    if (!replaced)
        return true;
    if (has_log && !log_came_with_file(store) && !lock_remove_log(store->path, error))
        return false;
    return !store->has_written ||
           FAIL(error,
                "%s: the card file was %s while in use, so the card's changes are not in a file of "
                "that name",
                store->path,
                overwritten ? "overwritten or truncated" : "moved, removed or replaced");
}

void store_close(struct store *store)
{
    if (!store)
        return;
    store_finish(store, &(struct vusim_error){0});
    row_writer_close(&store->writer);
    sqlite3_finalize(store->begin);
    sqlite3_finalize(store->commit);
    sqlite3_finalize(store->rollback);
    sqlite3_close(store->db); /* It removes the log, unless a reader has the card open. */
    if (store->lock >= 0)
        close(store->lock);
    free(store->path);
    free(store);
}
