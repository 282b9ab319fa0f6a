/* Each cell is integrated with two Gauss rules, and those on which they differ most are split. */
#include "pde/model/integrate.h"

#include <math.h>

/* The budget, which ends the refinement of an integrand that is rough, or only rounding noise. */
enum { MAX_ROUNDS = 120, MAX_POINTS = 400000, FRUITLESS_ROUNDS = 3 };

typedef struct {
    xgi_cell cell;
    double value, size, error;
} piece;

typedef struct {
    xgi_arena *arena;
    const xgi_domain *domain;
    const xgi_evaluator *integrand;
    size_t order; /* of the first rule */
    size_t count, points;
    piece *pieces;
} tally;

static bool sum_cells(tally *self, const xgi_mesh *mesh, size_t order, piece *pieces) {
    xgi_arena scratch = {.error = self->arena->error};
    xgi_rule rule;
    double *values =
        xgi_rule_new(&scratch, self->domain, mesh, order, 0, &rule) ? XGI_NEW(&scratch, double, rule.count) : NULL;
    if (values) {
        xgi_evaluator_run(self->integrand, rule.count, rule.places, values);
        self->points += rule.count;
    }
    for (size_t k = 0; values && k < mesh->count; k++) {
        piece sum = {.cell = mesh->cells[k]};
        for (size_t p = rule.first[k]; p < rule.first[k + 1]; p++) {
            sum.value += rule.weights[p] * values[p];
            sum.size += rule.weights[p] * fabs(values[p]);
        }
        sum.error = fabs(sum.value - pieces[k].value);
        pieces[k] = sum;
    }
    xgi_arena_clear(&scratch);
    return values != NULL;
}

static bool add_cells(tally *self, const xgi_mesh *mesh) {
    const size_t order = self->order;
    piece *pieces = XGI_NEW(self->arena, piece, self->count + mesh->count);
    if (!pieces || !sum_cells(self, mesh, order, pieces + self->count) ||
        !sum_cells(self, mesh, order + (order > 8 ? 4 : 2), pieces + self->count))
        return false;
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
        const xgi_mesh more = {
            self->pieces[k].error > bound ? xgi_cell_split(self->domain, &self->pieces[k].cell, cells) : 0, cells};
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
    for (size_t round = 0, fruitless = 0; mesh.count > 0; round++) {
        if (!add_cells(self, &mesh))
            return false;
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
        integral->diverges =
            reached > 1e-4 && xgi_cell_size(self->domain, &worst->cell) < 1e-12 * self->domain->diameter;
        fruitless = reached < 0.8 * best || reached > 1e-3 ? 0 : fruitless + 1;
        best = fmin(best, reached);
        if (!(reached > tolerance) || round == MAX_ROUNDS || self->points > MAX_POINTS || fruitless == FRUITLESS_ROUNDS)
            break;
        if (!split_worst(self, fmax(worst->error / 30, tolerance * size / (double)self->count), &mesh))
            return false;
    }
    return true;
}

bool xgi_integrate(const xg_problem *problem, const xgi_evaluator *integrand, xg_region region, double tolerance,
                   xgi_integral *integral) {
    xgi_arena scratch = {.error = problem->error};
    tally self = {.arena = &scratch, .domain = problem->domain, .integrand = integrand};
    self.order = 2 * (size_t)fmax(2, fmin(problem->dimension == 3 ? 4 : 6, -0.5 * log10(tolerance)));
    xgi_mesh mesh;
    xgi_rule point;
    *integral = (xgi_integral){0};
    if (region.kind != XGI_REGION_POINT) {
        if (xgi_region_cover(&scratch, self.domain, region, self.domain->diameter / 2, NULL, &mesh))
            refine(&self, mesh, tolerance, integral);
    } else if (xgi_region_rule(&scratch, problem, region, &point))
        xgi_evaluator_run(integrand, 1, point.places, &integral->value);
    xgi_arena_clear(&scratch);
    return xgi_usable(problem);
}
