/* Ridges tanh((d . x - offset) / scale) whose transitions cross the domain evenly. Directions and offsets come from a
 * Kronecker sequence with a seeded shift, so every stage fills the gaps of those before it. */
#include "solver/whole/growth.h"
#include "solver/whole/network.h"

/* The slope, over half the domain's diameter, for each ridge along one axis: gentle, since the error of smooth ridges
 * falls the fastest with their number, and steep enough to stay above rounding. */
static const double steepness = 0.1;

/* Steps 1/g, 1/g^2, ..., where g^(d + 1) = g + 1, cover the d-dimensional cube evenly. */
static void sequence_point(size_t dimension, size_t index, const double *shifts, double *point) {
    static const double roots[] = {1.6180339887498949, 1.3247179572447460, 1.2207440846057596};
    for (size_t k = 0; k < dimension; k++)
        point[k] = fmod(shifts[k] + (double)index / pow(roots[dimension - 1], (double)k + 1), 1);
}

static void direction_of(size_t dimension, const double *point, double *direction) {
    const double height = dimension == 3 ? 2 * point[2] - 1 : 0, angle = dimension > 1 ? M_PI * point[1] : 0;
    direction[0] = sqrt(1 - height * height) * cos(angle);
    direction[1] = sqrt(1 - height * height) * sin(angle);
    direction[2] = height;
}

/* The value of d . x that lies `fraction` of the way across points given as x, x, ..., y, y, ... */
static double offset_across(size_t dimension, size_t count, const double *points, const double *direction,
                            double fraction) {
    double low = INFINITY, high = -INFINITY;
    for (size_t p = 0; p < count; p++) {
        double along = 0;
        for (size_t axis = 0; axis < dimension; axis++)
            along += direction[axis] * points[axis * count + p];
        low = fmin(low, along);
        high = fmax(high, along);
    }
    return low + fraction * (high - low);
}

bool xgi_add_ridges(xgi_solver *solver, size_t count) {
    const xgi_context *context = &solver->context;
    xg_problem *problem = context->problem;
    const size_t dimension = problem->dimension, total = solver->growth->neurons + count;
    double middle[XGI_MAX_DIMENSION];
    xg_expr coordinates[XGI_MAX_DIMENSION];
    xgi_domain_middle(problem->domain, middle);
    for (size_t axis = 0; axis < dimension; axis++)
        coordinates[axis] = xgi_relative(problem, axis, xg_const(middle[axis]));
    const xg_region boundary = {.problem = problem, .kind = XGI_REGION_BOUNDARY};
    xgi_rule outline;
    xgi_neuron *neurons = XGI_NEW(context->arena, xgi_neuron, count);
    double *points = xgi_region_rule(context->arena, problem, boundary, &outline)
                         ? XGI_NEW(context->arena, double, dimension *outline.count)
                         : NULL;
    if (!neurons || !points ||
        !xgi_evaluate_once(problem, dimension, coordinates, outline.count, outline.places, points))
        return false;
    for (size_t k = 0; k < count; k++) {
        xgi_neuron *neuron = &neurons[k];
        double point[XGI_MAX_DIMENSION] = {0};
        sequence_point(dimension, solver->growth->neurons++, solver->growth->shifts, point);
        direction_of(dimension, point, neuron->slope);
        const double offset = offset_across(dimension, outline.count, points, neuron->slope, point[0]);
        for (size_t axis = 0; axis < dimension; axis++)
            neuron->centre[axis] = offset * neuron->slope[axis];
        neuron->scale = problem->domain->diameter / (2 * steepness * pow((double)total, 1 / (double)dimension));
    }
    return count == 0 || xgi_add_layer(context, &solver->current, &(xgi_layer){xg_tanh, count, neurons});
}
