/* A solution's expansion at a corner. */
#ifndef XGNN_SOLVER_EXPANSION_H
#define XGNN_SOLVER_EXPANSION_H

#include "pde/analysis.h"
#include "solver/solution.h"

/* The misfit, relative to the data, that rounding leaves in a projection. */
#define XGI_EXPANSION_FLOOR 1e-10

typedef struct {
    bool fits;     /* whether it matches the solution about as well as that is known */
    bool forced;   /* whether data near the corner add polynomials, which a polynomial mode cannot be told from */
    double radius; /* within which it does */
    xg_expr fields[XGI_MAX_FIELDS];
    size_t mode_count;
    xgi_mode *modes;
    double *coefficients; /* of the modes, in the units of the analysis' frames */
} xgi_expansion;

/* For a locked solution, and a vertex with a pencil. The modes go at least up to `degree`. */
bool xgi_expand_solution(xgi_arena *arena, const xg_solution *solution, const xgi_analysis *analysis, size_t vertex,
                         double degree, xgi_expansion *expansion);

#endif
