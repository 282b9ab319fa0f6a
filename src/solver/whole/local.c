/* Neurons for peaks, fronts and layers. Their centres are drawn with a density that rises with the residual, and each
 * is a few times as wide as the centres around it are apart. They have two shapes: Gaussian bumps, and tanh fronts
 * along the level sets of the source or along the boundary. A front is the osculating sphere of its level set, so a few
 * of them do the work of a whole band of bumps. */
#include "solver/whole/growth.h"
#include "solver/whole/network.h"

#include <math.h>

enum { NEIGHBOURS = 8 };

/* In spacings. Wider neurons are more accurate, until rounding takes over. */
static const double bump_width = 3, step_width = 5;

static xg_expr source_of(const xgi_form *form) {
    xg_expr squares = xg_const(0), load = squares;
    size_t count = 0;
    for (size_t i = 0; i < form->system->equation_count; i++) {
        const xgi_equation *equation = &form->system->equations[i];
        const xg_expr own = xg_scale(1 / equation->size, xgi_at_start(form->problem, equation->linearised.load));
        double value;
        if (xgi_equation_on(form->system, equation, XGI_INSIDE) && !xgi_is_constant(own, &value) &&
            xgi_is_differentiable(own)) {
            load = own;
            squares = xg_add(squares, xg_mul(own, own));
            count++;
        }
    }
    return count == 1 ? load : squares;
}

static const xgi_evaluator *compile_level_sets(xgi_arena *arena, const xgi_form *form) {
    const xg_expr source = source_of(form);
    if (form->problem->dimension == 1 || xgi_is_zero(source))
        return NULL;
    const xg_expr gradient = xg_gradient(source), normal = xg_div(gradient, xg_sqrt(xg_dot(gradient, gradient)));
    const xg_expr shape[] = {normal, xg_scale(1 / (double)(form->problem->dimension - 1), xg_divergence(normal))};
    return xgi_evaluator_new(arena, form->problem, 2, shape, 1);
}

/* The chance of each checking point of a group, up to a factor: its part of the squared residual. */
static double chance(const xgi_solver *solver, size_t group, size_t p) {
    const xgi_sample *sample = &solver->checking.samples[group];
    const xgi_domain *domain = solver->context.problem->domain;
    if (group > 0 && (sample->group->edge_count == 0 || domain->dimension == 1 || xgi_uses_general_solution(solver)))
        return 0;
    const double *values = solver->residual.values + solver->checking.first_value[group];
    double square = 0;
    for (size_t r = 0; r < sample->group->row_count; r++)
        square += pow(values[r * sample->rule.count + p] / solver->residual.norm, 2);
    return (group == 0 ? 1 : 0.2) * square;
}

/* Systematic sampling: equal steps through the cumulative chance, which runs through the points cell by cell. */
static bool draw_centres(xgi_solver *solver, size_t count) {
    const size_t groups = solver->context.form->group_count, dimension = solver->context.problem->dimension;
    double total = 0;
    for (size_t g = 0; g < groups; g++)
        for (size_t p = 0; p < solver->checking.samples[g].rule.count; p++)
            total += chance(solver, g, p);
    double due = xgi_random_uniform(&solver->random, 0, 1);
    for (size_t g = 0, drawn = 0; g < groups && total > 0; g++) {
        const xgi_rule *rule = &solver->checking.samples[g].rule;
        for (size_t p = 0; p < rule->count; p++)
            for (due += (double)count * chance(solver, g, p) / total; due >= 1 && drawn < count; due--, drawn++) {
                const double step = pow(rule->weights[p], 1 / (double)(g == 0 ? dimension : dimension - 1));
                xgi_centre centre = {.place = rule->places[p]};
                for (size_t axis = 0; axis < dimension; axis++)
                    centre.place.offset[axis] += step * xgi_random_uniform(&solver->random, -0.5, 0.5);
                if (!xgi_add_centre(solver, &centre))
                    return false;
            }
    }
    return true;
}

/* The mean distance between centres near one, from the ball that holds its nearest neighbours. */
static double spacing_at(const xgi_growth *growth, const xgi_domain *domain, const xgi_centre *centre) {
    static const double ball_volumes[] = {2, M_PI, 4 * M_PI / 3};
    double nearest[NEIGHBOURS + 1];
    for (size_t k = 0; k <= NEIGHBOURS; k++)
        nearest[k] = domain->diameter / 2;
    for (size_t c = 0; c < growth->centre_count; c++) {
        double distance = xgi_place_distance(&centre->place, &growth->centres[c].place);
        for (size_t k = 0; k <= NEIGHBOURS && !growth->centres[c].boundary_only && distance < nearest[NEIGHBOURS];
             k++) {
            const double larger = fmax(distance, nearest[k]);
            nearest[k] = fmin(distance, nearest[k]);
            distance = larger;
        }
    }
    return nearest[NEIGHBOURS] * pow(ball_volumes[domain->dimension - 1] / NEIGHBOURS, 1 / (double)domain->dimension);
}

static double front_width(xgi_solver *solver) {
    return 2 * exp(xgi_random_uniform(&solver->random, -0.8, 0.8));
}

static xgi_neuron neuron_at(const xgi_domain *domain, const xgi_centre *centre, double width) {
    double middle[XGI_MAX_DIMENSION];
    xgi_domain_middle(domain, middle);
    xgi_neuron neuron = {.scale = width * centre->spacing};
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        neuron.centre[axis] = centre->place.anchor[axis] - middle[axis] + centre->place.offset[axis];
    return neuron;
}

/* Gives the neuron the level set's normal and curvature, if it has them. A sphere smaller than the neuron is wide
 * makes a bump about its centre. */
static bool follow_level_set(const xgi_evaluator *level_sets, const xgi_centre *centre, xgi_neuron *neuron) {
    double shape[XGI_MAX_DIMENSION + 1], sum = 0;
    xgi_evaluator_run(level_sets, 1, &centre->place, shape);
    const double bend = shape[level_sets->dimension] * neuron->scale / 2, size = fmax(1, fabs(bend));
    for (size_t axis = 0; axis < level_sets->dimension; axis++)
        sum += neuron->slope[axis] = shape[axis] / size;
    neuron->bend = bend / size;
    return isfinite(sum + bend);
}

static const xgi_place *nearest_on_boundary(const xgi_solver *solver, const xgi_place *place, double within) {
    const xgi_place *nearest = NULL;
    for (size_t g = 1; g < solver->context.form->group_count; g++) {
        const xgi_sample *sample = &solver->checking.samples[g];
        for (size_t p = 0; sample->group->edge_count > 0 && p < sample->rule.count; p++) {
            const double distance = xgi_place_distance(place, &sample->rule.places[p]);
            nearest = distance < within ? &sample->rule.places[p] : nearest;
            within = fmin(within, distance);
        }
    }
    return nearest;
}

/* A front along the boundary, if that is near. A slight tilt lets it vary along the boundary on the domain's scale. */
static bool follow_wall(xgi_solver *solver, const xgi_centre *centre, xgi_neuron *neuron) {
    const xgi_domain *domain = solver->context.problem->domain;
    const xgi_place *foot = nearest_on_boundary(solver, &centre->place, 2 * centre->spacing);
    if (!foot)
        return false;
    const double width = front_width(solver);
    *neuron = neuron_at(domain, &(xgi_centre){*foot, centre->spacing, false}, width);
    const double tilt = neuron->scale / solver->context.form->system->length;
    for (size_t axis = 0; axis < domain->dimension; axis++)
        neuron->slope[axis] =
            foot->normal[axis] + foot->curvature * foot->offset[axis] + tilt * xgi_random_normal(&solver->random);
    neuron->bend = foot->curvature * neuron->scale / 2;
    neuron->bias = xgi_random_uniform(&solver->random, -2, 1);
    return true;
}

/* Of three neurons, one may follow the source and one the boundary. On an interval all are steps. */
static bool shape_front(xgi_solver *solver, const xgi_evaluator *level_sets, size_t turn, const xgi_centre *centre,
                        xgi_neuron *neuron) {
    const xgi_domain *domain = solver->context.problem->domain;
    *neuron = neuron_at(domain, centre, domain->dimension == 1 ? step_width : front_width(solver));
    if (domain->dimension == 1) {
        neuron->slope[0] = 1;
        return true;
    }
    return turn == 0 ? level_sets && follow_level_set(level_sets, centre, neuron)
                     : turn == 1 && !xgi_uses_general_solution(solver) && follow_wall(solver, centre, neuron);
}

static bool add_layer(xgi_solver *solver, xg_expr (*activation)(xg_expr), size_t count, const xgi_neuron *neurons) {
    if (count == 0)
        return true;
    const xgi_member *member =
        xgi_add_layer(&solver->context, &solver->current, &(xgi_layer){activation, count, neurons, NULL});
    if (member)
        member->block->local = true;
    solver->growth->neurons += count;
    return member != NULL;
}

bool xgi_add_local_neurons(xgi_solver *solver, size_t count) {
    const xgi_domain *domain = solver->context.problem->domain;
    xgi_growth *growth = solver->growth;
    const size_t first = growth->centre_count;
    const xgi_evaluator *level_sets = compile_level_sets(&solver->measurement, solver->context.form);
    xgi_neuron *bumps = XGI_NEW(&solver->measurement, xgi_neuron, count);
    xgi_neuron *fronts = XGI_NEW(&solver->measurement, xgi_neuron, count);
    if (!bumps || !fronts || !xgi_usable(solver->context.problem) || !draw_centres(solver, count))
        return false;
    size_t bump_count = 0, front_count = 0;
    for (size_t c = first; c < growth->centre_count; c++) {
        xgi_centre *centre = &growth->centres[c];
        centre->spacing = spacing_at(growth, domain, centre);
        if (shape_front(solver, level_sets, c % 3, centre, &fronts[front_count])) {
            front_count++;
            continue;
        }
        bumps[bump_count] = neuron_at(domain, centre, bump_width);
        bumps[bump_count++].bend = -1;
    }
    return add_layer(solver, xg_exp, bump_count, bumps) && add_layer(solver, xg_tanh, front_count, fronts);
}
