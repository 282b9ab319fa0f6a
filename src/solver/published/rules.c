/* The paper's quadrature: one tensor Gauss rule on each of a few boxes, less the nodes outside the domain, or in polar
 * coordinates; one Gauss rule on each edge, or a Riemann sum on a circle. Nothing is graded toward a corner. */
#include "pde/model/places.h"
#include "solver/published/published.h"

#include <math.h>

/* Of the checking rule's cells toward each corner. */
enum { CHECKING_LAYERS = 6 };

/* A disc or a sector. */
typedef struct {
    double centre[2], radius, from, sweep;
} round_shape;

static round_shape shape_of_arc(const xgi_domain *domain, const xgi_edge *arc) {
    const double *from = domain->vertices[arc->from].at, *tangent = domain->vertices[arc->from].direction;
    const double radius = arc->measure / arc->sweep;
    return (round_shape){{from[0] - radius * tangent[1], from[1] + radius * tangent[0]},
                         radius,
                         atan2(-tangent[0], tangent[1]),
                         arc->sweep};
}

static bool is_circle(const xgi_domain *domain) {
    return domain->dimension == 2 && domain->edge_count == 2 && domain->vertices[0].smooth;
}

/* An arc whose sector has all the area is the rim of a domain with two more edges. */
static bool is_round(const xgi_domain *domain, round_shape *shape) {
    for (size_t k = 0; domain->dimension == 2 && domain->edge_count <= 3 && k < domain->edge_count; k++) {
        if (!(domain->edges[k].sweep > 0))
            continue;
        *shape = shape_of_arc(domain, &domain->edges[k]);
        shape->sweep = is_circle(domain) ? 2 * M_PI : shape->sweep;
        const double rest = is_circle(domain) ? 0 : 2 * shape->radius;
        return fabs(shape->sweep * shape->radius * shape->radius / 2 / domain->measure - 1) < 1e-9 &&
               fabs((shape->sweep * shape->radius + rest) / domain->boundary_measure - 1) < 1e-9;
    }
    return false;
}

static bool rule_new(xgi_arena *arena, double capacity, size_t cells, xgi_rule *rule) {
    if (capacity > XGI_MAX_POINTS)
        return XGI_FAIL(arena->error, "xg_solve: the rule has %.0f points, but the limit is %d", capacity,
                        XGI_MAX_POINTS);
    *rule = (xgi_rule){0, XGI_NEW(arena, xgi_place, (size_t)capacity), XGI_NEW(arena, double, (size_t)capacity),
                       XGI_NEW(arena, size_t, cells + 1)};
    return rule->places && rule->weights && rule->first;
}

/* With a shape, the box is in its radius and angle. */
static void add_box(const xgi_domain *domain, const double *box, const round_shape *shape, size_t order,
                    xgi_rule *rule) {
    double nodes[XGI_MAX_GAUSS_ORDER], weights[XGI_MAX_GAUSS_ORDER];
    xgi_gauss_legendre(order, nodes, weights);
    const size_t dimension = domain->dimension;
    for (size_t k = 0; k < (size_t)pow((double)order, (double)dimension); k++) {
        double point[XGI_MAX_DIMENSION] = {0}, weight = 1;
        for (size_t axis = 0, rest = k; axis < dimension; axis++, rest /= order) {
            const double length = box[dimension + axis] - box[axis];
            point[axis] = box[axis] + length * nodes[rest % order];
            weight *= fabs(length) * weights[rest % order];
        }
        if (shape) {
            const double r = point[0], theta = point[1];
            point[0] = shape->centre[0] + r * cos(theta);
            point[1] = shape->centre[1] + r * sin(theta);
            weight *= r;
        }
        if (xgi_domain_locate(domain, point, &rule->places[rule->count]))
            rule->weights[rule->count++] = weight;
    }
}

static bool inside_rule(xgi_arena *arena, const xgi_domain *domain, const xg_options *options, xgi_rule *rule) {
    const size_t dimension = domain->dimension, order = options->box_points;
    if (!rule_new(arena, pow((double)order, (double)dimension) * fmax(1, (double)options->box_count), 0, rule))
        return false;
    round_shape shape;
    double box[2 * XGI_MAX_DIMENSION] = {0};
    for (size_t axis = 0; axis < dimension; axis++) {
        box[axis] = domain->low[axis];
        box[dimension + axis] = domain->high[axis];
    }
    if (options->box_count == 0 && is_round(domain, &shape))
        add_box(domain, (double[6]){0, shape.from, shape.radius, shape.from + shape.sweep}, &shape, order, rule);
    else if (options->box_count == 0)
        add_box(domain, box, NULL, order, rule);
    for (size_t k = 0; k < options->box_count; k++)
        add_box(domain, options->boxes + 2 * dimension * k, NULL, order, rule);
    double covered = 0;
    for (size_t p = 0; p < rule->count; p++)
        covered += rule->weights[p] / domain->measure;
    return fabs(covered - 1) < 0.2 ||
           XGI_FAIL(arena->error, "xg_solve: the boxes' rules cover %.0f%% of the domain", 100 * covered);
}

static bool has_edge(const xgi_group *group, size_t edge) {
    bool found = group->edge_count == 0 && xgi_region_has(group->region, edge);
    for (size_t k = 0; k < group->edge_count; k++)
        found |= group->edges[k] == edge;
    return found;
}

/* The mesh gets a cell for each edge, which only names it. */
static bool edge_rule(xgi_arena *arena, const xgi_domain *domain, const xgi_group *group, size_t order, xgi_mesh *mesh,
                      xgi_rule *rule) {
    double nodes[XGI_MAX_GAUSS_ORDER], weights[XGI_MAX_GAUSS_ORDER];
    xgi_gauss_legendre(order, nodes, weights);
    for (size_t k = 0; k < order && is_circle(domain) && has_edge(group, 0) && has_edge(group, 1); k++) {
        nodes[k] = (double)k / (double)order;
        weights[k] = 1 / (double)order;
    }
    *mesh = (xgi_mesh){0, XGI_NEW(arena, xgi_cell, domain->edge_count)};
    if (!mesh->cells || !rule_new(arena, (double)(order * domain->edge_count), domain->edge_count, rule))
        return false;
    for (size_t edge = 0; edge < domain->edge_count; edge++) {
        if (!has_edge(group, edge))
            continue;
        for (size_t k = 0; k < order; k++) {
            rule->places[rule->count] = xgi_edge_place(domain, edge, nodes[k]);
            rule->weights[rule->count++] = weights[k] * domain->edges[edge].measure;
        }
        mesh->cells[mesh->count++].part = edge;
        rule->first[mesh->count] = rule->count;
    }
    return true;
}

static bool add_training_rule(xgi_published *self, size_t g) {
    const xgi_context *context = &self->with_loads;
    const xgi_domain *domain = context->problem->domain;
    const xgi_group *group = &self->form.groups[g];
    const xg_options *options = &self->solver->run->options;
    xgi_sampling *sampling = &self->solver->training;
    xgi_mesh mesh = {0};
    xgi_rule rule;
    const bool inside = group->region.kind == XGI_REGION_INSIDE;
    if (group->gauge != SIZE_MAX || group->region.kind == XGI_REGION_POINT || (!inside && domain->dimension != 2))
        return xgi_group_cover(&sampling->arena, &self->form, group, domain->diameter, NULL, &mesh) &&
               xgi_sampling_add_gauss(context, g, &mesh, (xgi_resolution){options->edge_points, 0}, sampling);
    return (inside ? inside_rule(&sampling->arena, domain, options, &rule)
                   : edge_rule(&sampling->arena, domain, group, options->edge_points, &mesh, &rule)) &&
           xgi_sampling_add(context, g, &mesh, &rule, sampling);
}

static bool build_checking_rule(xgi_solver *solver) {
    const xgi_context *context = &solver->context;
    const xgi_form *form = context->form;
    const xgi_domain *domain = context->problem->domain;
    xgi_mesh *meshes = XGI_NEW(context->arena, xgi_mesh, form->group_count);
    unsigned *layers = XGI_NEW(context->arena, unsigned, domain->vertex_count);
    if (!meshes || !layers)
        return false;
    for (size_t g = 0; g < form->group_count; g++) {
        for (size_t k = 0; k < domain->vertex_count; k++)
            layers[k] = form->groups[g].gauge != SIZE_MAX || domain->vertices[k].smooth ? 0 : CHECKING_LAYERS;
        if (!xgi_group_cover(context->arena, form, &form->groups[g], domain->diameter, layers, &meshes[g]))
            return false;
    }
    const double points = (double)solver->training.samples[0].rule.count;
    const double density = pow(points / domain->measure, 1 / (double)domain->dimension);
    return xgi_sampling_build(context, meshes, (xgi_resolution){6, density}, (xgi_resolution){8, 2 * density},
                              &solver->checking);
}

bool xgi_published_rules(xgi_published *self) {
    bool built = xgi_sampling_begin(&self->with_loads, &self->solver->training);
    for (size_t g = 0; built && g < self->form.group_count; g++)
        built = add_training_rule(self, g);
    return built && build_checking_rule(self->solver);
}
