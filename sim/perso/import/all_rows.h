/*
 * This module reads every row of a subscriber file, or every UE of a configuration, for a fleet. An
 * ordinary import picks only one.
 */
#ifndef PERSO_IMPORT_ALL_ROWS_H
#define PERSO_IMPORT_ALL_ROWS_H

#include "perso/profile/profile.h"

struct subscriber_row {
    const struct document *document;
    size_t line;
    const char *name;   /* The subscriber's IMSI, or else its ICCID */
    const char *column; /* "IMSI" or "ICCID", whichever `name` is */
};

/*
 * A visitor is called for each row. If it fails, the file and the line are put before its message.
 */
typedef bool row_visitor(void *context, const struct subscriber_row *row,
                         struct vusim_error *error);

/* Returns whether `path` is a subscriber file or the configuration of a UE. */
bool all_rows_recognises(const char *path);

/*
 * Makes a document of each row, and visits it. `owner` owns those documents, and gets each note
 * once. A cell need not be valid if one of the `assignments` replaces its setting.
 */
bool all_rows_read(struct profile *owner, const char *path, const char *const *assignments,
                   row_visitor *visit, void *context, struct vusim_error *error);

#endif
