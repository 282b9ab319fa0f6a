/* Fields that are given patch by patch, as expressions of the place. */
#ifndef XGNN_SOLVER_SOLUTION_PIECEWISE_H
#define XGNN_SOLVER_SOLUTION_PIECEWISE_H

#include "solver/basis/basis.h"
#include "solver/space/partition.h"

/* Of an expression source, only the number of columns counts here: its functions are the solution's `given` ones. */
typedef struct {
    xgi_partition partition;
    size_t field_count, count, source_count;
    const xgi_source *sources;
    const xgi_local_function *functions;
    const double *errors; /* each patch's residual, relative to the solution's size */
} xgi_pieces;

/* A copy of such pieces that lives as long as any problem holds it. Threads may share it. */
typedef struct xgi_piecewise xgi_piecewise;

/* The problem, on whose domain the pieces lie, holds the result; NULL on failure. */
xgi_piecewise *xgi_piecewise_new(xg_problem *problem, const xgi_pieces *pieces);

/* Lets another problem on the same domain hold it too. */
bool xgi_piecewise_share(xgi_piecewise *piecewise, xg_problem *problem);

/* Whether a value has been NaN for lack of memory since the last call. */
bool xgi_piecewise_ran_out(xgi_piecewise *piecewise);

const xgi_pieces *xgi_piecewise_pieces(const xgi_piecewise *piecewise);

/* The columns of all expression sources together. */
size_t xgi_given_count(const xgi_pieces *pieces);

/* Writes the fields as expressions of a problem that holds it. Field j of column c of the expression sources is
 * given[c * field_count + j]. If `located`, they take the patch from the leaf `piece`, and do not search for it. */
bool xgi_piecewise_fields(xgi_piecewise *piecewise, const xg_problem *problem, const xg_expr *given, bool located,
                          xg_expr *fields);

#endif
