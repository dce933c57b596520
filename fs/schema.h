/*
 * This module defines the tables of a card file, and converts files and objects to and from their
 * rows. The functions that return int return an SQLite result code.
 */
#ifndef FS_SCHEMA_H
#define FS_SCHEMA_H

#include <sqlite3.h>

#include "fs/fs.h"

#define SCHEMA_APPLICATION_ID 0x5653494D /* "VSIM" */
#define SCHEMA_VERSION 1

/* Every SQLite database starts with a header, and that starts with this text and a NUL. */
#define HEADER_MAGIC "SQLite format 3"
enum {
    HEADER_MARK = 48, /* SQLite's "suggested cache size"; see store_mark.h */
    HEADER_VERSION = 60,
    HEADER_APPLICATION_ID = 68,
    HEADER_LENGTH = 100,
};

/* Returns whether this is the header of a card file, and not of another program's database. */
bool schema_is_card_header(const uint8_t header[HEADER_LENGTH]);

int schema_create(sqlite3 *db, const struct fs *fs);

/* Loads all rows into an empty `fs`. If the result is SQLITE_CORRUPT, `error` has the reason. */
int schema_load(sqlite3 *db, struct fs *fs, struct vusim_error *error);

struct row_writer {
    sqlite3_stmt *file, *removal, *object;
};

int row_writer_open(struct row_writer *writer, sqlite3 *db);
/* Writes the file's row, or deletes the row if the file is detached. */
int row_write_file(const struct row_writer *writer, const vusim_file *file);
int row_write_object(const struct row_writer *writer, const struct object *object);
void row_writer_close(struct row_writer *writer);

/* Runs a statement that returns no rows, and readies it for the next time. */
int statement_run(sqlite3_stmt *statement);

#endif
