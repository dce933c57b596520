/* This file opens a card file for use, or reads a copy of one. */
#include "fs/store.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apdu/error.h"
#include "fs/image.h"
#include "fs/lock.h"
#include "fs/store_mark.h"
#include "fs/store_private.h"

enum {
    READ_ATTEMPTS = 5,
    PAGE_SIZE_MIN = 512,
    ROW_SIZE_MAX = IMAGE_SIZE_MAX + OBJECT_SIZE_MAX,
};

static bool fail_read_only(struct vusim_error *error)
{
    return FAIL(error,
                "the card file is read-only; make it and its folder writable, or use a copy");
}

static bool fail_foreign(struct vusim_error *error)
{
    return FAIL(error, "not a vusim card file; 'vusim create' makes one");
}

bool store_fail_damaged(struct vusim_error *error)
{
    if (error_is_no_memory(error))
        return false;
    struct vusim_error reason = *error;
    return FAIL(error,
                "the card file is damaged (%s); replace it with 'vusim create --force', or "
                "restore a copy",
                reason.message);
}

/* Adds the remedy to the reason that is in `error`. */
static bool explain(int result, struct vusim_error *error)
{
    struct vusim_error reason = *error;
    switch (result & 0xFF) {
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
    case SQLITE_TOOBIG:
    case SQLITE_ERROR:
        return store_fail_damaged(error);
    case SQLITE_NOMEM:
        return FAIL_NO_MEMORY(error);
    case SQLITE_READONLY:
        return fail_read_only(error);
    case SQLITE_BUSY:
        return FAIL(error, "the card is in use by another program; close it there first");
    default:
        return FAIL(error, "%s; check the permissions and the free space there", reason.message);
    }
}

bool store_succeeded(const struct store *store, int result, struct vusim_error *error)
{
    if (result == SQLITE_OK)
        return true;
    error_set(error, "%s", store->db ? sqlite3_errmsg(store->db) : sqlite3_errstr(result));
    return explain(result, error);
}

static bool execute(const struct store *store, const char *sql, struct vusim_error *error)
{
    return store_succeeded(store, sqlite3_exec(store->db, sql, NULL, NULL, NULL), error);
}

static bool check_version(int64_t version, struct vusim_error *error)
{
    if (version > SCHEMA_VERSION)
        return FAIL(error,
                    "the card file has format %lld, newer than this vusim's %d; upgrade vusim",
                    (long long)version, SCHEMA_VERSION);
    if (version == SCHEMA_VERSION)
        return true;
    error_set(error, "it has no format version");
    return store_fail_damaged(error);
}

/* Reads the bytes themselves: a query could recover or checkpoint a file that is not ours. False
 * unless they start as a database does. */
static bool read_start(sqlite3 *db, uint8_t *bytes, int len)
{
    sqlite3_file *file = database_file(db);
    return file && file->pMethods->xRead(file, bytes, len, 0) == SQLITE_OK &&
           memcmp(bytes, HEADER_MAGIC, sizeof HEADER_MAGIC) == 0;
}

static bool check_header(const struct store *store, struct vusim_error *error)
{
    uint8_t bytes[HEADER_LENGTH];
    bytes_t header = BYTES_OF(bytes);
    if (!read_start(store->db, bytes, sizeof bytes) || !schema_is_card_header(bytes))
        return fail_foreign(error);
    return check_version((int64_t)bytes_to_number(bytes_slice(header, HEADER_VERSION, 4)), error);
}

/* A log that a killed process left may hold a newer version than the header does. */
static bool check_logged_version(const struct store *store, struct vusim_error *error)
{
    sqlite3_stmt *query;
    int result = sqlite3_prepare_v2(store->db, "PRAGMA user_version", -1, &query, NULL);
    if (!store_succeeded(store, result, error))
        return false;
    int64_t version = sqlite3_step(query) == SQLITE_ROW ? sqlite3_column_int64(query, 0) : 0;
    return store_succeeded(store, sqlite3_finalize(query), error) && check_version(version, error);
}

static bool check_file(const char *real_path, struct stat *status, struct vusim_error *error)
{
    if (stat(real_path, status) != 0 || access(real_path, R_OK) != 0)
        return FAIL(error, "%s; check its permissions", strerror(errno));
    if (!S_ISREG(status->st_mode) || status->st_size < HEADER_LENGTH)
        return fail_foreign(error);
    /* Each name would have its own log, and its own lock. */
    return status->st_nlink == 1 ||
           FAIL(error, "the card file has several names (hard links); use a copy of it");
}

/* SQLite reads zeros for what the last page lacks. Only a log can make up for that. */
static bool check_whole(const struct stat *status, bool has_log, struct vusim_error *error)
{
    if (has_log || status->st_size % PAGE_SIZE_MIN == 0)
        return true;
    error_set(error, "it ends within a page");
    return store_fail_damaged(error);
}

static bool connect_to(struct store *store, const char *name, int flags, struct vusim_error *error)
{
    if (!store_succeeded(
            store, sqlite3_open_v2(name, &store->db, flags | SQLITE_OPEN_NOMUTEX, NULL), error) ||
        !check_header(store, error))
        return false;
    /* A card file is data: nothing in it gets to run. */
    sqlite3_db_config(store->db, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
    sqlite3_db_config(store->db, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    sqlite3_db_config(store->db, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    sqlite3_db_config(store->db, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    sqlite3_db_config(store->db, SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION, 0, NULL);
    sqlite3_drop_modules(store->db, NULL);
    sqlite3_limit(store->db, SQLITE_LIMIT_LENGTH, ROW_SIZE_MAX);
    sqlite3_busy_timeout(store->db, STORE_BUSY_TIMEOUT_MS);
    return true;
}

static bool open_database(struct store *store, struct stat *status, struct vusim_error *error)
{
    if (!check_file(store->path, status, error) ||
        !connect_to(store, store->path, SQLITE_OPEN_READWRITE, error))
        return false;
    /* The mode counts for root too, who could write regardless. */
    if (!(status->st_mode & (S_IWUSR | S_IWGRP | S_IWOTH)) ||
        sqlite3_db_readonly(store->db, "main"))
        return fail_read_only(error);
    return true;
}

/* Locks a log that is there already, before SQLite reads it, and removes it if it was written for
 * a file that this one has replaced. */
static bool take_over_log(struct store *store, struct vusim_error *error)
{
    if (!lock_take(store->path, &store->lock, error))
        return false;
    if (store->lock < 0 || !log_is_foreign(store->lock, store->db))
        return true;
    bool removed = lock_remove_log(store->path, error);
    close(store->lock);
    store->lock = -1;
    return removed;
}

static bool open_log(struct store *store, struct vusim_error *error)
{
    return execute(store, "PRAGMA journal_mode = WAL", error) &&
           check_logged_version(store, error) &&
           (store->lock >= 0 || lock_take(store->path, &store->lock, error)) &&
           (store->lock >= 0 || FAIL(error, "SQLite keeps no log there; use a local disk"));
}

static bool load(struct store *store, struct fs *fs, bool has_log, struct vusim_error *error)
{
    fs->lacks_log = (mark_of_file(store->db) & MARK_AWAITS_LOG) &&
                    (!has_log || wal_index_of(database_file(store->db)).frames == 0);
    int result = schema_load(store->db, fs, error);
    return result == SQLITE_OK || explain(result, error);
}

/* An absolute path also keeps SQLite from taking it for a URI or for ":memory:". */
static char *resolve(const char *path, struct vusim_error *error)
{
    char *real_path = realpath(path, NULL);
    if (!real_path && errno == ENOENT)
        error_set(error, "no such card file; 'vusim create' makes one");
    else if (!real_path)
        error_set(error, "%s; check the path and its permissions", strerror(errno));
    return real_path;
}

bool store_open(struct store **opened, struct fs *fs, const char *path, bool sync_full,
                struct vusim_error *error)
{
    struct store *store = *opened = calloc(1, sizeof *store);
    if (!store)
        return FAIL_NO_MEMORY(error);
    store->lock = -1;

    struct stat status;
    store->path = resolve(path, error);
    if (!store->path || !open_database(store, &status, error) || !take_over_log(store, error))
        return false;
    bool had_log = store->lock >= 0;
    store_remember_file(store);
    store->is_open = check_whole(&status, had_log, error) && open_log(store, error) &&
                     load(store, fs, had_log, error) &&
                     store_prepare_commits(store, sync_full, error);
    /* Closing would move the log into a file that we refuse. */
    if (!store->is_open && had_log)
        sqlite3_db_config(store->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    return store->is_open;
}

/* Told that a file is immutable, SQLite neither reads a log nor leaves one behind. */
static bool connect_to_read(struct store *store, const char *real_path, bool with_log,
                            struct vusim_error *error)
{
    sqlite3_str *uri = sqlite3_str_new(NULL);
    sqlite3_str_appendall(uri, "file:");
    for (const char *c = real_path; *c; c++)
        sqlite3_str_appendf(uri, *c == '/' ? "%c" : "%%%02X", (unsigned char)*c);
    sqlite3_str_appendall(uri, with_log ? "" : "?immutable=1");
    char *name = sqlite3_str_finish(uri);
    bool connected = (name || FAIL_NO_MEMORY(error)) &&
                     connect_to(store, name, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, error);
    sqlite3_free(name);
    return connected;
}

/* A log that cannot be opened counts as the file's own, so that SQLite reports the failure. */
static bool has_own_log(const struct store *store, const char *real_path)
{
    int log = lock_open_log(real_path);
    if (log < 0)
        return errno != ENOENT && errno != ENAMETOOLONG;
    bool is_own = !log_is_foreign(log, store->db);
    close(log);
    return is_own;
}

static bool is_unchanged(const char *real_path, const struct stat *before)
{
    struct stat now;
    return stat(real_path, &now) == 0 && now.st_mtim.tv_sec == before->st_mtim.tv_sec &&
           now.st_mtim.tv_nsec == before->st_mtim.tv_nsec;
}

/* A file without a log is read without locks, so `is_stale` tells whether a writer came meanwhile.
 */
static bool read_once(struct fs *fs, const char *real_path, bool *is_stale,
                      struct vusim_error *error)
{
    struct stat status;
    struct store store = {0};
    bool connected =
        check_file(real_path, &status, error) && connect_to_read(&store, real_path, false, error);
    bool has_log = connected && has_own_log(&store, real_path);
    if (has_log) {
        sqlite3_close(store.db);
        store.db = NULL;
        connected = connect_to_read(&store, real_path, true, error);
    }
    bool read = connected && check_whole(&status, has_log, error) &&
                execute(&store, "BEGIN", error) && check_logged_version(&store, error) &&
                load(&store, fs, has_log, error);
    *is_stale = connected && !has_log &&
                (has_own_log(&store, real_path) || !is_unchanged(real_path, &status));
    sqlite3_close(store.db);
    return read;
}

static bool read_copy(struct fs *fs, const char *real_path, struct vusim_error *error)
{
    for (int attempt = 0; attempt < READ_ATTEMPTS; attempt++) {
        bool is_stale;
        bool read = read_once(fs, real_path, &is_stale, error);
        if (!is_stale)
            return read;
        fs_clear(fs);
    }
    return FAIL(error, "the card file keeps changing while it is read; try again");
}

bool store_read(struct fs *fs, const char *path, struct vusim_error *error)
{
    char *real_path = resolve(path, error);
    bool read = real_path && read_copy(fs, real_path, error);
    free(real_path);
    return read;
}

/* This is only for a file in which no card can be open. */
static bool starts_as_database(const char *real_path)
{
    char start[sizeof HEADER_MAGIC];
    FILE *file = fopen(real_path, "rbe");
    if (!file)
        return false;
    bool has_magic =
        fread(start, sizeof start, 1, file) == 1 && memcmp(start, HEADER_MAGIC, sizeof start) == 0;
    fclose(file);
    return has_magic;
}

/* SQLite reads the file, because closing a descriptor of our own would drop the locks of a card
 * that is open. No card is open in a file that is not whole pages, as most profiles are not, and
 * such a file spares SQLite's start. Nor is one open at a path that is too long for SQLite. */
bool store_is_database(const char *path)
{
    struct stat status;
    uint8_t start[sizeof HEADER_MAGIC];
    sqlite3 *db = NULL;
    char *real_path = realpath(path, NULL);
    bool is_file = real_path && stat(real_path, &status) == 0 && S_ISREG(status.st_mode);
    int result = is_file ? SQLITE_CANTOPEN : SQLITE_ERROR;
    if (is_file && status.st_size % PAGE_SIZE_MIN == 0)
        result = sqlite3_open_v2(real_path, &db, SQLITE_OPEN_READONLY, NULL);
    bool is_database = result == SQLITE_OK
                           ? read_start(db, start, sizeof start)
                           : result == SQLITE_CANTOPEN && starts_as_database(real_path);
    sqlite3_close(db);
    free(real_path);
    return is_database;
}
