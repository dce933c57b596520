/*
 * This file creates a card file. The new file is written under a temporary name, and gets its own
 * name only when it is whole.
 */
#include "fs/store.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apdu/error.h"
#include "fs/lock.h"
#include "fs/schema.h"
#include "fs/store_mark.h"

static bool fail_exists(struct vusim_error *error)
{
    return FAIL(error, "the file exists; 'vusim create --force' replaces it");
}

static bool fail_to_write(const char *reason, struct vusim_error *error)
{
    return FAIL(error, "cannot write there: %s; check the folder, its permissions and free space",
                reason);
}

static bool succeeded(int result, struct vusim_error *error)
{
    if (result == SQLITE_NOMEM)
        return FAIL_NO_MEMORY(error);
    return result == SQLITE_OK || fail_to_write(sqlite3_errstr(result), error);
}

static int write_rows(sqlite3 *db, const struct fs *fs)
{
    struct row_writer writer = {0};
    int result = row_writer_open(&writer, db);
    for (size_t i = 0; result == SQLITE_OK && i < fs->files.count; i++)
        result = row_write_file(&writer, fs->files.items[i]);
    for (const struct object *o = fs->objects; result == SQLITE_OK && o; o = o->next)
        result = row_write_object(&writer, o);
    row_writer_close(&writer);
    return result;
}

static bool write_database(const struct fs *fs, const char *path, struct vusim_error *error)
{
    sqlite3 *db;
    int result = sqlite3_open_v2(path, &db, SQLITE_OPEN_READWRITE, NULL);
    if (result == SQLITE_OK)
        result = sqlite3_exec(db, "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN",
                              NULL, NULL, NULL);
    if (result == SQLITE_OK)
        result = schema_create(db, fs);
    if (result == SQLITE_OK)
        result = write_rows(db, fs);
    if (result == SQLITE_OK)
        result = sqlite3_exec(db, "COMMIT; PRAGMA journal_mode = WAL", NULL, NULL, NULL);
    sqlite3_close(db);
    return succeeded(result, error);
}

static bool give_name(const char *temporary, const char *path, bool replace,
                      struct vusim_error *error)
{
    if (renameat2(AT_FDCWD, temporary, AT_FDCWD, path, replace ? 0 : RENAME_NOREPLACE) == 0)
        return true;
    if (errno == EINVAL && link(temporary, path) == 0) { /* a file system without NOREPLACE */
        unlink(temporary);
        return true;
    }
    return errno == EEXIST ? fail_exists(error) : fail_to_write(strerror(errno), error);
}

static bool sync_folder_of(const char *path, struct vusim_error *error)
{
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    int folder = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return true; /* it may be written but not read; the name is durable at the next sync */
    bool synced = fsync(folder) == 0 || errno == EINVAL || fail_to_write(strerror(errno), error);
    close(folder);
    return synced;
}

/* What SQLite cannot read is no card, and has nothing to lose. */
static bool move_log_into_file(const char *real_path, int log, struct vusim_error *error)
{
    sqlite3 *db;
    int result = sqlite3_open_v2(real_path, &db, SQLITE_OPEN_READWRITE, NULL);
    bool is_own = result == SQLITE_OK && !log_is_foreign(log, db);
    if (is_own)
        result = mark_prepare_checkpoint(db, log);
    if (is_own && result == SQLITE_OK)
        result = sqlite3_exec(db, "PRAGMA user_version", NULL, NULL, NULL); /* opens the log */
    if (is_own && result == SQLITE_OK)
        result = sqlite3_wal_checkpoint_v2(db, "main", SQLITE_CHECKPOINT_FULL, NULL, NULL);
    sqlite3_close(db);
    return (result != SQLITE_IOERR && result != SQLITE_FULL && result != SQLITE_NOMEM) ||
           succeeded(result, error);
}

/* The old card stays whole until the new one has its name, and no power cut brings its log back
 * to be applied to the new one. */
static bool retire_log(const char *path, bool exists, int log, struct vusim_error *error)
{
    bool has_log = log >= 0;
    if (has_log &&
        ((exists && !move_log_into_file(path, log, error)) || !lock_remove_log(path, error)))
        return false;
    return !(exists || has_log) || sync_folder_of(path, error);
}

/* `log` is -1 if there is none. */
static bool create(const struct fs *fs, const char *path, bool replace, int log,
                   struct vusim_error *error)
{
    struct stat status;
    bool exists = lstat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode))
        return FAIL(error, "it exists and is not a regular file; choose another name");
    if (exists && !replace)
        return fail_exists(error);

    /* The name is hidden, so that neither a folder's fleet nor a shell's * finds what a kill
     * leaves. With "./", SQLite takes no name for a URI. */
    char temporary[PATH_MAX];
    const char *slash = strrchr(path, '/');
    if (snprintf(temporary, sizeof temporary, "%s%.*s.vusim-XXXXXX", path[0] == '/' ? "" : "./",
                 slash ? (int)(slash + 1 - path) : 0, path) >= PATH_MAX)
        return fail_to_write(strerror(ENAMETOOLONG), error);
    int fd = mkostemp(temporary, O_CLOEXEC); /* with mode 0600 */
    if (fd < 0)
        return fail_to_write(strerror(errno), error);

    bool written = write_database(fs, temporary, error) &&
                   (fsync(fd) == 0 || fail_to_write(strerror(errno), error));
    close(fd);
    if (written && retire_log(path, exists, log, error) &&
        give_name(temporary, path, replace, error))
        return sync_folder_of(temporary, error);
    unlink(temporary);
    return false;
}

bool store_create(const struct fs *fs, const char *path, bool replace, struct vusim_error *error)
{
    if (path[0] == '\0')
        return FAIL(error, "the card file needs a name");
    char *real_path = realpath(path, NULL); /* a symbolic link stands for its target */
    if (real_path)
        path = real_path;
    int lock;
    bool created = lock_take(path, &lock, error) && create(fs, path, replace, lock, error);
    if (lock >= 0)
        close(lock);
    free(real_path);
    return created;
}
