/* This module opens a CSV file of subscribers, finds its columns, and gives its rows one by one. */
#ifndef PERSO_SUBSCRIBER_TABLE_H
#define PERSO_SUBSCRIBER_TABLE_H

#include "perso/import/subscriber_columns.h"

/* Returns whether the text has a header of its own, or one that its rows imply. */
bool subscribers_have_header(bytes_t text);
/* Returns whether the text has columns, whatever they hold. */
bool subscribers_look_like_table(bytes_t text);
/*
 * Finds the header and the columns. `text` must outlive the table. After a failure,
 * table->header.line is the line at fault.
 */
bool subscribers_open(struct subscribers *table, bytes_t text, struct vusim_error *error);
/*
 * Reads the next subscriber's row, skipping comments, titles and the like. Returns false at the
 * end.
 */
bool subscribers_next(struct subscribers *table, struct csv_row *row);
/* Checks that the cells of the row just read stand under their headings. */
bool subscribers_check_row(const struct subscribers *table, const struct csv_row *row,
                           struct vusim_error *error);

#endif
