/* Which columns of a table a line of names stands for. */
#ifndef XGNN_IO_TABLE_HEADER_H
#define XGNN_IO_TABLE_HEADER_H

#include "io/table/cells.h"

#include <stdint.h>

#define XGI_MAX_WANTED 16

/* The names of the columns to be read. */
typedef struct {
    size_t count;
    const char *const *names;
} xgi_wanted;

/* What the first rows of data show. */
typedef struct {
    char separator;
    size_t width;       /* the most cells in a row; 0 without data */
    size_t last_number; /* the last column in which a row has a number */
    bool may_name_rows; /* whether the first column has labels, or counts the rows */
} xgi_table_shape;

typedef struct {
    size_t width;                         /* the most cells that a row may have */
    uint8_t owners[XGI_MAX_COLUMNS];      /* the wanted column that each gives, from 1, or 0. Several may give one. */
    xgi_table_cell names[XGI_MAX_WANTED]; /* as the header has them */
} xgi_layout;

/* A line that might be a header, without the mark of a comment. */
typedef struct {
    const char *text;
    bool in_comment;
} xgi_table_heading;

/* Whether it has a name for each wanted column. */
bool xgi_names_all(xgi_table_heading line, xgi_wanted wanted);

/* Whether it also leaves no doubt which columns those are. */
bool xgi_read_header(xgi_table_heading line, xgi_wanted wanted, xgi_table_shape shape, xgi_layout *layout);

/* Its names, with each unit in brackets as a part of the name before it. */
void xgi_split_names(xgi_table_heading line, char separator, xgi_table_row *names);

/* Whether it gives reason to doubt that the columns from `first` on are the wanted ones, in order. */
bool xgi_contradicts_order(xgi_table_heading line, xgi_wanted wanted, xgi_table_shape shape, size_t first);

#endif
