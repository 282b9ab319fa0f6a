/* The solution on one space: a single fit for a linear problem, and else Newton's method. */
#ifndef XGNN_SOLVER_ADAPT_NEWTON_H
#define XGNN_SOLVER_ADAPT_NEWTON_H

#include "solver/adapt/measure.h"
#include "solver/lsq/fit.h"

/* The progress of continuation, in its parameter t. The stride is 0 until it has begun. */
typedef struct {
    bool is_open;
    double reached, stride;
} xgi_homotopy;

/* Starts as `{.arena.error = error}`. */
typedef struct {
    xgi_arena arena;
    xgi_iterate iterate;
    xgi_measurement measurement;
    xgi_fit_size size;
    double fitted_norm;
    xgi_sensitivity sensitivity;
    size_t steps;
    double remaining; /* the error that further steps of Newton's method would remove, in the units of u */
    double curvature; /* a step over the square of the one before */
    double last_step; /* relative to the solution */
    bool has_restarted;
    xgi_homotopy path;
    xgi_iterate *shifted; /* if parameters are held: xgi_shift_fit of each by its scale */
} xgi_approximant;

typedef struct {
    const xgi_approximant *earlier; /* on the space before the last refinement; NULL to start from the guess */
    size_t most_numbers;            /* in the factor */
} xgi_newton_start;

/* False on failure, if the team halts, or with `too_large` set. */
bool xgi_solve_on_space(xgi_model *model, const xgi_newton_start *start, xgi_approximant *result, bool *too_large);

/* projection.c */

/* An iterate in the model's bases, or the problem's guess if that is NULL. The result belongs to the arena. */
bool xgi_project_iterate(xgi_arena *arena, const xgi_model *model, const xgi_iterate *from, xgi_iterate *to);

/* swing.c */

/* The largest relative change of the principal coefficients inside a patch, from one iterate to another; at most 1. */
double xgi_principal_swing(const xgi_model *model, const xgi_iterate *from, const xgi_iterate *to);

#endif
