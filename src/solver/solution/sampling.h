/* Expressions of a locked solution at many places. On patches, the places are sorted by patch first, so that the points
 * of one patch share vectors and coefficients. */
#ifndef XGNN_SOLVER_SOLUTION_SAMPLING_H
#define XGNN_SOLVER_SOLUTION_SAMPLING_H

#include "solver/solution/solution.h"

/* On patches, the result must be told each place's patch, as xgi_sample_places does. `operation` is for errors. */
const xgi_evaluator *xgi_compile_quantity(xgi_arena *arena, const xg_solution *solution, size_t count,
                                          const xg_expr *exprs, bool near, const char *operation);

/* Entry e at place p is values[p * place_stride + e * entry_stride]. */
typedef struct {
    double *values;
    size_t place_stride, entry_stride;
} xgi_value_table;

/* Fills in the table at the chosen places, which have indices. A piece that is XGI_NONE is searched for. */
bool xgi_sample_places(const xg_solution *solution, const xgi_evaluator *evaluator, const xgi_selection *chosen,
                       xgi_value_table table);

#endif
