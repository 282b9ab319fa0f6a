/* With the linear coefficients c eliminated, the residual is a function of the hidden values h alone, and its Jacobian
 * is close to the part of D = d(A c)/dh that is orthogonal to A (Kaufman). The factor of [A D b] holds that part, and
 * the residual, in its last rows. A Levenberg-Marquardt step minimises |D' step - b'|^2 + (damping |b'| |step|)^2.
 * Hidden values are of order one, so no step is longer than 1 / (2 damping), whatever the problem's units. */
#include "solver/whole/train.h"

#include "solver/whole/assemble.h"
#include "solver/whole/declared.h"

#include <math.h>
#include <omp.h>
#include <string.h>

enum { MAX_REJECTIONS = 6, GAIN_STEPS = 3 };

/* A longer step in an exponent tends to leap to another mode. */
static const double longest_parameter_step = 0.25;

typedef struct {
    const xgi_context *context;
    const xgi_training_plan *training;
    xgi_sampling *sampling;
    xgi_approximation *current, accepted;
    size_t count; /* of hidden values in training */
    xgi_factor projected, damped, spare;
    double *step;
    double damping;
} trainer;

static bool project_jacobian(trainer *self) {
    xgi_arena scratch = {.error = self->context->problem->error};
    xgi_assembly assembly;
    const bool done =
        xgi_assemble(&scratch, self->context, self->current, self->training->members, self->sampling, &assembly);
    const size_t size = self->count + 1;
    for (size_t c = 0; done && c < size; c++)
        memcpy(self->projected.r + c * size,
               assembly.factor.r + (assembly.columns + c) * assembly.factor.size + assembly.columns,
               (c + 1) * sizeof(double));
    xgi_arena_clear(&scratch);
    return done;
}

/* Returns the residual norm that the damped model predicts. */
static double find_step(trainer *self, double norm) {
    const size_t size = self->count + 1;
    memcpy(self->damped.r, self->projected.r, size * size * sizeof(double));
    for (size_t k = 0; k < self->count; k++)
        self->step[k] = self->damping * norm;
    xgi_factor_add_diagonal(&self->damped, self->count, self->step, &self->spare);
    return xgi_factor_solve(&self->damped, self->count, self->step);
}

static void take_step(const trainer *self) {
    const xg_problem *problem = self->context->problem;
    const double *step = self->step;
    for (size_t m = 0; m < self->current->count; m++) {
        const xgi_block *block = self->current->members[m].block;
        double *value = self->current->members[m].values;
        for (size_t k = 0; self->training->members[m] && k < block->leaf_count; k++) {
            const size_t index = xgi_parameter_index(problem, block->leaves[k]);
            if (index != SIZE_MAX) {
                const xgi_parameter *parameter = &problem->parameters[index];
                *value += fmax(-longest_parameter_step, fmin(longest_parameter_step, *step++));
                *value = xgi_cut_to_range(parameter, *value);
                value++;
                continue;
            }
            for (size_t e = 0; e < xgi_entry_count(block->leaves[k]); e++)
                *value++ += *step++;
        }
    }
}

/* Tries steps with more and more damping until one lowers the residual. */
static bool improve(trainer *self, xgi_fit_result *result, bool *improved) {
    for (size_t rejections = 0; rejections < MAX_REJECTIONS; rejections++) {
        const double predicted = find_step(self, result->norm);
        if (!xgi_factor_check(&self->damped, self->context->problem->error))
            return false;
        if (!(predicted < (1 - 1e-6) * result->norm))
            break;
        take_step(self);
        xgi_fit_result trial;
        if (!xgi_fit(self->context, self->current, self->sampling, &trial))
            return false;
        if (trial.norm < result->norm) {
            const double agreement = (result->norm - trial.norm) / (result->norm - predicted);
            self->damping *= agreement > 0.7 ? 0.4 : agreement > 0.3 ? 0.8 : 1.3;
            xgi_approximation_assign(self->current, &self->accepted);
            *result = trial;
            *improved = true;
            return xgi_record_path(self->context, self->current);
        }
        xgi_approximation_assign(&self->accepted, self->current);
        self->damping *= 3;
    }
    *improved = false;
    return true;
}

static bool run(trainer *self, xgi_fit_result *result) {
    const xgi_training_plan *training = self->training;
    double history[GAIN_STEPS] = {INFINITY, INFINITY, INFINITY};
    bool improved = true;
    for (size_t step = 0; improved && step < training->max_steps; step++) {
        if (result->norm <= training->goal || result->norm > (1 - training->least_gain) * history[step % GAIN_STEPS] ||
            omp_get_wtime() > training->deadline)
            break;
        history[step % GAIN_STEPS] = result->norm;
        if (!project_jacobian(self) || !improve(self, result, &improved))
            return false;
    }
    return true;
}

bool xgi_train(const xgi_context *context, const xgi_training_plan *training, xgi_approximation *approximation,
               xgi_sampling *sampling, xgi_fit_result *result) {
    trainer self = {
        .context = context, .training = training, .sampling = sampling, .current = approximation, .damping = 1};
    for (size_t m = 0; m < approximation->count; m++)
        self.count += training->members[m] ? approximation->members[m].block->value_count : 0;
    if (self.count == 0 || !isfinite(result->norm))
        return true;
    xgi_arena scratch = {.error = context->problem->error};
    self.step = XGI_NEW(&scratch, double, self.count);
    const bool done = self.step && xgi_approximation_copy(&scratch, approximation, &self.accepted) &&
                      xgi_factor_new(&scratch, self.count + 1, &self.projected) &&
                      xgi_factor_new(&scratch, self.count + 1, &self.damped) &&
                      xgi_factor_new(&scratch, self.count + 1, &self.spare) && run(&self, result);
    xgi_arena_clear(&scratch);
    return done;
}
