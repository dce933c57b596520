/*
 * This module reads SQLite's write-ahead log, and the index of it that SQLite keeps in the -shm
 * file. The formats are those of https://sqlite.org/fileformat2.html §4 and
 * https://sqlite.org/walformat.html.
 */
#ifndef FS_WAL_H
#define FS_WAL_H

#include <sqlite3.h>
#include <stdbool.h>
#include <stdint.h>

#include "apdu/bytes.h"
#include "fs/schema.h"

/* The index says what SQLite takes the log to hold. SQLite never checks it against the log. */
struct wal_index {
    uint32_t frames;
    uint32_t checkpointed; /* How many of the frames a checkpoint has set out to move */
    uint32_t checksum[2];  /* The checksum of the last frame */
    uint8_t salt[8];       /* It changes whenever the log starts anew. */
};

/* Returns the index for the database `file`. It has no frames if SQLite keeps no index. */
struct wal_index wal_index_of(sqlite3_file *file);

/* Returns whether the log that is open as `log` has the index's salt, and room for its frames. */
bool wal_fits_index(int log, const struct wal_index *index);
/* Returns whether the log holds exactly the frames that the index describes. It reads them all. */
bool wal_matches_index(int log, const struct wal_index *index);

/* Finds the next copy of the card file's header in the log. `frame` counts from 0, and is left
 * after the one that was found. */
bool wal_next_header(int log, uint32_t *frame, uint8_t header[HEADER_LENGTH]);

/* Reads a number of four bytes, as the headers of a database and of its log have them. */
static inline uint32_t sqlite_number_at(const uint8_t *bytes)
{
    return (uint32_t)bytes_to_number((bytes_t){bytes, sizeof(uint32_t)});
}

#endif
