/* The adaptive method on patches. */
#ifndef XGNN_SOLVER_PATCHES_H
#define XGNN_SOLVER_PATCHES_H

#include "solver/solution/record.h"

/* Fills in the run's solution. The arena holds the analysis, and outlives the call. */
bool xgi_solve_on_patches(xgi_arena *arena, xgi_run_record *run, const xgi_analysis *analysis);

#endif
