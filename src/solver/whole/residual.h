/* The residual of an approximation on a sampling, and the gradient of its square. */
#ifndef XGNN_SOLVER_WHOLE_RESIDUAL_H
#define XGNN_SOLVER_WHOLE_RESIDUAL_H

#include "solver/whole/sampling.h"

/* Row r of group g at point p is values[first_value[g] + r * count + p], and the norm is the residual norm. A mean's
 * value is at its first point, and a periodic term's at the first of each pair. */
typedef struct {
    size_t count;
    double *values;
    double norm; /* infinite if a value is not finite */
} xgi_residual;

/* Nonlinear rows are first linearised at the approximation, so that the sampling holds its Gauss-Newton model. If
 * they are not finite there, that is an error when `strict`. The residual belongs to the arena. */
bool xgi_residual_new(xgi_arena *arena, const xgi_context *context, const xgi_approximation *approximation,
                      xgi_sampling *sampling, bool strict, xgi_residual *residual);

/* The residuals of the present approximation, strictly, and of an earlier one, for little more than the cost of one. */
bool xgi_residual_pair(xgi_arena *arena, const xgi_context *context, const xgi_approximation *present,
                       const xgi_approximation *earlier, xgi_sampling *sampling, xgi_residual *residuals);

/* Makes the loads of a linear form those of the approximation's error. */
bool xgi_sampling_shift(const xgi_context *context, const xgi_approximation *approximation, xgi_sampling *sampling);

/* The sum of squares over the points of one cell of a group. */
double xgi_residual_in_cell(const xgi_sampling *sampling, const xgi_residual *residual, size_t group, size_t cell);

/* By reverse mode, the derivative in the member's hidden values of <seeds, residual>, where the seeds are laid out
 * like a residual. With the residual itself as seeds, that is half the gradient of the loss. */
bool xgi_residual_gradient(const xgi_context *context, const xgi_member *member, const xgi_sampling *sampling,
                           const double *seeds, double *gradient);

#endif
