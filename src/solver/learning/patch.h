/* Functions with parameters, tried as modes of a corner on a few small arcs about it. */
#ifndef XGNN_SOLVER_LEARNING_PATCH_H
#define XGNN_SOLVER_LEARNING_PATCH_H

#include "ad/program.h"
#include "pde/system/system.h"

/* Radii, as fractions of the corner's reach: one at which exponents have wide basins, and one at which lower-order
 * terms, variable coefficients and curvature are lost in rounding. */
#define XGI_WIDE_PATCH 1e-2
#define XGI_TINY_PATCH 1e-14

/* A loss below this counts as a zero. */
#define XGI_ZERO_LOSS 1e-7

/* The matrix [A; B] has a column for each function. A holds the homogeneous equations inside and on the two walls, and
 * B the values of the fields of the top order. All rows have the units of those fields. */
typedef struct {
    size_t residual_rows, rows, columns;
    size_t parameter_count;
    double *matrices; /* by columns: [A; B], then its derivative in each of the problem's parameters */
    double degree;    /* the power of r with which B falls toward the corner */
    struct xgi_patch_plan *plan;
} xgi_corner_patch;

/* For the enrichments e that have chosen[e]. Belongs to the arena. */
bool xgi_patch_new(xgi_arena *arena, const xgi_system *system, size_t vertex, const bool *chosen,
                   xgi_corner_patch *patch);

/* Fills the matrices, and returns whether they are finite, with functions that do not all vanish. */
bool xgi_patch_fill(xgi_corner_patch *patch, double radius, const double *parameters);

/* The least |A c| / |B c|, or infinity if there is none. Unless they are NULL, `step` gets the Gauss-Newton step in the
 * parameters, and `slopes` the rate at which each of them changes the residual, and then the same if the
 * others make up for it. False after an error. */
bool xgi_patch_loss(const xgi_corner_patch *patch, xgi_error *error, double *loss, double *step, double *slopes);

/* The least power of r, short of a few, that data which are not smooth at the corner force on the fields of the top
 * order; infinity if there is none. */
double xgi_data_degree(const xgi_system *system, size_t vertex);

#endif
