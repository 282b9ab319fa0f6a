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

/* The same refinement, on cells of any kind */

typedef struct {
    double value, size; /* the integral over a cell, and that of the absolute value */
    size_t points;
} xgi_cell_sum;

xgi_cell_sum xgi_weighted_sum(size_t count, const double *weights, const double *values);

typedef struct {
    void *context;
    /* Writes the sum of each cell, by the first or the finer of two rules. */
    bool (*sum)(void *context, const xgi_mesh *mesh, bool finer, xgi_cell_sum *sums);
    size_t (*split)(void *context, const xgi_cell *cell, xgi_cell children[8]); /* as xgi_cell_split */
    double (*size)(void *context, const xgi_cell *cell);                        /* in diameters of the domain */
    size_t spare_points; /* that refinement may use, beyond twice those of the first cells */
} xgi_quadrature;

/* The even order of a Gauss rule that suits a tolerance. */
size_t xgi_first_order(size_t dimension, double tolerance);

bool xgi_refine_integral(xgi_arena *arena, const xgi_quadrature *quadrature, xgi_mesh mesh, double tolerance,
                         xgi_integral *integral);

#endif
