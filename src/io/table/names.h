/* How well the names in a header fit a column that is asked for. */
#ifndef XGNN_IO_TABLE_NAMES_H
#define XGNN_IO_TABLE_NAMES_H

#include "io/table/cells.h"

/* With examples for the column "x". */
typedef enum {
    XGI_NO_FIT,
    XGI_HINT,      /* u_x, dx: too little to take the column */
    XGI_DECORATED, /* probe_x, xc beside yc, easting */
    XGI_POSITION,  /* Xpos, x-coordinate, Points:0 */
    XGI_WITH_UNIT, /* x (m), x/m, x in mm */
    XGI_ANY_CASE,  /* X */
    XGI_EXACT
} xgi_fit;

/* Writes the fit of each name. Only "x", "y" and "z" have fits below XGI_WITH_UNIT. A comment may be prose, so there a
 * decorated name needs a partner for another axis. */
void xgi_fit_names(const xgi_table_row *names, const char *wanted, bool in_comment, xgi_fit *fits);

/* Whether the cell is a unit of length, or anything in brackets. */
bool xgi_is_unit(xgi_table_cell cell);

#endif
