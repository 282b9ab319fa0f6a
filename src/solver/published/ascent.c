/* Training one basis function: gradient steps on J = <r, v> / |||v||| in the hidden values, each followed by the
 * least-squares step for the coefficients. After that step <r, v> = |||v|||^2, and so the gradient of J is that of
 * <r, v> - |||v|||^2 / 2 divided by J: one reverse sweep, seeded with the rows of the error that v leaves. */
#include "solver/published/published.h"
#include "solver/whole/declared.h"

#include <cblas.h>
#include <math.h>
#include <omp.h>

/* Kingma and Ba's constants. The gradient is taken relative to J, so that the last has no units. */
static const double first_decay = 0.9, second_decay = 0.999, least_size = 1e-8;

typedef struct {
    size_t count; /* of hidden values */
    double *gradient, *mean, *square;
} optimiser;

/* The gradient of J, for the new members one after another. */
static bool find_gradient(xgi_published *self, double eta, optimiser *state) {
    const xgi_context *context = &self->with_loads;
    xgi_sampling *sampling = &self->solver->training;
    xgi_arena scratch = {.error = context->problem->error};
    xgi_residual error;
    bool done = xgi_residual_new(&scratch, context, &self->trial, sampling, true, &error);
    for (size_t g = self->solver->context.form->group_count; done && g < self->form.group_count; g++)
        error.values[sampling->first_value[g]] = -1;
    double *next = state->gradient;
    for (size_t m = self->first_trained; done && m < self->trial.count; m++) {
        done = xgi_residual_gradient(context, &self->trial.members[m], sampling, error.values, next);
        next += self->trial.members[m].block->value_count;
    }
    cblas_dscal((blasint)state->count, -1 / eta, state->gradient, 1);
    xgi_arena_clear(&scratch);
    return done;
}

/* Replaces the gradient by Adam's direction. Steps count from 1. */
static void apply_adam(optimiser *state, size_t step, double eta) {
    const double first_share = 1 - pow(first_decay, (double)step), second_share = 1 - pow(second_decay, (double)step);
    for (size_t k = 0; k < state->count; k++) {
        const double gradient = state->gradient[k];
        state->mean[k] += (1 - first_decay) * (gradient - state->mean[k]);
        state->square[k] += (1 - second_decay) * (gradient * gradient - state->square[k]);
        state->gradient[k] = state->mean[k] / first_share / (sqrt(state->square[k] / second_share) + least_size * eta);
    }
}

static void take_step(const xgi_published *self, double rate, const double *direction) {
    const xgi_context *context = &self->solver->context;
    for (size_t m = self->first_trained; m < self->trial.count; m++) {
        const xgi_member *member = &self->trial.members[m];
        for (size_t k = 0; k < member->block->value_count; k++)
            member->values[k] += rate * *direction++;
        for (size_t k = 0; xgi_block_has_parameters(context, member->block) && k < member->block->leaf_count; k++) {
            const xgi_parameter *parameter =
                &context->problem->parameters[xgi_parameter_index(context->problem, member->block->leaves[k])];
            member->values[k] = fmax(parameter->low, fmin(parameter->high, member->values[k]));
        }
    }
}

/* The best epoch is kept, since a step of fixed length may overshoot. */
static bool run_epochs(xgi_arena *arena, xgi_published *self, double rate, optimiser *state, double *eta) {
    const xg_options *options = &self->solver->run->options;
    xgi_approximation best;
    if (!xgi_project(self, &self->trial, eta) || !xgi_approximation_copy(arena, &self->trial, &best))
        return false;
    if (!isfinite(*eta))
        return XGI_FAIL(arena->error, "xg_solve: the activation, the mask, an enrichment or the initial guess, or one "
                                      "of their derivatives, is NaN or infinite at a quadrature point");
    double now = *eta;
    for (size_t epoch = 1; epoch <= options->epochs && now > 0 && omp_get_wtime() < self->solver->run->deadline;
         epoch++) {
        if (!xgi_record_path(&self->solver->context, &self->trial) || !find_gradient(self, now, state))
            return false;
        if (options->method == XG_PUBLISHED_ADAM)
            apply_adam(state, epoch, now);
        take_step(self, rate, state->gradient);
        if (!xgi_project(self, &self->trial, &now))
            return false;
        if (now > *eta) {
            *eta = now;
            xgi_approximation_assign(&self->trial, &best);
        }
    }
    xgi_approximation_assign(&best, &self->trial);
    return true;
}

bool xgi_ascend(xgi_published *self, double rate, double *eta) {
    xgi_arena scratch = {.error = self->solver->context.problem->error};
    size_t count = 0;
    for (size_t m = self->first_trained; m < self->trial.count; m++)
        count += self->trial.members[m].block->value_count;
    optimiser state = {count, XGI_NEW(&scratch, double, count), XGI_NEW(&scratch, double, count),
                       XGI_NEW(&scratch, double, count)};
    const bool done = state.gradient && state.mean && state.square && run_epochs(&scratch, self, rate, &state, eta);
    xgi_arena_clear(&scratch);
    return done;
}
