/* The offsets are those of https://sqlite.org/fileformat2.html, §1.3. */
#include "fs/store_mark.h"

#include <endian.h>
#include <stdio.h>

#include "fs/wal.h"

enum {
    MARK_SIZE = 4,
    MARK_BITS = 0x7FFFFFFE,
    DIGEST_BLOCK_WORDS = 2048,

    HEADER_CHANGE_COUNTER = 24,
    HEADER_PAGE_COUNT = 28,
    HEADER_SCHEMA_COOKIE = 40,
    HEADER_VALID_FOR = 92, /* Only a copy of the counter and SQLite's version follow. */
};

sqlite3_file *database_file(sqlite3 *db)
{
    sqlite3_file *file = NULL;
    sqlite3_file_control(db, "main", SQLITE_FCNTL_FILE_POINTER, &file);
    return file && file->pMethods ? file : NULL;
}

int64_t size_of_file(sqlite3 *db)
{
    sqlite3_int64 size;
    sqlite3_file *file = database_file(db);
    return file->pMethods->xFileSize(file, &size) == SQLITE_OK ? size : -1;
}

/* This is FNV-1a on little-endian words, with a shift that lets their high bits reach the low ones.
 */
uint64_t digest_of_file(sqlite3 *db)
{
    const uint64_t prime = 0x100000001B3;
    int64_t size = size_of_file(db);
    uint64_t digest = (uint64_t)size, block[DIGEST_BLOCK_WORDS] = {0};
    sqlite3_file *file = database_file(db);
    for (int64_t offset = 0; offset < size; offset += (int64_t)sizeof block) {
        file->pMethods->xRead(file, block, sizeof block, offset); /* zeros beyond the end */
        if (offset == 0)
            memset((uint8_t *)block + HEADER_MARK, 0, MARK_SIZE);
        for (size_t i = 0; i < COUNT_OF(block); i++)
            digest = (digest ^ digest >> 32 ^ le64toh(block[i])) * prime;
    }
    return digest;
}

uint32_t mark_with_digest(uint32_t mark, uint64_t digest)
{
    return (mark ^ (uint32_t)(digest >> 32)) & MARK_BITS;
}

uint32_t mark_new(void)
{
    uint32_t mark = 0;
    while (marks_match(mark, 0))
        sqlite3_randomness(sizeof mark, &mark);
    return mark & MARK_BITS;
}

bool marks_match(uint32_t a, uint32_t b)
{
    return (a & MARK_BITS) == (b & MARK_BITS);
}

uint32_t mark_of_file(sqlite3 *db)
{
    uint8_t bytes[MARK_SIZE];
    sqlite3_file *file = database_file(db);
    return file->pMethods->xRead(file, bytes, sizeof bytes, HEADER_MARK) == SQLITE_OK
               ? sqlite_number_at(bytes)
               : 0;
}

int mark_write_to_file(sqlite3 *db, uint32_t mark)
{
    uint8_t bytes[MARK_SIZE];
    number_to_bytes(mark, bytes, sizeof bytes);
    sqlite3_file *file = database_file(db);
    int result = file->pMethods->xWrite(file, bytes, sizeof bytes, HEADER_MARK);
    return result == SQLITE_OK ? file->pMethods->xSync(file, SQLITE_SYNC_NORMAL) : result;
}

int mark_write_to_log(sqlite3 *db, uint32_t mark)
{
    char sql[sizeof "PRAGMA default_cache_size = 4294967295"];
    snprintf(sql, sizeof sql, "PRAGMA default_cache_size = %u", (unsigned)(mark & MARK_BITS));
    return sqlite3_exec(db, sql, NULL, NULL, NULL);
}

/* Whether `logged` is what a writer that knows no marks, such as vusim 0.1.0, makes of the header
 * `own` when the file grows or frees a page. */
static bool is_successor(const uint8_t *logged, const uint8_t *own)
{
    return sqlite_number_at(logged + HEADER_CHANGE_COUNTER) -
                   sqlite_number_at(own + HEADER_CHANGE_COUNTER) <=
               1 &&
           sqlite_number_at(logged + HEADER_PAGE_COUNT) >=
               sqlite_number_at(own + HEADER_PAGE_COUNT) &&
           sqlite_number_at(logged + HEADER_SCHEMA_COOKIE) >=
               sqlite_number_at(own + HEADER_SCHEMA_COOKIE) &&
           memcmp(logged + HEADER_PAGE_COUNT, own + HEADER_PAGE_COUNT,
                  HEADER_VALID_FOR - HEADER_PAGE_COUNT) != 0;
}

/* A checkpoint copies the whole header to the file. SQLite's .backup and VACUUM INTO copy the mark
 * too, but they count their changes anew. */
static bool shares_mark(const uint8_t *logged, const uint8_t *own, bool is_first)
{
    uint32_t mark = sqlite_number_at(own + HEADER_MARK);
    return marks_match(sqlite_number_at(logged + HEADER_MARK), mark) &&
           (mark == 0 || (mark & MARK_AWAITS_LOG) || memcmp(logged, own, HEADER_LENGTH) == 0 ||
            (is_first && is_successor(logged, own)));
}

bool log_has_mark(int log, uint32_t mark)
{
    uint8_t logged[HEADER_LENGTH];
    for (uint32_t frame = 0; wal_next_header(log, &frame, logged);)
        if (marks_match(sqlite_number_at(logged + HEADER_MARK), mark))
            return true;
    return false;
}

/* Each byte is that of `a` or that of `b`, as a failed write of the one over the other leaves it.
 */
static bool is_mixture(uint32_t mark, uint32_t a, uint32_t b)
{
    for (uint32_t byte = UINT8_MAX; byte; byte <<= 8)
        if ((mark ^ a) & byte && (mark ^ b) & byte)
            return false;
    return true;
}

/* A log has several marks if a reader kept it from starting anew, and any of them may suit. The
 * file's mark is read last, as it tells of a checkpoint that has spoilt the digest meanwhile. */
bool log_is_awaited(int log, sqlite3 *db, uint32_t *mark)
{
    uint8_t logged[HEADER_LENGTH];
    if (!(mark_of_file(db) & MARK_AWAITS_LOG))
        return false;
    uint64_t digest = digest_of_file(db);
    uint32_t own = mark_of_file(db);
    for (uint32_t frame = 0; wal_next_header(log, &frame, logged);) {
        *mark = sqlite_number_at(logged + HEADER_MARK) & MARK_BITS;
        if (is_mixture(own, mark_with_digest(*mark, digest) | MARK_AWAITS_LOG,
                       *mark | MARK_AWAITS_LOG))
            return true;
    }
    return false;
}

bool log_is_foreign(int log, sqlite3 *db)
{
    uint8_t logged[HEADER_LENGTH], own[HEADER_LENGTH] = {0};
    uint32_t frame = 0;
    if (!wal_next_header(log, &frame, logged) || log_is_awaited(log, db, &(uint32_t){0}))
        return false;
    sqlite3_file *file = database_file(db);
    file->pMethods->xRead(file, own, sizeof own, 0);
    bool suits = shares_mark(logged, own, true);
    while (!suits && wal_next_header(log, &frame, logged))
        suits = shares_mark(logged, own, false);
    return !suits;
}

int mark_prepare_checkpoint(sqlite3 *db, int log)
{
    uint32_t mark;
    return log_is_awaited(log, db, &mark) ? mark_write_to_file(db, mark | MARK_AWAITS_LOG)
                                          : SQLITE_OK;
}
