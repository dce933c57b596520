/*
 * This module keeps the mark, a number that ties a write-ahead log to the card file for which the
 * log was written.
 *
 * SQLite finds a log by its name alone, and applies it to whichever file has the card's name by
 * then. So before a log is started, the file's header gets a new random number, and the log's first
 * transaction holds that number mixed with a digest of the file. Before a checkpoint changes the
 * file, the file gets the log's mark. docs/reference/card-file.md describes the format.
 */
#ifndef FS_STORE_MARK_H
#define FS_STORE_MARK_H

#include <sqlite3.h>
#include <stdbool.h>
#include <stdint.h>

/* This bit is set in the file and clear in the log's copy, so that any checkpoint clears it. A file
 * that has it lacks the changes that are in its log. */
enum {
    MARK_AWAITS_LOG = 1,
};

/* Returns the database file itself, without its log, or NULL if SQLite has not opened it. */
sqlite3_file *database_file(sqlite3 *db);

/* Returns the size of the database file in bytes, or -1 on failure. */
int64_t size_of_file(sqlite3 *db);
/* Returns a digest of the whole database file except its mark. */
uint64_t digest_of_file(sqlite3 *db);

/* Turns a file's random mark into the mark of its log, and that back into the file's. */
uint32_t mark_with_digest(uint32_t mark, uint64_t digest);
/*
 * Returns a random mark without MARK_AWAITS_LOG. The mark is never 0, which a file has until its
 * first change.
 */
uint32_t mark_new(void);
bool marks_match(uint32_t a, uint32_t b);

/* Returns the mark in the file's header, or 0 if the file is too short to have one. */
uint32_t mark_of_file(sqlite3 *db);

/*
 * These write the mark and return an SQLite result code. The first bypasses the log and syncs the
 * file, and the second writes as a part of the open transaction.
 */
int mark_write_to_file(sqlite3 *db, uint32_t mark);
int mark_write_to_log(sqlite3 *db, uint32_t mark);

/* Returns whether the log, which is open as the descriptor `log`, holds a header with this mark. */
bool log_has_mark(int log, uint32_t mark);
/*
 * Returns whether the file of `db` has MARK_AWAITS_LOG and `log` is the log that it awaits. If so,
 * `mark` is set to the log's mark.
 */
bool log_is_awaited(int log, sqlite3 *db, uint32_t *mark);
/*
 * Returns whether the log was written for another file than that of `db`. The result is false for a
 * log without a header page, such as most of those that vusim 0.1.0 wrote.
 */
bool log_is_foreign(int log, sqlite3 *db);

/*
 * Gives the file the mark of its log. Without that, a checkpoint would change the file's digest,
 * and the log would no longer be recognised as the file's. Returns an SQLite result code.
 */
int mark_prepare_checkpoint(sqlite3 *db, int log);

#endif
