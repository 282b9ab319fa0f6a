/* Reading columns of numbers from a table. */
#ifndef XGNN_IO_TABLE_TABLE_H
#define XGNN_IO_TABLE_TABLE_H

#include "io/table/header.h"
#include "xgnn/io.h"

#include "ad/support/error.h"

/* xg_read_table from decoded text, in the C locale. The caller frees the numbers. */
double *xgi_parse_table(xgi_error *error, const char *text, xgi_wanted wanted, size_t *row_count, xg_message *taken);

#endif
