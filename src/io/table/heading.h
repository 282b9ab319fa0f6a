/* What stands above the data of a table: titles, comments and a header. */
#ifndef XGNN_IO_TABLE_HEADING_H
#define XGNN_IO_TABLE_HEADING_H

#include "ad/support/error.h"
#include "io/table/header.h"

typedef struct {
    const char *text; /* NULL past the last */
    size_t number;
} xgi_table_line;

/* The line after a row that was split from this one, or for NULL the next line. */
xgi_table_line xgi_line_after(xgi_table_line line, const xgi_table_row *row);

/* The line without the mark of a comment, for a message. */
xgi_cell_text xgi_show_line(xgi_table_line line);

typedef struct {
    xgi_table_line first; /* where the data start */
    xgi_table_shape shape;
    xgi_layout layout;
    bool named;             /* whether a header gave the layout */
    xgi_table_line unclear; /* a line above the data, if the columns had to be taken in order in spite of it */
} xgi_table_plan;

/* Wanted names that are all whole numbers count the columns from 1. */
bool xgi_read_heading(xgi_error *error, const char *text, xgi_wanted wanted, xgi_table_plan *plan);

/* Whether the line is a header that has the wanted names over other columns than the plan's. */
bool xgi_moves_columns(xgi_table_line line, xgi_wanted wanted, const xgi_table_plan *plan);

#endif
