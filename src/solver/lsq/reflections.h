/* Householder's QR for a patch's small matrices, on which LAPACK spends most of its time between calls. Strides are
 * multiples of XGI_LANES, and a column is zero from its last row up to the next such multiple. */
#ifndef XGNN_SOLVER_LSQ_REFLECTIONS_H
#define XGNN_SOLVER_LSQ_REFLECTIONS_H

#include "ad/closed/operator.h"
#include "ad/replay/dispatch.h"

/* Which of the first `candidates` columns become pivots. One does only if its distance from the span of the earlier
 * pivots is above its floor. The first `ordered` are tried in turn, and the others by that distance over the floor. */
typedef struct {
    size_t candidates, ordered;
    const double *floors;
    size_t *order; /* gets the former index of each candidate */
} xgi_pivoting;

/* Moves the pivots to the front, makes them upper triangular, reflects all other columns likewise, and returns the
 * number of pivots. `v` is scratch for a padded column. */
typedef size_t xgi_triangularise_kernel(xgi_matrix matrix, const xgi_pivoting *pivoting, double *v);
XGI_VERSIONS(xgi_triangularise_kernel, xgi_triangularise);

#endif
