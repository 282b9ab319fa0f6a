#include "solver/network.h"

void xgi_domain_middle(const xgi_domain *domain, double *middle) {
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        middle[axis] = (domain->low[axis] + domain->high[axis]) / 2;
}

/* Each neuron's y along an axis. Going through the middle of the domain keeps it accurate far from the origin. */
static xg_expr local_coordinate(const xg_problem *problem, size_t axis, size_t count, const xgi_neuron *neurons,
                                double *buffer) {
    double middle[XGI_MAX_DIMENSION];
    xgi_domain_middle(problem->domain, middle);
    for (size_t k = 0; k < count; k++)
        buffer[k] = neurons[k].centre[axis] - middle[axis];
    return xg_sub(xgi_relative(problem, axis, xg_const(middle[axis])), xg_array(problem->tape, count, 1, buffer));
}

/* The leaves are the slopes, the bias, and the bend if any neuron has one. */
static xg_expr layer(const xg_problem *problem, size_t count, const xgi_neuron *neurons, bool bent,
                     const xg_expr *leaves, double *buffer) {
    const size_t dimension = problem->dimension;
    for (size_t k = 0; k < count; k++)
        buffer[k] = 1 / neurons[k].scale;
    const xg_expr sharpness = xg_array(problem->tape, count, 1, buffer);
    xg_expr argument = leaves[dimension];
    for (size_t axis = 0; axis < dimension; axis++) {
        const xg_expr distance = local_coordinate(problem, axis, count, neurons, buffer);
        xg_expr slope = xg_mul(leaves[axis], sharpness);
        if (bent)
            slope = xg_add(slope, xg_mul(xg_mul(leaves[dimension + 1], xg_mul(sharpness, sharpness)), distance));
        argument = xg_add(argument, xg_mul(slope, distance));
    }
    return argument;
}

xgi_member *xgi_add_neurons(const xgi_context *context, xgi_approximation *approximation, xg_expr (*activation)(xg_expr), size_t count, const xgi_neuron *neurons) {
    const xg_problem *problem = context->problem;
    const size_t dimension = problem->dimension;
    bool bent = false;
    for (size_t k = 0; k < count; k++)
        bent |= neurons[k].bend != 0;
    const size_t leaf_count = dimension + 1 + bent;
    xg_expr leaves[XGI_MAX_DIMENSION + 2];
    for (size_t k = 0; k < XGI_MAX_DIMENSION + 2; k++)
        leaves[k] = k < leaf_count ? xg_array_input(problem->tape, count, 1) : xg_const(0);
    double *values = XGI_NEW(context->arena, double, (dimension + 2) * count);
    xgi_block *block = values ? xgi_block_for_each_field(context, activation(layer(problem, count, neurons, bent, leaves, values)),
                                                         leaf_count, leaves)
                              : NULL;
    if (!block)
        return NULL;
    block->neurons = count;
    for (size_t k = 0; k < count; k++) {
        for (size_t axis = 0; axis < dimension; axis++)
            values[axis * count + k] = neurons[k].slope[axis];
        values[dimension * count + k] = neurons[k].bias;
        values[(dimension + 1) * count + k] = neurons[k].bend;
    }
    return xgi_approximation_add(context, approximation, block, values);
}
