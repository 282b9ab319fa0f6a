/* Adaptive quadrature. */
#ifndef XGNN_PDE_INTEGRATE_H
#define XGNN_PDE_INTEGRATE_H

#include "pde/places.h"

/* The integral over a region of the evaluator's one scalar, to about `tolerance` times that of its absolute value;
 * for a point, the value. `reached` gets the relative error that is estimated. */
bool xgi_integrate(const xg_problem *problem, const xgi_evaluator *integrand, xg_region region, double tolerance,
                   double *integral, double *reached);

#endif
