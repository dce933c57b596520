/* The offsets are those of https://sqlite.org/fileformat2.html, §1.3 and §4.1. */
#include "fs/store_mark.h"

#include <stdio.h>
#include <unistd.h>

#include "fs/schema.h"

enum {
    MARK_SIZE = 4,
    MARK_BITS = 0x7FFFFFFE,

    LOG_PAGE_SIZE = 8,
    LOG_SALT = 16,
    LOG_HEADER_LENGTH = 32,
    FRAME_PAGE_NUMBER = 0,
    FRAME_SALT = 8,
    FRAME_HEADER_LENGTH = 24,
    SALT_SIZE = 8,
};

static uint32_t number_at(const uint8_t *bytes)
{
    return (uint32_t)bytes_to_number((bytes_t){bytes, sizeof(uint32_t)});
}

sqlite3_file *database_file(sqlite3 *db)
{
    sqlite3_file *file = NULL;
    sqlite3_file_control(db, "main", SQLITE_FCNTL_FILE_POINTER, &file);
    return file && file->pMethods ? file : NULL;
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
               ? number_at(bytes)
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

/* A log has several marks if a reader kept it from starting anew, and it then suits a file with any
 * of them. A page that a power cut has torn does not count. */
bool log_is_foreign(int log, uint32_t mark)
{
    uint8_t header[LOG_HEADER_LENGTH], frame[FRAME_HEADER_LENGTH + HEADER_LENGTH];
    const uint8_t *page = frame + FRAME_HEADER_LENGTH;
    if (pread(log, header, sizeof header, 0) != sizeof header)
        return false;
    off_t frame_length = FRAME_HEADER_LENGTH + (off_t)number_at(header + LOG_PAGE_SIZE);

    bool has_other_mark = false;
    for (off_t offset = sizeof header;
         pread(log, frame, sizeof frame, offset) == sizeof frame &&
         memcmp(frame + FRAME_SALT, header + LOG_SALT, SALT_SIZE) == 0;
         offset += frame_length) {
        if (number_at(frame + FRAME_PAGE_NUMBER) != 1 || !schema_is_card_header(page))
            continue;
        if (marks_match(number_at(page + HEADER_MARK), mark))
            return false;
        has_other_mark = true;
    }
    return has_other_mark;
}
