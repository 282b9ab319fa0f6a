#include "solver/whole/network.h"

void xgi_domain_middle(const xgi_domain *domain, double *middle) {
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        middle[axis] = (domain->low[axis] + domain->high[axis]) / 2;
}

/* The leaves are the slopes and the bias. */
static xg_expr argument_of(const xg_problem *problem, const xgi_layer *layer, const xg_expr *leaves, double *buffer) {
    const size_t dimension = problem->dimension, count = layer->count;
    double middle[XGI_MAX_DIMENSION];
    xgi_domain_middle(problem->domain, middle);
    for (size_t k = 0; k < count; k++)
        buffer[k] = 1 / layer->neurons[k].scale;
    const xg_expr sharpness = xg_array(problem->tape, count, 1, buffer);
    xg_expr argument = leaves[dimension];
    for (size_t axis = 0; axis < dimension && axis < XGI_MAX_DIMENSION; axis++) {
        for (size_t k = 0; k < count; k++)
            buffer[k] = layer->neurons[k].centre[axis];
        const xg_expr x = xgi_relative(problem, axis, xg_const(middle[axis]));
        const xg_expr distance = xg_sub(x, xg_array(problem->tape, count, 1, buffer));
        argument = xg_add(argument, xg_mul(xg_mul(leaves[axis], sharpness), distance));
    }
    return argument;
}

xgi_member *xgi_add_layer(const xgi_context *context, xgi_approximation *approximation, const xgi_layer *layer) {
    const xg_problem *problem = context->problem;
    const size_t dimension = problem->dimension, count = layer->count;
    const size_t leaf_count = dimension + 1;
    xg_expr leaves[XGI_MAX_DIMENSION + 1];
    for (size_t k = 0; k < XGI_MAX_DIMENSION + 1; k++)
        leaves[k] = k < leaf_count ? xg_array_input(problem->tape, count, 1) : xg_const(0);
    double *values = XGI_NEW(context->arena, double, leaf_count *count);
    if (!values)
        return NULL;
    const xg_expr functions = layer->activation(argument_of(problem, layer, leaves, values));
    xgi_block *block = xgi_block_for_each_field(context, functions, leaf_count, leaves);
    if (!block)
        return NULL;
    block->neurons = count;
    for (size_t k = 0; k < count; k++) {
        for (size_t axis = 0; axis < dimension; axis++)
            values[axis * count + k] = layer->neurons[k].slope[axis];
        values[dimension * count + k] = layer->neurons[k].bias;
    }
    return xgi_approximation_add(context, approximation, block, values);
}
