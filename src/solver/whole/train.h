/* Training hidden values by variable projection. */
#ifndef XGNN_SOLVER_WHOLE_TRAIN_H
#define XGNN_SOLVER_WHOLE_TRAIN_H

#include "solver/whole/fit.h"

typedef struct {
    const bool *members; /* whose hidden values move */
    size_t max_steps;
    double goal;       /* a residual norm that is small enough */
    double least_gain; /* stop once three steps together gain less than this fraction */
    double deadline;   /* on the clock of omp_get_wtime */
} xgi_training_plan;

/* Starts from an approximation that has been fitted, with `result`, and leaves one that is no worse. */
bool xgi_train(const xgi_context *context, const xgi_training_plan *training, xgi_approximation *approximation,
               xgi_sampling *sampling, xgi_fit_result *result);

#endif
