/* Ridges tanh((d . x - offset) / scale) whose transitions cross the domain evenly. Directions and offsets come from a
 * Kronecker sequence with a seeded shift, so every stage fills the gaps of those before it. */
#include "solver/growth.h"
#include "solver/network.h"

#include <math.h>
#include "solver/knob.h"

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

/* The range of d . (x - middle) over the places. */
static void project(const xgi_rule *outline, const double *middle, const double *direction, double *low, double *high) {
    *low = INFINITY;
    *high = -INFINITY;
    for (size_t p = 0; p < outline->count; p++) {
        const xgi_place *place = &outline->places[p];
        double along = 0;
        for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
            along += direction[axis] * (place->anchor[axis] - middle[axis] + place->offset[axis]);
        *low = fmin(*low, along);
        *high = fmax(*high, along);
    }
}

bool xgi_add_ridges(xgi_solver *solver, size_t count) {
    const xgi_context *context = &solver->context;
    xg_problem *problem = context->problem;
    const size_t dimension = problem->dimension;
    xgi_growth *growth = solver->growth;
    xgi_rule outline;
    xgi_neuron *neurons = XGI_NEW(context->arena, xgi_neuron, count);
    if (!neurons || !xgi_region_rule(context->arena, problem,
                                     (xg_region){.problem = problem, .kind = XGI_REGION_BOUNDARY}, &outline))
        return false;
    /* As steep as the ridges' number can resolve, and so smooth that the error falls quickly with it. */
    const double steepness[] = {knob("G1", 0.12), knob("G2", 0.1), knob("G3", 0.12)};
    const double sharpness = steepness[dimension - 1] * pow((double)(growth->ridges + count), 1 / (double)dimension);
    double middle[XGI_MAX_DIMENSION];
    xgi_domain_middle(problem->domain, middle);
    for (size_t k = 0; k < count; k++) {
        xgi_neuron *neuron = &neurons[k];
        double point[XGI_MAX_DIMENSION] = {0}, low, high;
        sequence_point(dimension, growth->ridges++, growth->shifts, point);
        direction_of(dimension, point, neuron->slope);
        project(&outline, middle, neuron->slope, &low, &high);
        const double offset = (low + high) / 2 + (high - low) * (point[0] - 0.5) * knob("GO", 1.0);
        for (size_t axis = 0; axis < dimension; axis++)
            neuron->centre[axis] = middle[axis] + offset * neuron->slope[axis];
        neuron->scale = problem->domain->diameter / (2 * sharpness);
    }
    return xgi_add_neurons(context, &solver->current, xg_tanh, count, neurons) != NULL;
}
