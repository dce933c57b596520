/*
 * This module reads subscriber files that have no ordinary header row: srsRAN's, pySim-prog's and
 * card vendors'.
 */
#ifndef PERSO_SUBSCRIBER_LAYOUTS_H
#define PERSO_SUBSCRIBER_LAYOUTS_H

#include "perso/import/subscriber_columns.h"

/* Returns the header that a row of srsRAN or of pySim-prog --write-csv implies, or else NULL. */
const char *implied_header(const struct csv_row *row);

/* Refuses a row that has an SQN where the first row has a QCI, or the other way round. */
bool srsran_check_row(const struct subscribers *table, const struct csv_row *row,
                      struct vusim_error *error);
/* Returns whether the file is srsRAN Project's, to whose rows people add cells such as an APN. */
bool srsran_takes_further_cells(const struct subscribers *table);

/*
 * Takes the header from a line such as "var_Out: ICCID/IMSI/KI" within the first `head_size` bytes.
 * Returns false if there is no such line.
 */
bool vendor_find_header(struct subscribers *table, bytes_t text, size_t head_size);
/* Returns the index of the column Ser_Nb, as some vendors call the ICCID, or NO_CELL. */
size_t vendor_serial_number_cell(const struct subscribers *table);
/* Returns whether a row below the header is a banner, or part of the head of an appended file. */
bool vendor_skips(struct subscribers *table, const struct csv_row *row);

#endif
