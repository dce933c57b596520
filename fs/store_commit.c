/* Committing to an open card file, and closing it. Nothing is written unless the file and its log
 * are still those that were opened: a user may move, replace or overwrite either at any time. */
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
    DIGEST_BLOCK_WORDS = 2048,
};

static int64_t size_of_file(const struct store *store)
{
    sqlite3_int64 size;
    sqlite3_file *file = database_file(store->db);
    return file->pMethods->xFileSize(file, &size) == SQLITE_OK ? size : -1;
}

/* This is FNV-1a on whole words, with a shift that lets their high bits reach the low ones. A
 * file's times would not do: `touch` and `chmod` change them, and a quick `cp` may not. */
static uint64_t digest_of_file(const struct store *store, int64_t size)
{
    const uint64_t prime = 0x100000001B3;
    uint64_t digest = (uint64_t)size, block[DIGEST_BLOCK_WORDS] = {0};
    sqlite3_file *file = database_file(store->db);
    for (int64_t offset = 0; offset < size; offset += (int64_t)sizeof block) {
        file->pMethods->xRead(file, block, sizeof block, offset); /* zeros beyond the end */
        for (size_t i = 0; i < COUNT_OF(block); i++)
            digest = (digest ^ digest >> 32 ^ block[i]) * prime;
    }
    return digest;
}

void store_remember_file(struct store *store)
{
    store->size = size_of_file(store);
    if (!store->mark)
        store->digest = digest_of_file(store, store->size);
}

static bool is_overwritten(const struct store *store)
{
    int64_t size = size_of_file(store);
    if (!store->mark)
        return size != store->size || digest_of_file(store, size) != store->digest;
    return size < store->size || !marks_match(mark_of_file(store->db), store->mark);
}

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
    int result = sqlite3_wal_checkpoint_v2(store->db, "main", mode, &logged, &moved);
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
 * before that log began. While a reader delays the checkpoint, the old mark stays. */
static bool start_new_log(struct store *store, struct vusim_error *error)
{
    /* The log of an earlier process is emptied. Our own is reused, as that makes syncs faster. */
    int result = checkpoint_without_waiting(store, store->mark ? SQLITE_CHECKPOINT_PASSIVE
                                                               : SQLITE_CHECKPOINT_TRUNCATE);
    if (result == SQLITE_BUSY)
        return true;
    if (result == SQLITE_OK) {
        uint32_t mark = mark_new();
        result = mark_write_to_file(store->db, mark | MARK_AWAITS_LOG);
        store->mark = result == SQLITE_OK ? mark : 0;
        store->needs_checkpoint = result != SQLITE_OK;
        store->log_needs_mark = true;
        store_remember_file(store);
    }
    return result == SQLITE_OK || FAIL(error, "%s; check the permissions and the free space there",
                                       sqlite3_errstr(result));
}

/* It takes the place of SQLite's automatic checkpoint, which would write to the file unchecked. */
static int note_log_length(void *context, sqlite3 *db, const char *name, int frames)
{
    struct store *store = context;
    store->needs_checkpoint |= frames >= CHECKPOINT_FRAMES;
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
    store->needs_checkpoint = store->log_needs_mark = true;
    sqlite3_wal_hook(store->db, note_log_length, store);
    return store_succeeded(store, sqlite3_exec(store->db, sync, NULL, NULL, NULL), error) &&
           prepare(store, "BEGIN IMMEDIATE", &store->begin, error) &&
           prepare(store, "COMMIT", &store->commit, error) &&
           prepare(store, "ROLLBACK", &store->rollback, error) &&
           store_succeeded(store, row_writer_open(&store->writer, store->db), error);
}

static bool check_place(struct store *store, struct vusim_error *error)
{
    if (is_overwritten(store))
        return FAIL(error, "the card file was overwritten or truncated while in use; restart to "
                           "use what it holds now");
    struct stat status;
    bool moved = has_moved(store, &status);
    if (moved || !lock_is_on_log(store->lock, store->path)) {
        /* The file and its log are apart, so a kill would now lose what the log holds. */
        checkpoint_without_waiting(store, SQLITE_CHECKPOINT_PASSIVE);
        store->needs_checkpoint = true;
        return FAIL(error,
                    "the card file%s was moved or removed while in use; put it back, or restart",
                    moved ? "" : "'s log");
    }
    /* After another program's checkpoint, SQLite starts the log anew, and that loses the mark. */
    store->log_needs_mark |= status.st_mtim.tv_sec != store->modified.tv_sec ||
                             status.st_mtim.tv_nsec != store->modified.tv_nsec;
    store->modified = status.st_mtim;
    return true;
}

static bool write_changes(struct store *store, const struct change *changes, size_t count,
                          struct vusim_error *error)
{
    int result = statement_run(store->begin);
    if (result == SQLITE_OK && store->log_needs_mark)
        result = mark_write_to_log(store->db, store->mark ? store->mark : mark_of_file(store->db));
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
    return true;
}

static int checkpoint_at_end(struct store *store)
{
    int result = checkpoint(store, SQLITE_CHECKPOINT_FULL);
    /* The file still awaits a log if no transaction has succeeded since it got its mark. */
    if (result == SQLITE_OK && store->mark && (mark_of_file(store->db) & MARK_AWAITS_LOG))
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

bool store_finish(struct store *store, struct vusim_error *error)
{
    if (!store || !store->is_open)
        return true;
    store->is_open = false;
    bool overwritten = is_overwritten(store);
    bool replaced = overwritten || has_moved(store, &(struct stat){0});
    int result = overwritten ? SQLITE_OK : checkpoint_at_end(store);

    /* sqlite3_close would write to the file, and remove whatever has the log's name. */
    bool has_log = lock_is_on_log(store->lock, store->path);
    if (replaced || !has_log)
        sqlite3_db_config(store->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    if (result != SQLITE_OK)
        return fail_not_whole(store, result, error);
    if (!replaced)
        return true;
    /* A log with another mark was copied over ours, and belongs to the file that came with it. */
    uint32_t mark = store->mark || overwritten ? store->mark : mark_of_file(store->db);
    if (has_log && !log_is_foreign(store->lock, mark) && !lock_remove_log(store->path, error))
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
