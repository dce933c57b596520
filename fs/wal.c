#include "fs/wal.h"

#include <endian.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    LOG_BYTE_ORDER = 3, /* The lowest bit is set if checksums read big-endian words. */
    LOG_PAGE_SIZE = 8,
    LOG_SALT = 16,
    LOG_CHECKSUM = 24,
    LOG_HEADER_LENGTH = 32,

    FRAME_PAGE_NUMBER = 0,
    FRAME_SALT = 8,
    FRAME_HEADER_LENGTH = 24,

    INDEX_FRAMES = 16,
    INDEX_CHECKSUM = 24,
    INDEX_SALT = 32,
    INDEX_BACKFILL_ATTEMPTED = 128,
    INDEX_REGION_SIZE = 32768,

    SALT_SIZE = 8,
    PAGE_SIZE_MAX = 65536,
};

struct log_header {
    uint8_t bytes[LOG_HEADER_LENGTH];
    size_t frame_length;
};

static bool read_header(int log, struct log_header *header)
{
    if (pread(log, header->bytes, sizeof header->bytes, 0) != sizeof header->bytes)
        return false;
    uint32_t page_size = sqlite_number_at(header->bytes + LOG_PAGE_SIZE);
    header->frame_length = FRAME_HEADER_LENGTH + (size_t)page_size;
    return page_size <= PAGE_SIZE_MAX;
}

static off_t frame_offset(const struct log_header *header, uint32_t frame)
{
    return LOG_HEADER_LENGTH + (off_t)frame * (off_t)header->frame_length;
}

/* Reads the start of a frame. One with another salt is left over from an earlier log. */
static bool read_frame(int log, const struct log_header *header, uint32_t frame, uint8_t *bytes,
                       size_t len)
{
    return pread(log, bytes, len, frame_offset(header, frame)) == (ssize_t)len &&
           memcmp(bytes + FRAME_SALT, header->bytes + LOG_SALT, SALT_SIZE) == 0;
}

struct wal_index wal_index_of(sqlite3_file *file)
{
    struct wal_index index = {0};
    volatile void *region = NULL;
    if (file->pMethods->xShmMap(file, 0, INDEX_REGION_SIZE, false, &region) != SQLITE_OK || !region)
        return index;
    const uint8_t *bytes = (const uint8_t *)region;
    memcpy(&index.frames, bytes + INDEX_FRAMES, sizeof index.frames);
    memcpy(&index.checkpointed, bytes + INDEX_BACKFILL_ATTEMPTED, sizeof index.checkpointed);
    memcpy(index.checksum, bytes + INDEX_CHECKSUM, sizeof index.checksum);
    memcpy(index.salt, bytes + INDEX_SALT, sizeof index.salt);
    return index;
}

bool wal_fits_index(int log, const struct wal_index *index)
{
    struct log_header header;
    struct stat status;
    return index->frames == 0 ||
           (read_header(log, &header) &&
            memcmp(header.bytes + LOG_SALT, index->salt, SALT_SIZE) == 0 &&
            fstat(log, &status) == 0 && status.st_size >= frame_offset(&header, index->frames));
}

static void checksum_add(const struct log_header *header, bytes_t bytes, uint32_t sum[2])
{
    bool is_big_endian = header->bytes[LOG_BYTE_ORDER] & 1;
    uint32_t words[2], first = sum[0], second = sum[1];
    for (size_t i = 0; i + sizeof words <= bytes.len; i += sizeof words) {
        memcpy(words, bytes.data + i, sizeof words);
        first += (is_big_endian ? be32toh(words[0]) : le32toh(words[0])) + second;
        second += (is_big_endian ? be32toh(words[1]) : le32toh(words[1])) + first;
    }
    sum[0] = first;
    sum[1] = second;
}

bool wal_matches_index(int log, const struct wal_index *index)
{
    struct log_header header;
    if (index->frames == 0)
        return true;
    if (!wal_fits_index(log, index) || !read_header(log, &header))
        return false;
    uint8_t bytes[FRAME_HEADER_LENGTH + PAGE_SIZE_MAX];
    bytes_t page = {bytes + FRAME_HEADER_LENGTH, header.frame_length - FRAME_HEADER_LENGTH};
    uint32_t sum[2] = {0};
    checksum_add(&header, (bytes_t){header.bytes, LOG_CHECKSUM}, sum);
    for (uint32_t frame = 0; frame < index->frames; frame++) {
        if (!read_frame(log, &header, frame, bytes, header.frame_length))
            return false;
        checksum_add(&header, (bytes_t){bytes, FRAME_SALT}, sum);
        checksum_add(&header, page, sum);
    }
    return memcmp(sum, index->checksum, sizeof sum) == 0;
}

/* A page that a power cut has torn does not count. */
bool wal_next_header(int log, uint32_t *frame, uint8_t header[HEADER_LENGTH])
{
    struct log_header log_header;
    uint8_t bytes[FRAME_HEADER_LENGTH + HEADER_LENGTH];
    if (!read_header(log, &log_header))
        return false;
    while (read_frame(log, &log_header, (*frame)++, bytes, sizeof bytes)) {
        memcpy(header, bytes + FRAME_HEADER_LENGTH, HEADER_LENGTH);
        if (sqlite_number_at(bytes + FRAME_PAGE_NUMBER) == 1 && schema_is_card_header(header))
            return true;
    }
    return false;
}
