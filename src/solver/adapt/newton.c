/* Each fit linearises the rows at the iterate. A large step is shortened until the residual falls. The iteration ends
 * when the next step, which is about the curvature times the square of this one, would be lost in the error of the
 * space. When it is first lost it starts again without the elimination, and when lost once more by continuation. */
#include "solver/adapt/iteration.h"

enum { MOST_STEPS = 25, MOST_HALVINGS = 8, MOST_SETBACKS = 5 };

/* A step below this fraction of the solution is taken whole, and this is the curvature until one has been seen. */
static const double short_step = 0.02, first_curvature = 30;

/* While the principal coefficients swing by more, the fit's residual is that of the iterate and not of the space. */
static const double small_swing = 0.05;

/* Rows stay linearised at an earlier iterate while that costs less than this share of the tolerance. */
static const double negligible = 0.01;

/* A whole step that is above this share of the one before is a setback. */
static const double slow_contraction = 0.8;

/* The iteration is lost if it breaks off with a step that is not short, or with a relative residual above the first; or
 * if it ends with a step above the second on two spaces in a row. */
static const double poor_fit = 1e-3, long_step = 0.2;

static bool start_iterate(xgi_iteration *self, const xgi_approximant *earlier) {
    const xgi_space *space = self->model->space;
    xgi_arena *arena = &self->result->arena;
    self->is_own = !earlier || self->model->form->system->linear;
    if (self->is_own)
        return earlier ? xgi_zero_iterate(arena, self->model, &self->iterate)
                       : xgi_project_iterate(arena, self->model, NULL, &self->iterate);
    self->iterate = (xgi_iterate){XGI_NEW(arena, xgi_local_function, space->count), earlier->iterate.changes};
    for (size_t k = 0; self->iterate.functions && k < space->count; k++)
        self->iterate.functions[k] = earlier->iterate.functions[space->patches[k].ancestor];
    return self->iterate.functions != NULL;
}

static void halve_step(const xgi_iteration *self) {
    const xgi_iterate *from = &self->iterate, *to = &self->result->iterate;
    for (size_t k = 0; k < self->model->space->count; k++)
        for (size_t c = 0; c < to->functions[k].basis.columns; c++)
            to->functions[k].coefficients[c] =
                (to->functions[k].coefficients[c] + from->functions[k].coefficients[c]) / 2;
    for (size_t k = 0; k < self->model->form->problem->parameter_count; k++)
        to->changes[k] = (to->changes[k] + from->changes[k]) / 2;
}

/* Returns the share of the step that it has taken, or 0 if none lowers the residual. */
static double search_line(xgi_iteration *self, double *merit) {
    xgi_measurement start;
    const double before = xgi_iteration_measure(self, &self->iterate, &start);
    double share = 1;
    for (size_t k = 0; !(*merit < (1 - share / 10) * before); k++, share /= 2) {
        if (k == MOST_HALVINGS || xgi_iteration_has_stopped(self))
            return 0;
        const xgi_iterate earlier = self->iterate;
        if (!self->is_own && !xgi_project_iterate(&self->result->arena, self->model, &earlier, &self->iterate))
            return 0;
        self->is_own = true;
        halve_step(self);
        *merit = xgi_iteration_measure(self, &self->result->iterate, &self->result->measurement);
    }
    return share;
}

/* Sets what remains after a share of a step, and returns whether that is the last. `before` is the length of the step
 * before it, if that was whole. */
static bool is_last(xgi_iteration *self, const xgi_newton_step *step, double share, double before) {
    xgi_approximant *result = self->result;
    const xgi_measurement *found = &result->measurement;
    const double length = step->length, noise = xgi_noise(found), tolerance = self->model->tolerance;
    /* A step within the error of the space says nothing of the curvature. */
    if (before > 0 && (length > 10 * noise || length < result->curvature * before * before))
        result->curvature = fmax(0.1, length / (before * before));
    const double next = share == 1 ? length * fmin(1, fmax(step->swing, result->curvature * length)) : length;
    xgi_model_drift(self->model, fmax(length, sqrt(length * step->swing / first_curvature)),
                    sqrt(negligible * tolerance / fmax(result->curvature, first_curvature)));
    result->remaining = next * found->size;
    const bool settled = length < short_step && before > 0 && length > slow_contraction * before;
    const bool resolved = found->merit < 3 * result->fitted_norm && share == 1 && next < 3 * noise && noise > tolerance;
    return next < 0.1 * tolerance || (step->swing < small_swing && (settled || resolved));
}

/* Ends with the iterate before the last step. What remains is infinite if no step keeps the rows finite. */
static bool iterate_to_limit(xgi_iteration *self, bool *is_lost) {
    xgi_approximant *result = self->result;
    xgi_newton_step step;
    double before = 0;
    for (size_t count = 1, setbacks = 0; xgi_iteration_step(self, &step); count++) {
        const bool trusted = step.length < short_step || step.merit < 2 * result->fitted_norm;
        const double share = isfinite(step.merit) && trusted ? 1 : search_line(self, &step.merit);
        if (xgi_iteration_has_stopped(self))
            return false;
        result->remaining = INFINITY;
        setbacks += before > 0 && step.length > slow_contraction * before;
        const bool converged = isfinite(step.merit) && is_last(self, &step, share, before);
        if (converged || share == 0 || count == MOST_STEPS || setbacks == MOST_SETBACKS) {
            const bool is_poor = step.length > short_step || xgi_noise(&result->measurement) > poor_fit;
            *is_lost = converged ? fmin(self->earlier_step, step.length) > long_step : is_poor;
            result->last_step = step.length;
            return true;
        }
        before = share == 1 ? step.length : 0;
        self->iterate = result->iterate;
        self->is_own = true;
    }
    return false;
}

static bool iterate_from(xgi_iteration *self, xgi_iterate iterate, bool is_own, bool *is_lost) {
    xgi_iteration_jump(self, iterate, is_own);
    self->result->curvature = first_curvature;
    return iterate_to_limit(self, is_lost);
}

/* Far from the solution, the linearised equations may contradict the conditions. Met exactly on each patch, they then
 * put all of that into the jumps. Left to least squares, they give Gauss and Newton's steps, which lower the residual.
 */
static bool restart_relaxed(xgi_iteration *self, bool *is_lost) {
    xgi_iterate start;
    self->result->has_restarted = self->model->is_relaxed = true;
    const bool done = xgi_project_iterate(&self->result->arena, self->model, NULL, &start) &&
                      iterate_from(self, start, true, is_lost);
    self->model->is_relaxed = false;
    if (!done)
        return self->too_large;
    return *is_lost || iterate_from(self, self->result->iterate, true, is_lost);
}

/* If neither remedy helps on this space, the iteration goes on from where it was lost. */
static bool solve_nonlinear(xgi_iteration *self) {
    xgi_approximant *result = self->result;
    xgi_homotopy *path = &result->path;
    bool is_lost = false;
    if (!path->is_open && !iterate_to_limit(self, &is_lost))
        return false;
    const xgi_iteration lost = *self;
    if (is_lost && !result->has_restarted && !restart_relaxed(self, &is_lost))
        return false;
    const bool sets_out = is_lost && path->stride == 0;
    if (!sets_out && !path->is_open)
        return true;
    if (!xgi_follow_path(self))
        return false;
    if (path->is_open) {
        result->remaining = result->measurement.size / path->reached;
        return true;
    }
    const xgi_iteration *from = sets_out && path->reached < 1 ? &lost : self;
    return iterate_from(self, from->iterate, from->is_own, &is_lost);
}

static bool has_finite_rows(const xgi_iteration *self) {
    return !isinf(self->result->remaining) ||
           XGI_FAIL(self->model->arena.error, "xg_solve: the equations are NaN or infinite however short Newton's "
                                              "step is; try another initial guess");
}

static bool solve_linear(xgi_iteration *self) {
    return xgi_iteration_fit(self) &&
           (isfinite(xgi_iteration_measure(self, &self->result->iterate, &self->result->measurement)) ||
            (!xgi_iteration_has_stopped(self) &&
             XGI_FAIL(self->model->arena.error, "xg_solve: the residual is NaN or infinite, or its square is")));
}

static bool find_sensitivity(const xgi_iteration *self) {
    xgi_approximant *result = self->result;
    const xgi_fit_scales scales = {result->measurement.size, xgi_lagging_weight(&result->measurement),
                                   result->iterate.changes};
    return xgi_fit_sensitivity(&result->arena, self->fit, &scales, &result->sensitivity);
}

static bool find_responses(const xgi_iteration *self) {
    const xg_problem *problem = self->model->form->problem;
    xgi_approximant *result = self->result;
    bool done = (result->shifted = XGI_NEW(&result->arena, xgi_iterate, problem->parameter_count)) != NULL;
    for (size_t k = 0; done && k < problem->parameter_count; k++)
        done = xgi_shift_fit(&result->arena, self->fit, k, xgi_parameter_scale(&problem->parameters[k], 0),
                             &result->shifted[k]);
    return done;
}

bool xgi_solve_on_space(xgi_model *model, const xgi_newton_start *start, xgi_approximant *result, bool *too_large) {
    xgi_iteration self = {model, result, start->most_numbers, .fit_arena.error = result->arena.error};
    const xgi_approximant *earlier = start->earlier ? start->earlier : &(xgi_approximant){.curvature = first_curvature};
    result->curvature = earlier->curvature;
    result->has_restarted = earlier->has_restarted;
    result->path = earlier->path;
    self.earlier_step = earlier->last_step;
    const bool done =
        xgi_model_update(model) && start_iterate(&self, start->earlier) &&
        (model->form->system->linear ? solve_linear(&self) : solve_nonlinear(&self) && has_finite_rows(&self)) &&
        find_sensitivity(&self) && (!xgi_holds_parameters(model) || find_responses(&self));
    *too_large = self.too_large;
    xgi_arena_clear(&self.fit_arena);
    return done && xgi_usable(model->form->problem);
}
