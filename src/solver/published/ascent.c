/* Training one basis function: gradient steps on J = <r, v> / |||v||| in the hidden values, each followed by the
 * least-squares step for the coefficients. After that step <r, v> = |||v|||^2, and so the gradient of J is that of
 * <r, v> - |||v|||^2 / 2 divided by J: one reverse sweep, seeded with the rows of the error that v leaves. */
#include "solver/published/gram.h"
#include "solver/whole/declared.h"

#include <math.h>
#include <omp.h>

/* Kingma and Ba's constants. The gradient is taken relative to J, so that the last has no units. */
static const double first_decay = 0.9, second_decay = 0.999, least_size = 1e-8;

/* Copies the new members' hidden values to an array, or back. */
static void exchange(const xgi_published *self, double *values, bool to_members) {
    for (size_t m = self->first_trained; m < self->trial.count; m++) {
        const xgi_member *member = &self->trial.members[m];
        memcpy(to_members ? member->values : values, to_members ? values : member->values,
               member->block->value_count * sizeof *values);
        values += member->block->value_count;
    }
}

static bool find_gradient(xgi_published *self, const xgi_residual *error, double eta, double *gradient) {
    for (size_t m = self->first_trained; m < self->trial.count; m++) {
        const xgi_member *member = &self->trial.members[m];
        if (!xgi_residual_gradient(&self->with_loads, member, &self->solver->training, error->values, gradient))
            return false;
        cblas_dscal((blasint)member->block->value_count, -1 / eta, gradient, 1);
        gradient += member->block->value_count;
    }
    return true;
}

/* Replaces the gradient by Adam's direction. */
static void apply_adam(const xgi_training *state, double eta, double *gradient) {
    const double step = (double)state->epochs + 1;
    const double first_share = 1 - pow(first_decay, step), second_share = 1 - pow(second_decay, step);
    for (size_t k = 0; k < state->count; k++) {
        state->mean[k] += (1 - first_decay) * (gradient[k] - state->mean[k]);
        state->square[k] += (1 - second_decay) * (gradient[k] * gradient[k] - state->square[k]);
        gradient[k] = state->mean[k] / first_share / (sqrt(state->square[k] / second_share) + least_size * eta);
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
            member->values[k] = xgi_cut_to_range(parameter, member->values[k]);
        }
    }
}

/* The best epoch is kept, since a step of fixed length may overshoot. */
static bool run_epochs(xgi_arena *arena, xgi_published *self, double rate, xgi_training *state) {
    const xg_options *options = &self->solver->run->options;
    xgi_gram *gram = xgi_gram_new(arena, self);
    double *gradient = XGI_NEW(arena, double, state->count), eta, best = -INFINITY;
    xgi_arena scratch = {.error = arena->error};
    xgi_residual error;
    exchange(self, state->best, true);
    bool sound = gram && gradient && (state->epochs == 0 || xgi_gram_step(gram, &scratch, &error, &best));
    exchange(self, state->values, true);
    const xgi_pace pace = {state->epochs, omp_get_wtime(), gram ? xgi_gram_product_seconds(gram) : 0};
    for (; sound; state->epochs++) {
        xgi_arena_clear(&scratch);
        exchange(self, state->values, false);
        sound = xgi_gram_step(gram, &scratch, &error, &eta);
        if (sound && eta > best) {
            best = eta;
            exchange(self, state->best, false);
        }
        if (!sound || !(eta > 0) || state->epochs >= options->epochs ||
            !xgi_keep_pace(self, state, best, xgi_gram_product_seconds(gram), pace))
            break;
        sound = xgi_record_path(&self->solver->context, &self->trial) && find_gradient(self, &error, eta, gradient);
        if (options->method == XG_PUBLISHED_ADAM)
            apply_adam(state, eta, gradient);
        take_step(self, rate, gradient);
    }
    xgi_arena_clear(&scratch);
    return sound;
}

bool xgi_ascend(xgi_published *self, double rate, double *eta) {
    xgi_arena scratch = {.error = self->solver->context.problem->error};
    bool is_last;
    xgi_training *state = xgi_stage_training(self, &is_last);
    if (!state)
        return false;
    if (state->epochs == 0) {
        exchange(self, state->values, false);
        exchange(self, state->best, false);
    }
    const bool trained = !is_last || run_epochs(&scratch, self, rate, state);
    xgi_arena_clear(&scratch);
    exchange(self, state->best, true);
    return trained && xgi_project(self, &self->trial, eta) &&
           (isfinite(*eta) ||
            XGI_FAIL(scratch.error, "xg_solve: the activation, the mask, an enrichment or the initial guess, or one "
                                    "of their derivatives, is NaN or infinite at a quadrature point"));
}
