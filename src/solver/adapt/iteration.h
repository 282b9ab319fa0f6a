/* The steps of a nonlinear iteration on one space. */
#ifndef XGNN_SOLVER_ADAPT_ITERATION_H
#define XGNN_SOLVER_ADAPT_ITERATION_H

#include "solver/adapt/newton.h"

/* A fit linearises the rows at `iterate`, and writes the next one to the result. */
typedef struct {
    xgi_model *model;
    xgi_approximant *result;
    size_t most_numbers;
    bool too_large; /* whether the factor would have more */
    xgi_arena fit_arena;
    xgi_system_fit *fit;
    xgi_iterate iterate;
    bool is_own;         /* whether the iterate has the model's bases, and so can be mixed with a fit */
    double earlier_step; /* the last one on the space before */
} xgi_iteration;

/* A whole step. Its length is relative to the solution, or to a parameter. */
typedef struct {
    double merit; /* infinite where the rows are not finite; the others are then 1 */
    double length, swing;
} xgi_newton_step;

/* False on failure, if the team halts, or if the fit is too large. */
bool xgi_iteration_fit(xgi_iteration *self);

/* Fits and measures; false likewise. */
bool xgi_iteration_step(xgi_iteration *self, xgi_newton_step *step);

/* Goes on from this iterate, which may be far from the last. */
void xgi_iteration_jump(xgi_iteration *self, xgi_iterate iterate, bool is_own);

/* Measures an iterate, and returns its merit. */
double xgi_iteration_measure(xgi_iteration *self, const xgi_iterate *iterate, xgi_measurement *found);

static inline bool xgi_iteration_has_stopped(const xgi_iteration *self) {
    return self->model->team->halted || !xgi_usable(self->model->form->problem);
}

/* The relative error of the space, as far as the residual shows it. */
static inline double xgi_noise(const xgi_measurement *found) {
    return found->size > 0 ? fmax(found->largest / found->size, 1e-15) : 1e-15;
}

/* continuation.c */

/* Follows the result's path from the iterate, or from the start if it has not begun. That ends at a start for Newton's
 * method, unless the path is still open afterwards: the result is then a point of it, for which the space is too
 * coarse. False as for a fit. */
bool xgi_follow_path(xgi_iteration *self);

#endif
