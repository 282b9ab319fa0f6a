/* Tensor products of Gauss rules on cells, with the Jacobian in the weights. */
#include "pde/geometry/cell.h"

#include <math.h>

/* Along one axis: equal panels, of which there is one unless that would exceed the highest order. */
typedef struct {
    size_t order, panels;
} axis_rule;

typedef struct {
    axis_rule axes[3];
} cell_rule;

/* The nodes and then the weights of each order, computed when first needed. */
typedef struct {
    xgi_arena *arena;
    double *of_order[XGI_MAX_GAUSS_ORDER + 1];
} gauss_table;

static const double *gauss_rule(gauss_table *table, size_t order) {
    if (!table->of_order[order] && (table->of_order[order] = XGI_NEW(table->arena, double, 2 * order)))
        xgi_gauss_legendre(order, table->of_order[order], table->of_order[order] + order);
    return table->of_order[order];
}

/* Lengths are taken through the middle of the cell, so that the points are in proportion to its measure. Returns the
 * number of points. */
static double plan_cell(const xgi_domain *domain, const xgi_cell *cell, size_t order, double density, cell_rule *plan) {
    const size_t dimension = xgi_cell_kind(domain, cell).dimension;
    const xgi_sample middle = xgi_cell_sample(domain, cell, (const double[3]){0.5, 0.5, 0.5});
    double total = 1;
    for (size_t axis = 0; axis < 3; axis++) {
        /* The shift keeps rounding from deciding between equal cells. */
        const double wanted =
            axis < dimension ? (double)order + 2 * floor(density * middle.speeds[axis] / 2 + 0.5001) : 1;
        const double points = fmax(1, fmin(wanted, XGI_MAX_POINTS + 1.0)), panels = ceil(points / XGI_MAX_GAUSS_ORDER);
        plan->axes[axis] = (axis_rule){(size_t)ceil(points / panels), (size_t)panels};
        total *= (double)plan->axes[axis].order * panels;
    }
    return total;
}

static size_t point_count(axis_rule rule) {
    return rule.order * rule.panels;
}

/* Returns the weight of point k, and sets its coordinate. */
static double axis_point(axis_rule rule, const double *gauss, size_t k, double *coordinate) {
    const size_t panel = k < rule.order ? 0 : k / rule.order, node = k - panel * rule.order;
    *coordinate = ((double)panel + gauss[node]) / (double)rule.panels;
    return gauss[rule.order + node] / (double)rule.panels;
}

static bool fill_cell(gauss_table *table, const xgi_domain *domain, const xgi_cell *cell, const cell_rule *plan,
                      xgi_place *places, double *weights) {
    const axis_rule *axes = plan->axes;
    const double *gauss[3];
    for (size_t axis = 0; axis < 3; axis++)
        if (!(gauss[axis] = gauss_rule(table, axes[axis].order)))
            return false;
    double at[3];
    for (size_t k = 0; k < point_count(axes[2]); k++) {
        const double layer_weight = axis_point(axes[2], gauss[2], k, &at[2]);
        for (size_t j = 0; j < point_count(axes[1]); j++) {
            const double row_weight = layer_weight * axis_point(axes[1], gauss[1], j, &at[1]);
            for (size_t i = 0; i < point_count(axes[0]); i++) {
                const double weight = row_weight * axis_point(axes[0], gauss[0], i, &at[0]);
                const xgi_sample sample = xgi_cell_sample(domain, cell, at);
                *places++ = sample.place;
                *weights++ = weight * sample.jacobian;
            }
        }
    }
    return true;
}

static bool build(xgi_arena *arena, xgi_arena *scratch, const xgi_domain *domain, const xgi_mesh *mesh, size_t order,
                  double density, xgi_rule *rule) {
    cell_rule *plans = XGI_NEW(scratch, cell_rule, mesh->count);
    size_t *first = XGI_NEW(arena, size_t, mesh->count + 1);
    if (!plans || !first)
        return false;
    for (size_t k = 0; k < mesh->count; k++) {
        const double total = (double)first[k] + plan_cell(domain, &mesh->cells[k], order, density, &plans[k]);
        if (total > XGI_MAX_POINTS)
            return XGI_FAIL(arena->error, "quadrature: the rule needs more than the limit of %d points",
                            XGI_MAX_POINTS);
        first[k + 1] = (size_t)total;
    }
    const size_t count = first[mesh->count];
    xgi_place *places = XGI_NEW(arena, xgi_place, count);
    double *weights = XGI_NEW(arena, double, count);
    if (!places || !weights)
        return false;
    gauss_table table = {.arena = scratch};
    for (size_t k = 0; k < mesh->count; k++)
        if (!fill_cell(&table, domain, &mesh->cells[k], &plans[k], places + first[k], weights + first[k]))
            return false;
    *rule = (xgi_rule){count, places, weights, first};
    return true;
}

bool xgi_rule_new(xgi_arena *arena, const xgi_domain *domain, const xgi_mesh *mesh, size_t order, double density,
                  xgi_rule *rule) {
    *rule = (xgi_rule){0};
    if (!(density >= 0 && isfinite(density)))
        return XGI_FAIL(arena->error, "quadrature: the density of points is %g, but must be finite and not negative",
                        density);
    xgi_arena scratch = {.error = arena->error};
    const bool built = build(arena, &scratch, domain, mesh, order, density, rule);
    xgi_arena_clear(&scratch);
    return built;
}
