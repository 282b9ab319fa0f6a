/* Solves that only serve to learn parameters. */
#ifndef XGNN_SOLVER_LEARNING_TRIAL_H
#define XGNN_SOLVER_LEARNING_TRIAL_H

#include "solver/solution/record.h"

/* A run to this tolerance with the limits of another, but no reports, on a new clone of its problem. The caller frees
 * its solution, which is NULL on failure. */
xgi_run_record xgi_trial_new(const xgi_run_record *run, double tolerance);

/* Solves it on patches, and returns the analysis. Both a failure and the arena's errors stay with the clone. */
const xgi_analysis *xgi_run_trial(xgi_arena *arena, xgi_run_record *trial);

/* Whether the time limit or the caller has stopped it. */
static inline bool xgi_was_halted(const xgi_run_record *trial) {
    return trial->solution->stop == XG_TIME_LIMIT || trial->solution->stop == XG_CANCELLED;
}

#endif
