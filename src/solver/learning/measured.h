/* Parameters that are fitted to measurements. */
#ifndef XGNN_SOLVER_LEARNING_MEASURED_H
#define XGNN_SOLVER_LEARNING_MEASURED_H

#include "solver/solution/record.h"

/* Fills in the run's solution, at the parameters with the least misfit. */
bool xgi_fit_measurements(xgi_arena *arena, xgi_run_record *run);

#endif
