/* A solution's expansion at a corner. */
#ifndef XGNN_SOLVER_SOLUTION_EXPANSION_H
#define XGNN_SOLVER_SOLUTION_EXPANSION_H

#include "pde/singular/analysis.h"
#include "solver/solution/solution.h"

typedef struct {
    bool fits;     /* whether it matches the solution about as well as that is known */
    bool forced;   /* whether data near the corner add polynomials, which a polynomial mode cannot be told from */
    double radius; /* within which it does */
    double misfit; /* there, in the units of the fields of the top order */
    xg_expr fields[XGI_MAX_FIELDS];
    size_t mode_count;
    xgi_mode *modes;
    double *coefficients; /* of the modes, in the units of the analysis' frames */
} xgi_expansion;

/* For a locked solution, and a vertex with a pencil. The modes go at least up to `degree`. */
bool xgi_expand_solution(xgi_arena *arena, const xg_solution *solution, const xgi_analysis *analysis, size_t vertex,
                         double degree, xgi_expansion *expansion);

/* Whether the terms that the data force can stand in for the mode, so that its coefficient means nothing. */
bool xgi_mode_is_ambiguous(const xgi_expansion *expansion, const xgi_mode *mode);

#endif
