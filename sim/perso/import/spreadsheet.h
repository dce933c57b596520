/*
 * This module detects the damage that a spreadsheet does to digits that it takes for a number. Its
 * messages never repeat the digits.
 */
#ifndef PERSO_SPREADSHEET_H
#define PERSO_SPREADSHEET_H

#include "apdu/bytes.h"

/*
 * Refuses a number with fewer than `length` digits, as it has lost leading zeros. Other text
 * passes.
 */
bool check_zeros_kept(const char *text, size_t length, struct vusim_error *error);

/* Refuses a long number that has only zeros after the 15 digits which a spreadsheet keeps. */
bool check_not_rounded(const char *text, struct vusim_error *error);

/*
 * Returns whether a cell is what a failed formula leaves, such as #N/A or #WERT!, in any language.
 */
bool is_error_value(const char *text);
/* Returns whether a cell is the #### that stands for a number too wide for its column. */
bool is_overflow_mark(const char *text);
/* Refuses a cell that is an error value or an overflow mark. */
bool check_no_error_value(const char *text, struct vusim_error *error);

#endif
