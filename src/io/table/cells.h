/* The cells of one row of a table, as people and spreadsheets write them. */
#ifndef XGNN_IO_TABLE_CELLS_H
#define XGNN_IO_TABLE_CELLS_H

#include <stdbool.h>
#include <stddef.h>

#define XGI_MAX_COLUMNS 256

/* Trimmed, and without its quotes. */
typedef struct {
    const char *start;
    size_t length;
    bool quoted;
} xgi_table_cell;

typedef struct {
    size_t count;    /* without the empty cells at its end, and at most XGI_MAX_COLUMNS */
    bool overflows;  /* whether it has more */
    const char *end; /* its final '\n' or 0 */
    xgi_table_cell cells[XGI_MAX_COLUMNS];
} xgi_table_row;

/* The first of ';', '\t', ',' and '|' that the row has between cells, or else ' '. */
char xgi_row_separator(const char *line);

/* The text after the mark if the line opens with '#', '%', '!' or "//", else NULL. */
const char *xgi_row_comment(const char *line);

/* Splits the row that starts at `line`. The separator ' ' is any run of blanks. None counts within quotes, which may
 * also hold line breaks, or within brackets. Brackets round the whole row are dropped. */
void xgi_split_row(const char *line, char separator, xgi_table_row *row);

/* An empty cell past the row's end. */
xgi_table_cell xgi_cell_at(const xgi_table_row *row, size_t column);

/* Whether the cell is one of the words, in any case. Those are in lower case, with a space after each. */
bool xgi_cell_is_among(xgi_table_cell cell, const char *words);

/* The start of the cell, for a message. */
typedef struct {
    char text[48];
} xgi_cell_text;
xgi_cell_text xgi_show_cell(xgi_table_cell cell);

typedef struct {
    double value;
    char mark;    /* the decimal mark: '.', ',' or 0 */
    bool grouped; /* whether the mark might separate thousands instead, as in 1,234 */
} xgi_cell_number;

/* Whether the cell is a finite decimal number, with either mark. `number` may be NULL. Needs the C locale. */
bool xgi_read_cell(xgi_table_cell cell, xgi_cell_number *number);

/* Such as "1,234.5" or "1 234": a group of three digits, and nothing but digits and marks. */
bool xgi_has_thousands(xgi_table_cell cell);

size_t xgi_count_numbers(const xgi_table_row *row);

#endif
