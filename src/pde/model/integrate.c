/* Each cell is integrated with two Gauss rules, and those on which they differ most are split. */
#include "pde/model/integrate.h"

#include <math.h>

/* The budget, which ends the refinement of an integrand that is rough, or only rounding noise. */
enum { MAX_ROUNDS = 120, SPARE_POINTS = 400000, FRUITLESS_ROUNDS = 3 };

typedef struct {
    xgi_cell cell;
    double value, size, error;
} piece;

typedef struct {
    xgi_arena *arena;
    const xgi_quadrature *quadrature;
    size_t count, points;
    piece *pieces;
} tally;

xgi_cell_sum xgi_weighted_sum(size_t count, const double *weights, const double *values) {
    xgi_cell_sum sum = {.points = count};
    for (size_t p = 0; p < count; p++) {
        sum.value += weights[p] * values[p];
        sum.size += weights[p] * fabs(values[p]);
    }
    return sum;
}

static bool add_cells(tally *self, const xgi_mesh *mesh) {
    const xgi_quadrature *rules = self->quadrature;
    piece *pieces = XGI_NEW(self->arena, piece, self->count + mesh->count);
    xgi_cell_sum *first = XGI_NEW(self->arena, xgi_cell_sum, mesh->count);
    xgi_cell_sum *finer = XGI_NEW(self->arena, xgi_cell_sum, mesh->count);
    if (!pieces || !first || !finer || !rules->sum(rules->context, mesh, false, first) ||
        !rules->sum(rules->context, mesh, true, finer))
        return false;
    for (size_t k = 0; k < mesh->count; k++) {
        pieces[self->count + k] =
            (piece){mesh->cells[k], finer[k].value, finer[k].size, fabs(finer[k].value - first[k].value)};
        self->points += first[k].points + finer[k].points;
    }
    for (size_t k = 0; k < self->count; k++)
        pieces[k] = self->pieces[k];
    self->pieces = pieces;
    self->count += mesh->count;
    return true;
}

/* Moves the pieces whose error is above the bound into a mesh of their children. */
static bool split_worst(tally *self, double bound, xgi_mesh *children) {
    size_t kept = 0;
    *children = (xgi_mesh){0};
    for (size_t k = 0; k < self->count; k++) {
        xgi_cell cells[8];
        const xgi_mesh more = {self->pieces[k].error > bound
                                   ? self->quadrature->split(self->quadrature->context, &self->pieces[k].cell, cells)
                                   : 0,
                               cells};
        if (!xgi_mesh_join(self->arena, children, &more))
            return false;
        if (more.count == 0)
            self->pieces[kept++] = self->pieces[k];
    }
    self->count = kept;
    return true;
}

static bool refine(tally *self, xgi_mesh mesh, double tolerance, xgi_integral *integral) {
    double best = INFINITY;
    size_t budget = 0;
    for (size_t round = 0, fruitless = 0; mesh.count > 0; round++) {
        if (!add_cells(self, &mesh))
            return false;
        budget = round == 0 ? 2 * self->points + self->quadrature->spare_points : budget;
        double size = 0, error = 0;
        const piece *worst = self->pieces;
        integral->value = 0;
        for (size_t k = 0; k < self->count; k++) {
            integral->value += self->pieces[k].value;
            size += self->pieces[k].size;
            error += self->pieces[k].error;
            worst = self->pieces[k].error > worst->error ? &self->pieces[k] : worst;
        }
        const double reached = integral->reached = size > 0 ? error / size : 0;
        integral->diverges = reached > 1e-4 && self->quadrature->size(self->quadrature->context, &worst->cell) < 1e-12;
        fruitless = reached < 0.8 * best || reached > 1e-3 ? 0 : fruitless + 1;
        best = fmin(best, reached);
        if (!(reached > tolerance) || round == MAX_ROUNDS || self->points > budget || fruitless == FRUITLESS_ROUNDS)
            break;
        if (!split_worst(self, fmax(worst->error / 30, tolerance * size / (double)self->count), &mesh))
            return false;
    }
    return true;
}

bool xgi_refine_integral(xgi_arena *arena, const xgi_quadrature *quadrature, xgi_mesh mesh, double tolerance,
                         xgi_integral *integral) {
    return refine(&(tally){.arena = arena, .quadrature = quadrature}, mesh, tolerance, integral);
}

size_t xgi_first_order(size_t dimension, double tolerance) {
    return 2 * (size_t)fmax(2, fmin(dimension == 3 ? 4 : 6, -0.5 * log10(tolerance)));
}

/* The domain's own cells. */
typedef struct {
    const xg_problem *problem;
    const xgi_evaluator *integrand;
    size_t order; /* of the first rule */
} domain_rule;

static bool sum_cells(void *context, const xgi_mesh *mesh, bool finer, xgi_cell_sum *sums) {
    const domain_rule *self = context;
    const size_t order = self->order + (!finer ? 0 : self->order > 8 ? 4 : 2);
    xgi_arena scratch = {.error = self->problem->error};
    xgi_rule rule;
    double *values = xgi_rule_new(&scratch, self->problem->domain, mesh, order, 0, &rule)
                         ? XGI_NEW(&scratch, double, rule.count)
                         : NULL;
    if (values)
        xgi_evaluator_run(self->integrand, rule.count, rule.places, values);
    for (size_t k = 0; values && k < mesh->count; k++)
        sums[k] =
            xgi_weighted_sum(rule.first[k + 1] - rule.first[k], rule.weights + rule.first[k], values + rule.first[k]);
    xgi_arena_clear(&scratch);
    return values != NULL;
}

static size_t split_cell(void *context, const xgi_cell *cell, xgi_cell children[8]) {
    return xgi_cell_split(((const domain_rule *)context)->problem->domain, cell, children);
}

static double relative_size(void *context, const xgi_cell *cell) {
    const xgi_domain *domain = ((const domain_rule *)context)->problem->domain;
    return xgi_cell_size(domain, cell) / domain->diameter;
}

bool xgi_integrate(const xg_problem *problem, const xgi_evaluator *integrand, xg_region region, double tolerance,
                   xgi_integral *integral) {
    xgi_arena scratch = {.error = problem->error};
    domain_rule self = {problem, integrand, xgi_first_order(problem->dimension, tolerance)};
    xgi_mesh mesh;
    xgi_rule point;
    *integral = (xgi_integral){0};
    if (region.kind != XGI_REGION_POINT) {
        if (xgi_region_cover(&scratch, problem->domain, region, problem->domain->diameter / 2, NULL, &mesh))
            xgi_refine_integral(&scratch, &(xgi_quadrature){&self, sum_cells, split_cell, relative_size, SPARE_POINTS},
                                mesh, tolerance, integral);
    } else if (xgi_region_rule(&scratch, problem, region, &point))
        xgi_evaluator_run(integrand, 1, point.places, &integral->value);
    xgi_arena_clear(&scratch);
    return xgi_usable(problem);
}
