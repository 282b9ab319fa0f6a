/* Integrals over single cells, of the domain or of patches, with their errors. */
#ifndef XGNN_PDE_MODEL_CELL_SUMS_H
#define XGNN_PDE_MODEL_CELL_SUMS_H

#include "pde/model/places.h"

enum { XGI_MOST_CELL_ORDER = 40 };

typedef struct {
    size_t order;  /* even, which keeps off the middle, where data may jump */
    unsigned axes; /* a bit for each axis along which the cell extends */
    bool graded;   /* towards its corner 0, where the integrand may be singular; not in three dimensions */
} xgi_cell_rule;

/* Points of the unit cube, their images in a cell, and the Jacobians there. */
typedef struct {
    size_t count;
    double (*fractions)[XGI_MAX_DIMENSION];
    xgi_place *places;
    double *jacobians;
    size_t *pieces; /* as in xgi_selection */
} xgi_cell_points;

/* What quadrature must know of a kind of cell. */
typedef struct {
    const void *context;
    xgi_cell_rule (*rule)(const void *context, const xgi_cell *cell);
    void (*map)(const void *context, const xgi_cell *cell, const xgi_cell_points *points);
    /* Cuts along the axes with a bit, or others if it must. Returns the number of children, which may be 0. */
    size_t (*split)(const void *context, const xgi_cell *cell, unsigned axes, xgi_cell children[8]);
    size_t most_order; /* of `rule`, at least 2 below XGI_MOST_CELL_ORDER */
    bool has_pieces;   /* whether `map` writes them */
} xgi_cell_family;

typedef struct {
    double value, size, error; /* the integral, that of the absolute value, and the error of the first */
    unsigned rough_axes;       /* those along which a cut would pay */
    double width;              /* the least along any axis */
} xgi_cell_sum;

typedef struct xgi_cell_summer xgi_cell_summer;

/* With `may_jump` the sides of each cell are probed too, for a jump that no node of its rule would see. */
xgi_cell_summer *xgi_cell_summer_new(xgi_arena *arena, const xgi_cell_family *family, const xgi_evaluator *integrand,
                                     bool may_jump);

/* Writes the sum of each cell for a scalar integrand, and returns the number of points that it took. */
size_t xgi_sum_cells(xgi_cell_summer *summer, const xgi_mesh *mesh, xgi_cell_sum *sums);

/* The L2 norm of all the integrand's entries, by one rule. */
double xgi_norm_on_cells(xgi_cell_summer *summer, const xgi_mesh *mesh);

#endif
