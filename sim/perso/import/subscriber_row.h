/* This module turns one row of a subscriber file into a profile document. */
#ifndef PERSO_SUBSCRIBER_ROW_H
#define PERSO_SUBSCRIBER_ROW_H

#include "perso/import/import.h"
#include "perso/import/subscriber_table.h"

/* Fills import->document from a row that has passed subscribers_check_row. */
bool subscriber_import(const struct import *import, const struct subscribers *table,
                       const struct csv_row *row, struct vusim_error *error);

#endif
