/* Where Newton's method is lost, the solutions of F(u) = (1 - t) F(start) lead from the start at t = 0 to the solution
 * at t = 1. From zero, that turns up the data by degrees. A stride in t counts only if whole steps of Newton's method
 * contract at its end. The path is left to a finer space as soon as this one does not resolve it. */
#include "solver/adapt/iteration.h"

enum { MOST_CORRECTIONS = 6, MOST_FITS = 200 };

/* Steps must shrink by this factor, and end below this length and swing. */
static const double contraction = 0.6, near_enough = 0.02, steady_enough = 0.15;

/* A space resolves the path up to the first error. Above the second, it may be the reason why a stride fails. */
static const double coarse = 0.03, suspect = 1e-3;

static const double first_stride = 0.125;

/* A stride below this share of the distance to either end has met a fold. */
static const double least_stride = 0.01, least_progress = 1e-10;

/* Sets the number of steps that reach the path at t, or 0 if they do not contract. */
static bool correct(xgi_iteration *self, double t, size_t *count) {
    self->model->shortfall = 1 - t;
    double before = INFINITY;
    for (*count = 1; *count <= MOST_CORRECTIONS; ++*count) {
        xgi_newton_step step;
        if (!xgi_iteration_step(self, &step))
            return false;
        const bool near = step.length < near_enough;
        if (!isfinite(step.merit) || (!near && step.length > contraction * before))
            break;
        if (near && step.swing < steady_enough)
            return true;
        before = step.length;
        xgi_iteration_jump(self, self->result->iterate, true);
    }
    *count = 0;
    return true;
}

/* Makes the result that of a fit at the point reached. */
static bool rest(xgi_iteration *self) {
    xgi_newton_step step;
    self->model->shortfall = 1 - self->result->path.reached;
    if (!xgi_iteration_step(self, &step))
        return false;
    self->result->path.is_open = isfinite(step.merit);
    return true;
}

static bool advance(xgi_iteration *self) {
    xgi_homotopy *path = &self->result->path;
    double error = 0;
    for (size_t count, failures = 0; path->reached < 1 && self->result->steps < MOST_FITS;) {
        const xgi_iterate from = self->iterate;
        const bool is_own = self->is_own;
        const double t = path->reached + 1.3 * path->stride < 1 ? path->reached + path->stride : 1;
        if (!correct(self, t, &count))
            return false;
        if (count > 0) {
            path->stride = (t - path->reached) * (count <= 2 ? 4 : count == 3 ? 2 : 1);
            path->reached = t;
            error = xgi_noise(&self->result->measurement);
            failures = 0;
            if (t < 1 && error > coarse)
                return true;
            xgi_iteration_jump(self, self->result->iterate, true);
            continue;
        }
        path->stride = (t - path->reached) / (path->reached > 0 ? 3 : 8);
        xgi_iteration_jump(self, from, is_own);
        if (++failures > 1 && error > suspect)
            return rest(self);
        if (path->stride < fmax(least_stride * fmin(path->reached, 1 - path->reached), least_progress))
            break;
    }
    path->is_open = false;
    return true;
}

bool xgi_follow_path(xgi_iteration *self) {
    xgi_model *model = self->model;
    xgi_homotopy *path = &self->result->path;
    if (!path->is_open)
        *path = (xgi_homotopy){true, 0, first_stride};
    if (!xgi_project_iterate(&self->result->arena, model, NULL, &model->start))
        return false;
    xgi_iteration_jump(self, path->reached > 0 ? self->iterate : model->start, path->reached == 0 || self->is_own);
    const bool done = advance(self);
    model->shortfall = path->is_open ? model->shortfall : 0;
    return done;
}
