/* What the norm of a residual at Gauss's points does not show of the error that rough data cause. */
#ifndef XGNN_SOLVER_ADAPT_UNSEEN_H
#define XGNN_SOLVER_ADAPT_UNSEEN_H

#include "solver/adapt/measure.h"

/* Takes the residuals of a patch at the points of a tensor rule of this order, and sets its force and grain. Returns
 * what each equation adds to the square of its error. The list is the worker's; NULL on failure. */
const double *xgi_find_unseen(const xgi_subject *subject, const xgi_point_set *set, size_t order,
                              const xgi_local_rows *rows, const double *values, xgi_indicator *found);

#endif
