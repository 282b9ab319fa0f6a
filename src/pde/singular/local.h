/* All the terms of a solution's expansion at a vertex. */
#ifndef XGNN_PDE_SINGULAR_LOCAL_H
#define XGNN_PDE_SINGULAR_LOCAL_H

#include "pde/singular/analysis.h"

typedef struct {
    size_t vertex;
    bool forced; /* whether data near the vertex add polynomials and logarithmic terms */
    size_t mode_count;
    xgi_mode *modes;
    xgi_series series; /* the modes first */
} xgi_local_terms;

/* Completes terms whose first two members are set, up to a degree. They belong to the arena. */
bool xgi_find_local_terms(xgi_arena *arena, const xgi_analysis *analysis, double degree, xgi_local_terms *terms);

/* Whether the terms that the data force can stand in for the mode, so that its coefficient means nothing. */
bool xgi_mode_is_ambiguous(const xgi_local_terms *terms, const xgi_mode *mode);

/* The fields of a sum of the terms. Term k has the weight weights[j * column_count + k] in field j. */
bool xgi_sum_local_terms(const xgi_analysis *analysis, const xgi_local_terms *terms, const double *weights,
                         xg_expr *fields);

#endif
