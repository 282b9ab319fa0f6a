/* The joint objective on a sector that holds only a cluster's family and the corner's other terms. */
#ifndef XGNN_SOLVER_LEARNING_CORNER_FIT_H
#define XGNN_SOLVER_LEARNING_CORNER_FIT_H

#include "solver/learning/cluster.h"
#include "solver/solution/sector.h"

typedef struct xgi_corner_fit xgi_corner_fit;

/* The sector is one of a solution on a clone of the cluster's problem. Belongs to its arena; NULL on failure. */
xgi_corner_fit *xgi_corner_fit_new(const xgi_cluster *cluster, const xgi_sector *sector);

/* Takes a sector of this radius, without the modes whose exponent is that of `absent`. */
bool xgi_corner_fit_choose(xgi_corner_fit *self, double radius, const xgi_mode *absent);

/* The residual with the coefficients eliminated, infinite where it is not finite; the Gauss-Newton step in the
 * parameters; and the error that the residual leaves in each. */
bool xgi_corner_fit_measure(xgi_corner_fit *self, const double *parameters, double *residual, double *step,
                            double *errors);

static inline bool xgi_same_exponent(const xgi_mode *a, const xgi_mode *b) {
    return hypot(a->real - b->real, fabs(a->imag) - fabs(b->imag)) < 1e-9;
}

#endif
