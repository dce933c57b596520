/* Every row of a subscriber file, or every UE of a configuration, where an import picks one. */
#ifndef PERSO_IMPORT_ALL_ROWS_H
#define PERSO_IMPORT_ALL_ROWS_H

#include "perso/profile/profile.h"

struct subscriber_row {
    const struct document *document;
    size_t line;
    const char *name;   /* its IMSI, or else its ICCID */
    const char *column; /* which of these */
};

/* A visitor's message gets the file and the line put before it. */
typedef bool row_visitor(void *context, const struct subscriber_row *row,
                         struct vusim_error *error);

/* Whether a file is there that is a subscriber file or the configuration of a UE */
bool all_rows_recognises(const char *path);

/* `owner` keeps the rows' documents, and gets each note once. A cell need not be valid if one of
 * the `assignments` replaces its setting. */
bool all_rows_read(struct profile *owner, const char *path, const char *const *assignments,
                   row_visitor *visit, void *context, struct vusim_error *error);

#endif
