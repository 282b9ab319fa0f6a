/* How singular the data are at a corner. Along a ray the fourth difference of r^p with step h goes as h^p, and that of
 * a smooth function as h^4, so two steps give p. An equation with slack s then forces the power p + t - s. */
#include "pde/model/places.h"
#include "solver/learning/patch.h"

#include <math.h>

enum { STENCIL = 5, RATIO = 8 };

static xg_expr data_of(const xgi_system *system, const xgi_equation *equation) {
    return xg_scale(1 / equation->size, xgi_at_start(system->problem, equation->linearised.load));
}

/* Of all data, in the units of the fields: what is far below it is rounding. */
static double data_size(const xgi_system *system) {
    const xg_problem *problem = system->problem;
    xgi_arena scratch = {.error = problem->error};
    double size = 0;
    for (size_t i = 0; i < system->equation_count; i++) {
        const xg_expr data = data_of(system, &system->equations[i]);
        const xg_region region = problem->terms[system->equations[i].term].region;
        xgi_rule rule;
        double *values =
            xgi_region_rule(&scratch, problem, region, &rule) ? XGI_NEW(&scratch, double, rule.count) : NULL;
        if (values && xgi_evaluate_once(problem, 1, &data, rule.count, rule.places, values))
            size = fmax(size, xgi_root_mean_square(&rule, values));
    }
    xgi_arena_clear(&scratch);
    return size;
}

/* Rays 0 and 1 are the two edges; further ones run inside. */
static xgi_place place_on_ray(const xgi_domain *domain, size_t vertex, size_t ray, double distance) {
    const xgi_vertex *corner = &domain->vertices[vertex];
    if (ray >= 2)
        return xgi_vertex_place(domain, vertex, distance, 0.41 * corner->opening);
    const size_t edge = ray == 0 ? corner->leaving : corner->arriving;
    const double fraction = distance / domain->edges[edge].measure;
    return xgi_edge_place(domain, edge, ray == 0 ? fraction : 1 - fraction);
}

static double fourth_difference(const double *values) {
    return fabs(values[0] - 4 * values[1] + 6 * values[2] - 4 * values[3] + values[4]);
}

static double degree_on_ray(const xgi_system *system, const xgi_equation *equation, size_t vertex, size_t ray) {
    const xg_problem *problem = system->problem;
    const xg_expr data = data_of(system, equation);
    const double step = 1e-4 * problem->domain->vertices[vertex].reach;
    xgi_place places[2 * STENCIL];
    for (size_t k = 0; k < STENCIL; k++) {
        places[k] = place_on_ray(problem->domain, vertex, ray, (double)(k + 1) * step);
        places[STENCIL + k] = place_on_ray(problem->domain, vertex, ray, (double)(k + 1) * step * RATIO);
    }
    double values[2 * STENCIL];
    if (xgi_is_constant(data, values) || !xgi_evaluate_once(problem, 1, &data, 2 * (size_t)STENCIL, places, values))
        return INFINITY;
    const double near = fourth_difference(values), power = log(fourth_difference(values + STENCIL) / near) / log(RATIO);
    const int gain = system->top_order - equation->slack;
    const bool singular = power < 3.5 && near * pow(step / system->length, gain) > 1e-12 * data_size(system);
    return singular ? power + gain : INFINITY;
}

double xgi_data_degree(const xgi_system *system, size_t vertex) {
    const xgi_vertex *corner = &system->problem->domain->vertices[vertex];
    const size_t parts[] = {corner->leaving, corner->arriving, XGI_INSIDE};
    double degree = INFINITY;
    for (size_t ray = 0; ray < 3; ray++)
        for (size_t i = 0; i < system->equation_count; i++)
            if (xgi_equation_on(system, &system->equations[i], parts[ray]))
                degree = fmin(degree, degree_on_ray(system, &system->equations[i], vertex, ray));
    return degree;
}
