/* What a spreadsheet does to digits that it takes for a number. Messages never repeat digits. */
#ifndef PERSO_SPREADSHEET_H
#define PERSO_SPREADSHEET_H

#include "apdu/bytes.h"

/* Refuses digits that are fewer than `length`. Other text passes. */
bool check_zeros_kept(const char *text, size_t length, struct vusim_error *error);

/* Refuses a long number that has only zeros after the 15 digits which a spreadsheet keeps. */
bool check_not_rounded(const char *text, struct vusim_error *error);

/* Whether a cell is what a formula leaves when it fails, such as #N/A or #WERT!, in any language */
bool is_error_value(const char *text);
/* Whether a cell is the #### that stands for a number too wide for its column */
bool is_overflow_mark(const char *text);
/* Refuses both. */
bool check_no_error_value(const char *text, struct vusim_error *error);

#endif
