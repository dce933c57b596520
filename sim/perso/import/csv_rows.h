/*
 * This module splits CSV (RFC 4180) into rows and cells, as spreadsheets and people write it. It
 * allocates nothing: the rows point into the caller's text.
 */
#ifndef PERSO_CSV_ROWS_H
#define PERSO_CSV_ROWS_H

#include "apdu/bytes.h"

enum {
    CSV_CELLS_MAX = 256,
    CSV_TEXT_SIZE = 256,
};

struct csv {
    bytes_t rest;   /* The text still to read, with LF line ends */
    char separator; /* A space stands for any run of spaces and tabs. */
    size_t lines_read;
};

struct csv_row {
    size_t line; /* The line on which the row starts */
    bytes_t whole;
    bool is_comment;
    size_t count; /* The number of cells, of which only the first CSV_CELLS_MAX are kept */
    size_t filled_count;
    size_t width;                 /* The number of cells up to the last one that is filled */
    bytes_t cells[CSV_CELLS_MAX]; /* The cells still have their quotes. */
};

/*
 * Reads the next row that is not blank, and returns false at the end. A quote that is not closed as
 * RFC 4180 asks counts as an ordinary character, so that it spoils only its own cell.
 */
bool csv_next(struct csv *csv, struct csv_row *row);

/*
 * Copies a cell into `text`, and returns that. The copy is without quotes, padding, and the =" " or
 * ' that keeps a cell text in a spreadsheet. It is empty if the row has no such cell, and ends with
 * "..." if the cell is too long.
 */
char *csv_text(const struct csv_row *row, size_t index, char text[CSV_TEXT_SIZE]);

/* Returns whether a cell is one of two words, in any letter case. */
bool csv_cell_is_either(const struct csv_row *row, size_t index, const char *a, const char *b);

#endif
