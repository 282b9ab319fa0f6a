/* Each fit linearises the rows at the iterate. A large step is shortened until the residual falls. The iteration ends
 * when the next step, which is about the curvature times the square of this one, would be lost in the error of the
 * space. */
#include "solver/adapt/newton.h"

enum { MOST_STEPS = 25, MOST_HALVINGS = 8 };

/* A step below this fraction of the solution is taken whole, and this is the curvature until one has been seen. */
static const double short_step = 0.02, first_curvature = 30;

/* While the principal coefficients swing by more, the fit's residual is that of the iterate and not of the space. */
static const double small_swing = 0.05;

/* Rows stay linearised at an earlier iterate while that costs less than this share of the tolerance. */
static const double negligible = 0.01;

typedef struct {
    xgi_model *model;
    xgi_approximant *result;
    xgi_arena fit_arena;
    xgi_system_fit *fit;
    xgi_iterate iterate;
    bool is_own; /* whether the iterate has the model's bases, and so can be mixed with a fit */
} iteration;

static bool start_iterate(iteration *self, const xgi_approximant *earlier) {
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

static bool fit(iteration *self, size_t most_numbers, bool *too_large) {
    xgi_approximant *result = self->result;
    xgi_arena_clear(&self->fit_arena);
    self->fit = xgi_prepare_fit(&self->fit_arena, self->model, &self->iterate, &result->size);
    *too_large = self->fit && result->size.factor_size > most_numbers;
    result->steps++;
    return self->fit && !*too_large &&
           xgi_solve_fit(&result->arena, self->fit, &result->iterate, &result->fitted_norm) &&
           xgi_meet_gauges(self->model, &result->iterate);
}

static bool has_stopped(const iteration *self) {
    return self->model->team->halted || !xgi_usable(self->model->form->problem);
}

/* The merit of an iterate; infinite where the rows are not finite. */
static double measure(iteration *self, const xgi_iterate *iterate, xgi_measurement *found) {
    return xgi_measure_iterate(&self->result->arena, self->model, iterate, found) ? found->merit : INFINITY;
}

static void halve_step(const iteration *self) {
    const xgi_iterate *from = &self->iterate, *to = &self->result->iterate;
    for (size_t k = 0; k < self->model->space->count; k++)
        for (size_t c = 0; c < to->functions[k].basis.columns; c++)
            to->functions[k].coefficients[c] =
                (to->functions[k].coefficients[c] + from->functions[k].coefficients[c]) / 2;
    for (size_t k = 0; k < self->model->form->problem->parameter_count; k++)
        to->changes[k] = (to->changes[k] + from->changes[k]) / 2;
}

/* Returns the share of the step that it has taken, or 0 if none lowers the residual. */
static double search_line(iteration *self, double merit) {
    xgi_measurement start;
    const double before = measure(self, &self->iterate, &start);
    double share = 1;
    for (size_t k = 0; !(merit < (1 - share / 10) * before); k++, share /= 2) {
        if (k == MOST_HALVINGS || has_stopped(self))
            return 0;
        const xgi_iterate earlier = self->iterate;
        if (!self->is_own && !xgi_project_iterate(&self->result->arena, self->model, &earlier, &self->iterate))
            return 0;
        self->is_own = true;
        halve_step(self);
        merit = measure(self, &self->result->iterate, &self->result->measurement);
    }
    return share;
}

/* The largest change of a parameter, relative to its size. */
static double parameter_step(const iteration *self) {
    const xg_problem *problem = self->model->form->problem;
    double largest = 0;
    for (size_t k = 0; k < problem->parameter_count; k++) {
        const double start = problem->parameters[k].start, change = self->result->iterate.changes[k];
        const double step = fabs(change - self->iterate.changes[k]);
        largest = step > 0 ? fmax(largest, step / fmax(fabs(start), fabs(start + change))) : largest;
    }
    return largest;
}

static bool iterate_to_limit(iteration *self, size_t most_numbers, bool *too_large) {
    xgi_approximant *result = self->result;
    const xgi_measurement *found = &result->measurement;
    for (double before = 0; fit(self, most_numbers, too_large); self->iterate = result->iterate, self->is_own = true) {
        const double merit = measure(self, &result->iterate, &result->measurement);
        const double distance = xgi_iterate_distance(self->model, &self->iterate, &result->iterate);
        const double step = fmax(distance > 0 ? distance / fmax(found->size, distance) : 0, parameter_step(self));
        const double share =
            isfinite(merit) && (step < short_step || merit < 2 * result->fitted_norm) ? 1 : search_line(self, merit);
        if (has_stopped(self))
            return false;
        if (share == 0 && !isfinite(measure(self, &result->iterate, &result->measurement)))
            return has_stopped(self)
                       ? false
                       : XGI_FAIL(self->model->arena.error,
                                  "xg_solve: the equations are NaN or infinite however short Newton's step "
                                  "is; try another initial guess");
        const double noise = found->size > 0 ? fmax(found->largest / found->size, 1e-15) : 1e-15;
        /* A step within the error of the space says nothing of the curvature. */
        if (before > 0 && (step > 10 * noise || step < result->curvature * before * before))
            result->curvature = fmax(0.1, step / (before * before));
        const double swing = xgi_principal_swing(self->model, &self->iterate, &result->iterate);
        const double next = share == 1 ? step * fmin(1, fmax(swing, result->curvature * step)) : step;
        xgi_model_drift(self->model, fmax(step, sqrt(step * swing / first_curvature)),
                        sqrt(negligible * self->model->tolerance / fmax(result->curvature, first_curvature)));
        result->remaining = next * found->size;
        const bool settled = step < short_step && before > 0 && step > 0.8 * before && swing < small_swing;
        const bool resolved = found->merit < 3 * result->fitted_norm && share == 1 && swing < small_swing;
        if (share == 0 || settled || result->steps == MOST_STEPS || next < 0.1 * self->model->tolerance ||
            (resolved && next < 3 * noise && noise > self->model->tolerance))
            return true;
        before = share == 1 ? step : 0;
    }
    return false;
}

bool xgi_solve_on_space(xgi_model *model, const xgi_newton_start *start, xgi_approximant *result, bool *too_large) {
    iteration self = {.model = model, .result = result, .fit_arena.error = result->arena.error};
    result->curvature = start->earlier ? start->earlier->curvature : first_curvature;
    bool done = xgi_model_update(model) && start_iterate(&self, start->earlier);
    if (done && model->form->system->linear)
        done = fit(&self, start->most_numbers, too_large) &&
               (isfinite(measure(&self, &result->iterate, &result->measurement)) ||
                (!has_stopped(&self) && XGI_FAIL(model->arena.error, "xg_solve: the residual is NaN or infinite")));
    else if (done)
        done = iterate_to_limit(&self, start->most_numbers, too_large);
    done = done && xgi_fit_sensitivity(&result->arena, self.fit, xgi_lagging_weight(&result->measurement),
                                       &result->sensitivity);
    xgi_arena_clear(&self.fit_arena);
    return done && xgi_usable(model->form->problem);
}
