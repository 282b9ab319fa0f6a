/* The cells of one row of a table, as people and spreadsheets write them. */
#ifndef XGNN_IO_FILES_CELLS_H
#define XGNN_IO_FILES_CELLS_H

#include <stdbool.h>
#include <stddef.h>

#define XGI_MAX_COLUMNS 256

/* Trimmed, and without its quotes. */
typedef struct {
    const char *start;
    size_t length;
} xgi_table_cell;

typedef struct {
    size_t count; /* without the empty cells at its end; XGI_MAX_COLUMNS + 1 if there are too many */
    xgi_table_cell cells[XGI_MAX_COLUMNS];
} xgi_row;

/* ';' or '\t' if the line has one between cells, else ',' if it has that, else ' '. */
char xgi_row_separator(const char *line);

/* The text after the '#' if the line is a comment, else NULL. */
const char *xgi_row_comment(const char *line);

/* Splits a line that ends in '\n' or 0. The separator ' ' is any run of blanks. Brackets round the line are dropped,
 * and a comment has no cells. */
void xgi_split_row(const char *line, char separator, xgi_row *row);

typedef struct {
    double value;
    char mark;    /* the decimal mark: '.', ',' or 0 */
    bool grouped; /* whether the mark might separate thousands instead, as in 1,234 */
} xgi_cell_number;

/* Whether the cell is a finite decimal number, with either mark. Needs the C locale. */
bool xgi_read_cell(xgi_table_cell cell, xgi_cell_number *number);

#endif
