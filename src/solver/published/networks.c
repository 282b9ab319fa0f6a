/* A feedforward network sigma(T_L(... sigma(T_1(x)))), whose last layer's neurons are its functions. All fields share
 * the hidden layers, and each has its own coefficients.
 *
 * The paper does not say how weights start. Here a neuron of the first layer has a random vector of length 1/2, and its
 * transition lies uniformly across the domain. Later layers are normal, with variance 1 over their width. */
#include "pde/model/places.h"
#include "solver/published/published.h"
#include "solver/whole/network.h"

#include <cblas.h>
#include <math.h>

static const double first_weight = 0.5;

/* The coordinates about the domain's middle, then the sines and cosines of k half-waves across its bounding box. */
static size_t list_inputs(const xg_problem *problem, size_t features, xg_expr *inputs) {
    double middle[XGI_MAX_DIMENSION];
    xgi_domain_middle(problem->domain, middle);
    size_t count = 0;
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        const xg_expr x = inputs[count++] = xgi_relative(problem, axis, xg_const(middle[axis]));
        for (size_t k = 1; k <= features; k++) {
            const xg_expr phase =
                xg_scale(M_PI * (double)k / (problem->domain->high[axis] - problem->domain->low[axis]), x);
            inputs[count++] = xg_sin(phase);
            inputs[count++] = xg_cos(phase);
        }
    }
    return count;
}

/* The values are each input's weights, then the biases. */
static bool start_first_layer(xgi_solver *solver, size_t input_count, const xg_expr *inputs, size_t width,
                              double *values) {
    const xgi_context *context = &solver->context;
    xgi_rule rule;
    if (!xgi_region_rule(context->arena, context->problem, context->form->groups[0].region, &rule))
        return false;
    double *samples = XGI_NEW(context->arena, double, input_count *rule.count);
    if (!samples || !xgi_evaluate_once(context->problem, input_count, inputs, rule.count, rule.places, samples))
        return false;
    for (size_t k = 0; k < width; k++) {
        double *weights = values + k, low = INFINITY, high = -INFINITY;
        for (size_t i = 0; i < input_count; i++)
            weights[i * width] = xgi_random_normal(&solver->random);
        const blasint count = (blasint)input_count, step = (blasint)width;
        cblas_dscal(count, first_weight / cblas_dnrm2(count, weights, step), weights, step);
        for (size_t p = 0; p < rule.count; p++) {
            const double argument = cblas_ddot(count, weights, step, samples + p, (blasint)rule.count);
            low = fmin(low, argument);
            high = fmax(high, argument);
        }
        values[input_count * width + k] = -xgi_random_uniform(&solver->random, low, high);
    }
    return true;
}

static xg_expr activate(const xgi_solver *solver, size_t stage, xg_expr t) {
    const xg_problem *problem = solver->context.problem;
    const xg_expr value =
        xgi_import(problem->tape, solver->run->options.activation(t, stage, solver->run->options.context), "xg_solve");
    if (xg_rows(value) != xg_rows(t) || xg_columns(value) != 1)
        xgi_error_set(problem->error, "xg_solve: the activation must act entry by entry");
    return value;
}

static xg_expr mask_of(const xgi_solver *solver) {
    const xg_problem *problem = solver->context.problem;
    if (!solver->run->options.mask)
        return xg_const(1);
    const xg_expr mask = xgi_import(problem->tape, *solver->run->options.mask, "xg_solve: the mask");
    size_t variables;
    if (xgi_list_variables(solver->context.arena, problem, 1, &mask, &variables) &&
        (variables > 0 || xgi_entry_count(mask) != 1))
        xgi_error_set(problem->error, "xg_solve: the mask must be a scalar that holds no unknown or parameter");
    return mask;
}

static bool is_uniform(const xg_problem *problem, xg_expr f) {
    bool uniform = true;
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        xgi_jet jet = {0};
        jet.orders[axis] = 1;
        uniform &= xgi_is_zero(xgi_spatial_derivative(problem, f, jet.orders));
    }
    return uniform;
}

bool xgi_add_network(xgi_published *self, size_t stage, size_t width) {
    xgi_solver *solver = self->solver;
    const xgi_context *context = &solver->context;
    xg_tape *tape = context->problem->tape;
    const size_t depth = solver->run->options.depth;
    const size_t input_count = context->problem->dimension * (1 + 2 * solver->run->options.fourier_features);
    xg_expr *inputs = XGI_NEW(context->arena, xg_expr, input_count);
    xg_expr *leaves = XGI_NEW(context->arena, xg_expr, input_count + 2 * depth);
    double *values = XGI_NEW(context->arena, double, (input_count + 1 + (depth - 1) * (width + 1)) * width);
    if (!inputs || !leaves || !values)
        return false;
    list_inputs(context->problem, solver->run->options.fourier_features, inputs);
    if (!start_first_layer(solver, input_count, inputs, width, values))
        return false;
    size_t leaf_count = 0;
    xg_expr argument = xg_const(0);
    for (size_t k = 0; k <= input_count; k++) {
        const xg_expr leaf = leaves[leaf_count++] = xg_array_input(tape, width, 1);
        argument = xg_add(argument, k < input_count ? xg_mul(leaf, inputs[k]) : leaf);
    }
    double *next = values + (input_count + 1) * width;
    for (size_t layer = 1; layer < depth; layer++) {
        const xg_expr weights = leaves[leaf_count++] = xg_array_input(tape, width, width);
        const xg_expr biases = leaves[leaf_count++] = xg_array_input(tape, width, 1);
        const xg_expr below = activate(solver, stage, argument);
        argument = xg_add(width > 1 ? xg_dot(weights, below) : xg_mul(weights, below), biases);
        for (size_t k = 0; k < (width + 1) * width; k++)
            *next++ = xgi_random_normal(&solver->random) / sqrt((double)width);
    }
    const xg_expr t = xg_array_input(tape, width, 1), outer = xg_mul(mask_of(solver), activate(solver, stage, t));
    self->has_ridges = depth == 1 && input_count == context->problem->dimension && is_uniform(context->problem, outer);
    const xg_expr neurons = xgi_substitute(outer, 1, &t, &argument);
    xgi_block *block = xgi_block_for_each_field(context, neurons, leaf_count, leaves);
    if (block)
        block->neurons = depth * width;
    return xgi_approximation_add(context, &self->trial, block, values) != NULL;
}
