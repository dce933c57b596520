/* Rows and cells of CSV (RFC 4180), as spreadsheets and people write it. Nothing is allocated. */
#ifndef PERSO_CSV_ROWS_H
#define PERSO_CSV_ROWS_H

#include "apdu/bytes.h"

enum {
    CSV_CELLS_MAX = 256,
    CSV_TEXT_SIZE = 256,
};

struct csv {
    bytes_t rest;   /* with LF line ends */
    char separator; /* a space stands for any run of spaces and tabs */
    size_t lines_read;
};

struct csv_row {
    size_t line; /* on which it starts */
    bytes_t whole;
    bool is_comment;
    size_t count; /* of its cells; only the first CSV_CELLS_MAX are kept */
    size_t filled_count;
    size_t width;                 /* up to the last cell that is filled */
    bytes_t cells[CSV_CELLS_MAX]; /* with their quotes */
};

/* The next row that is not blank; false at the end. A quote that is not closed as RFC 4180 asks
 * is an ordinary character, so that it spoils only its own cell. */
bool csv_next(struct csv *csv, struct csv_row *row);

/* A cell without its quotes, its padding, and the =" " or ' that keeps it text in a spreadsheet.
 * Empty if the row has no such cell. One that is too long ends with "...". Returns `text`. */
char *csv_text(const struct csv_row *row, size_t index, char text[CSV_TEXT_SIZE]);

/* Whether a cell is one of two words, in any letter case */
bool csv_cell_is_either(const struct csv_row *row, size_t index, const char *a, const char *b);

#endif
