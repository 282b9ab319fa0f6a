/* A solution's expansion at a corner. */
#ifndef XGNN_SOLVER_SOLUTION_EXPANSION_H
#define XGNN_SOLVER_SOLUTION_EXPANSION_H

#include "pde/singular/local.h"
#include "solver/solution/solution.h"

typedef struct {
    bool fits;     /* whether it matches the solution about as well as that is known */
    double radius; /* within which it does */
    double misfit; /* there, in the units of the fields of the top order */
    xgi_local_terms terms;
    double *coefficients; /* of those */
    double *weights;      /* the same for each field, but 0 where a term has mere rounding in it */
} xgi_expansion;

/* For a locked solution, and a vertex with a pencil. The modes go at least up to `degree`. */
bool xgi_expand_solution(xgi_arena *arena, const xg_solution *solution, const xgi_analysis *analysis, size_t vertex,
                         double degree, xgi_expansion *expansion);

#endif
