/* Adaptive quadrature. */
#ifndef XGNN_PDE_MODEL_INTEGRATE_H
#define XGNN_PDE_MODEL_INTEGRATE_H

#include "pde/model/features.h"

typedef struct {
    const xgi_evaluator *evaluator; /* of one scalar */
    double tolerance;               /* beside the integral of the absolute value */
    xgi_features features;
} xgi_integrand;

typedef struct {
    double value, size, error; /* the integral, that of the absolute value, and the estimated error of the first */
    bool diverges;             /* whether refinement closed in on a point or a line, and got nowhere */
} xgi_integral;

/* The integral over a region, on the domain's own cells; for a point, the value. */
bool xgi_integrate(const xg_problem *problem, const xgi_integrand *integrand, xg_region region, xgi_integral *integral);

/* The same, from a mesh of cells of any kind. */
bool xgi_integrate_on_cells(xgi_arena *arena, const xgi_domain *domain, const xgi_cell_family *family,
                            const xgi_integrand *integrand, xgi_mesh mesh, xgi_integral *integral);

/* The even order of a Gauss rule that suits a tolerance. */
size_t xgi_first_order(size_t dimension, double tolerance);

#endif
