/* The stages of the published method. Stage i finds the v of unit energy that maximises eta = F(v) - a(u_(i-1), v),
 * among sums of a new network and the enrichment; u_i is the Galerkin solution over u_0 and all such v so far. Earlier
 * stages' parameters are frozen and their functions kept, while a new copy trains from the declared start. */
#include "solver/published/published.h"
#include "solver/whole/declared.h"

#include <math.h>
#include <omp.h>

static bool start(xgi_solver *solver, xgi_published *self) {
    const xgi_context *context = &solver->context;
    bool linear = context->form->system->linear;
    for (size_t k = 0; k < context->problem->parameter_count; k++)
        linear &= !xgi_form_has_parameter(context->form, k);
    if (!linear)
        return XGI_FAIL(context->problem->error,
                        "xg_solve: the published method needs linear equations, with no parameter in them");
    *self = (xgi_published){.solver = solver, .form = *context->form, .with_loads = *context};
    self->form.group_count += self->form.load_count;
    self->form.load_count = 0;
    self->with_loads.form = &self->form;
    xgi_residual zero;
    if (!xgi_resume_training(self) || !xgi_published_rules(self) || !xgi_add_guess(context, &solver->current) ||
        !xgi_add_enrichments(context, false, &self->trial) ||
        !xgi_residual_new(context->arena, context, &(xgi_approximation){0}, &solver->checking, true, &zero))
        return false;
    solver->data_norm = zero.norm;
    return true;
}

/* A symmetric form has no residual norm, so there eta is the estimate, and both are relative to the energy of u. */
static bool measure(xgi_solver *solver, double eta, double energy) {
    const bool symmetric = solver->context.form->load_count > 0;
    xgi_arena_clear(&solver->measurement);
    if (symmetric)
        solver->data_norm = energy;
    else if (!xgi_residual_new(&solver->measurement, &solver->context, &solver->current, &solver->checking, true,
                               &solver->residual))
        return false;
    solver->run->solution->estimate = xgi_relative_norm(solver, symmetric ? eta : solver->residual.norm);
    return true;
}

static bool run_stage(xgi_published *self, size_t index, size_t width) {
    xgi_solver *solver = self->solver;
    const xgi_context *context = &solver->context;
    const xg_options *options = &solver->run->options;
    const double rate = options->learning_rate / pow(options->rate_decay, (double)index - 1);
    double eta, energy;
    self->first_trained = self->trial.count;
    if (!xgi_add_enrichments(context, true, &self->trial) || !xgi_add_network(self, index, width) ||
        !xgi_sampling_shift(context, &solver->current, &solver->training) || !xgi_ascend(self, rate, &eta) ||
        !xgi_add_basis_function(self, eta) ||
        !xgi_sampling_shift(context, &(xgi_approximation){0}, &solver->training) ||
        !xgi_project(self, &solver->current, &energy) || !measure(solver, eta, energy) ||
        (index == 1 && !xgi_estimate_parameters(solver, &self->trial)))
        return false;
    const size_t earlier = index > 1 ? solver->run->solution->stages[index - 2].width : 0;
    const xg_stage stage = {.width = earlier + options->depth * width,
                            .columns = xgi_approximation_columns(&self->trial),
                            .eta = xgi_relative_norm(solver, eta)};
    const bool recorded = xgi_add_stage(solver, stage, &self->trial);
    self->trial.count--; /* the network lives on in the basis function */
    solver->best = solver->current;
    return recorded;
}

/* Whether to stop after a stage. A small eta with a large residual means that the network has found nothing. */
static bool has_ended(const xgi_published *self, bool cancelled) {
    const xgi_solver *solver = self->solver;
    xg_solution *solution = solver->run->solution;
    if (solution->stages[solution->stage_count - 1].eta <= solver->run->options.tolerance)
        solution->stop = solution->estimate <= solver->run->options.tolerance ? XG_CONVERGED : XG_STALLED;
    else if (cancelled || self->cancelled)
        solution->stop = XG_CANCELLED;
    else if (self->cut_short || !xgi_has_time_for_stage(solver))
        solution->stop = XG_TIME_LIMIT;
    else if (solution->stage_count == solver->run->options.max_stages)
        solution->stop = XG_STAGE_LIMIT;
    else
        return false;
    return true;
}

bool xgi_run_published(xgi_solver *solver) {
    const xg_options *options = &solver->run->options;
    xgi_published self;
    if (!start(solver, &self))
        return false;
    for (size_t index = 1;; index++) {
        const double wanted = (double)options->first_width * pow(options->width_growth, (double)index - 1);
        const double room = ((double)options->max_columns - (double)xgi_approximation_columns(&self.trial)) /
                            (double)solver->context.problem->field_count;
        solver->run->solution->stop = XG_COLUMN_LIMIT;
        if (wanted > room && index > 1)
            return true;
        bool cancelled = false;
        if (!run_stage(&self, index, (size_t)fmax(1, fmin(wanted + 1e-9, room))) ||
            !xgi_call_progress(solver, &cancelled))
            return false;
        if (has_ended(&self, cancelled))
            return true;
    }
}
