/* Adaptive quadrature. */
#ifndef XGNN_PDE_MODEL_INTEGRATE_H
#define XGNN_PDE_MODEL_INTEGRATE_H

#include "pde/model/places.h"

typedef struct {
    double value;
    double reached; /* the relative error that is estimated */
    bool diverges;  /* whether refinement closed in on a point, and still got nowhere */
} xgi_integral;

/* The integral over a region of the evaluator's one scalar, to about `tolerance` times that of its absolute value;
 * for a point, the value. */
bool xgi_integrate(const xg_problem *problem, const xgi_evaluator *integrand, xg_region region, double tolerance,
                   xgi_integral *integral);

#endif
