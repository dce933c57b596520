/* A CSV file of subscribers: which columns it has, and its rows one by one. */
#ifndef PERSO_SUBSCRIBER_TABLE_H
#define PERSO_SUBSCRIBER_TABLE_H

#include "perso/import/subscriber_columns.h"

/* Whether the text has a header of its own, or one that its rows imply */
bool subscribers_have_header(bytes_t text);
/* Whether the text has columns, whatever they hold */
bool subscribers_look_like_table(bytes_t text);
/* `text` must outlive the table. A failure is one of table->header.line. */
bool subscribers_open(struct subscribers *table, bytes_t text, struct vusim_error *error);
/* Skips comments, titles and the like; false at the end. */
bool subscribers_next(struct subscribers *table, struct csv_row *row);
/* Whether the cells of the latest row stand under their headers. */
bool subscribers_check_row(const struct subscribers *table, const struct csv_row *row,
                           struct vusim_error *error);

#endif
