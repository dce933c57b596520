/*
 * This module cleans the values of a subscriber file of the ways in which vendors and spreadsheets
 * write them.
 */
#ifndef PERSO_SUBSCRIBER_VALUE_H
#define PERSO_SUBSCRIBER_VALUE_H

#include "perso/import/subscriber_table.h"

/*
 * Gives a cell as its setting would be typed, or an empty text if the row has no such cell. It
 * fails for a value that a spreadsheet has spoilt, but fills `text` even then.
 */
bool subscriber_value(const struct subscribers *table, const struct csv_row *row,
                      enum column column, char text[CSV_TEXT_SIZE], struct vusim_error *error);

#endif
