#include "solver/adapt/iteration.h"

bool xgi_iteration_fit(xgi_iteration *self) {
    xgi_approximant *result = self->result;
    xgi_arena_clear(&self->fit_arena);
    self->fit = xgi_prepare_fit(&self->fit_arena, self->model, &self->iterate, &result->size);
    self->too_large = self->fit && result->size.factor_size > self->most_numbers;
    result->steps++;
    return self->fit && !self->too_large &&
           xgi_solve_fit(&result->arena, self->fit, &result->iterate, &result->fitted_norm) &&
           xgi_meet_gauges(self->model, &result->iterate);
}

double xgi_iteration_measure(xgi_iteration *self, const xgi_iterate *iterate, xgi_measurement *found) {
    return xgi_measure_iterate(&self->result->arena, self->model, iterate, found) ? found->merit : INFINITY;
}

/* The largest change of a parameter, relative to its size. */
static double parameter_step(const xgi_iteration *self) {
    const xg_problem *problem = self->model->form->problem;
    double largest = 0;
    for (size_t k = 0; k < problem->parameter_count; k++) {
        const double start = problem->parameters[k].start, change = self->result->iterate.changes[k];
        const double step = fabs(change - self->iterate.changes[k]);
        largest = step > 0 ? fmax(largest, step / fmax(fabs(start), fabs(start + change))) : largest;
    }
    return largest;
}

bool xgi_iteration_step(xgi_iteration *self, xgi_newton_step *step) {
    xgi_approximant *result = self->result;
    if (!xgi_iteration_fit(self))
        return false;
    *step = (xgi_newton_step){xgi_iteration_measure(self, &result->iterate, &result->measurement), 1, 1};
    if (isfinite(step->merit)) {
        const double distance = xgi_iterate_distance(self->model, &self->iterate, &result->iterate);
        step->length =
            fmax(distance > 0 ? distance / fmax(result->measurement.size, distance) : 0, parameter_step(self));
        step->swing = xgi_principal_swing(self->model, &self->iterate, &result->iterate);
    }
    return !xgi_iteration_has_stopped(self);
}

void xgi_iteration_jump(xgi_iteration *self, xgi_iterate iterate, bool is_own) {
    self->iterate = iterate;
    self->is_own = is_own;
    xgi_model_drift(self->model, 1, 0);
}
