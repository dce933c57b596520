/*
 * This file notices that something has written over an open card file, or over its log. A file is
 * read whole only when its time has changed, and before a checkpoint, so commits stay fast.
 */
#include <sys/stat.h>

#include "fs/store_mark.h"
#include "fs/store_private.h"

static bool times_are_equal(struct timespec a, struct timespec b)
{
    return a.tv_sec == b.tv_sec && a.tv_nsec == b.tv_nsec;
}

static struct timespec time_of_log(const struct store *store)
{
    struct stat status;
    return fstat(store->lock, &status) == 0 ? status.st_ctim : (struct timespec){0};
}

static struct wal_index index_of(const struct store *store)
{
    return wal_index_of(database_file(store->db));
}

void store_remember_file(struct store *store)
{
    store->file.size = size_of_file(store->db);
    store->file.mark = mark_of_file(store->db);
    store->file.digest = digest_of_file(store->db);
    store->file.checkpointed = store->is_open ? index_of(store).checkpointed : 0;
}

void store_remember_log(struct store *store)
{
    store->log.index = index_of(store);
    store->log.changed = time_of_log(store);
}

/* Any program that has the card open through SQLite may move the log into the file. That clears the
 * lowest bit of the mark, unless a reader keeps the file's first page back. */
static bool is_checkpointed(const struct store *store, uint32_t mark)
{
    if (mark == store->file.mark && (mark & MARK_AWAITS_LOG)) {
        uint32_t checkpointed = index_of(store).checkpointed;
        return checkpointed != 0 && checkpointed != store->file.checkpointed;
    }
    return store->log.index.frames > 0 && !(mark & MARK_AWAITS_LOG) &&
           marks_match(mark, store->mark) && !log_is_foreign(store->lock, store->db);
}

bool store_file_is_overwritten(struct store *store, const struct stat *status)
{
    int64_t size = size_of_file(store->db);
    if (status && times_are_equal(status->st_ctim, store->file.changed) &&
        size == store->file.size && mark_of_file(store->db) == store->file.mark)
        return false;
    if (digest_of_file(store->db) != store->file.digest ||
        mark_of_file(store->db) != store->file.mark) {
        if (size < store->file.size || !is_checkpointed(store, mark_of_file(store->db)))
            return true;
        store_remember_file(store);
        store->needs_checkpoint = true;
    }
    if (status)
        store->file.changed = status->st_ctim;
    return false;
}

bool store_log_is_overwritten(struct store *store, bool reads_all)
{
    const struct wal_index *known = &store->log.index;
    struct wal_index index = index_of(store);
    /* The log and its index were both put back to an earlier state. */
    if (memcmp(index.salt, known->salt, sizeof index.salt) == 0 && index.frames < known->frames)
        return true;
    reads_all |= !times_are_equal(time_of_log(store), store->log.changed);
    if (reads_all ? wal_matches_index(store->lock, &index) : wal_fits_index(store->lock, &index))
        return false;
    /* Another program's checkpoint may have emptied the log just now. */
    return index_of(store).frames > 0;
}
