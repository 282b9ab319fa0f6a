/* No sample of exp(-r^2 / e^2) shows its peak if e is small, but every sample of -r^2 / e^2 points to it. So each inner
 * argument is followed to its extremes, by splitting the few best cells again and again, until it is tame: until it
 * changes by a fraction of its size over a cell. Factors that are narrow in different directions, as in
 * exp(-x^2 / e^2) exp(-y^2 / e^2), are then followed together to where they cross. */
#include "pde/model/peaks.h"

#include "pde/model/places.h"

#include <stdlib.h>

enum { MOST_ARGUMENTS = 96, MOST_PAIRED = 8, BEAM = 4, ORDER = 4, LEVELS = 96 };

/* A feature is about this many times as wide as the first tame cell. */
static const double tame_cells = 4;

/* A search ends at cells of the first share of the domain. A pole below the second share of its function passes for a
 * power such as r^(1/2). */
static const double smallest_cell = 1e-9, weakest_pole = 3e-4;

typedef struct {
    xgi_cell cell;
    xgi_place place;
    double top, bottom;
} candidate;

static int highest_first(const void *a, const void *b) {
    const double left = ((const candidate *)a)->top, right = ((const candidate *)b)->top;
    return (left < right) - (left > right);
}

/* The cells of a mesh, by the largest value on each at the points of its rule; NULL on failure. */
static candidate *rank_cells(xgi_arena *arena, const xgi_evaluator *height, const xgi_mesh *mesh, xgi_rule rule) {
    double *values = XGI_NEW(arena, double, rule.count);
    candidate *cells = values ? XGI_NEW(arena, candidate, mesh->count) : NULL;
    if (!cells)
        return NULL;
    xgi_evaluator_run(height, rule.count, rule.places, values);
    for (size_t k = 0; k < mesh->count; k++) {
        cells[k] = (candidate){mesh->cells[k], .top = -INFINITY, .bottom = INFINITY};
        for (size_t p = rule.first[k]; p < rule.first[k + 1]; p++) {
            cells[k].place = values[p] > cells[k].top ? rule.places[p] : cells[k].place;
            cells[k].top = fmax(cells[k].top, values[p]);
            cells[k].bottom = fmin(cells[k].bottom, values[p]);
        }
    }
    qsort(cells, mesh->count, sizeof *cells, highest_first);
    return cells;
}

typedef struct {
    xgi_arena *arena;
    const xg_problem *problem;
    const xgi_mesh *mesh;
    xgi_rule rule; /* on the mesh */
    double widest;
    size_t count;
    xgi_peak *peaks;
    bool is_singular; /* whether the last argument was never tame */
    xgi_place place;  /* to which that was followed */
} search;

static bool add_peak(search *self, xgi_peak peak) {
    self->peaks = xgi_extend(self->arena, self->peaks, self->count, sizeof peak);
    if (self->peaks)
        self->peaks[self->count++] = peak;
    return self->peaks != NULL;
}

/* Follows `height` to its maximum. If that is a narrow peak, adds it and returns the value there; otherwise NaN.
 * An argument that is never tame, as r^2 is not at 0, makes a singular point and no peak. */
static double follow(search *self, xg_expr height, double unit) {
    const xgi_domain *domain = self->problem->domain;
    xgi_arena scratch = {.error = self->problem->error};
    const xgi_evaluator *evaluator = xgi_evaluator_new(&scratch, self->problem, 1, &height, 1);
    xgi_cell parts[8 * BEAM];
    xgi_mesh mesh = *self->mesh;
    xgi_rule rule = self->rule;
    double top = NAN;
    for (size_t level = 0; evaluator && mesh.count > 0 && level < LEVELS; level++) {
        if (level > 0 && !xgi_rule_new(&scratch, domain, &mesh, ORDER, 0, &rule))
            break;
        const candidate *best = rank_cells(&scratch, evaluator, &mesh, rule);
        const double size = best ? xgi_cell_size(domain, &best->cell) : 0;
        if (!best || !isfinite(best->top))
            break;
        self->place = best->place;
        if ((self->is_singular = size < smallest_cell * domain->diameter))
            break;
        if (best->top - best->bottom <= 0.3 * (unit + fabs(best->top))) {
            if (tame_cells * size < self->widest && add_peak(self, (xgi_peak){best->place, tame_cells * size}))
                top = best->top;
            break;
        }
        const size_t kept = mesh.count < BEAM ? mesh.count : BEAM;
        mesh = (xgi_mesh){0, parts};
        for (size_t k = 0; k < kept; k++)
            mesh.count += xgi_cell_split(domain, &best[k].cell, parts + mesh.count);
    }
    xgi_arena_clear(&scratch);
    return top;
}

bool xgi_find_peaks(xgi_arena *arena, const xg_problem *problem, xg_expr data, const xgi_mesh *mesh, double widest,
                    size_t *count, xgi_peak **peaks) {
    search self = {arena, problem, mesh, .widest = widest, .count = *count, .peaks = *peaks};
    xgi_argument arguments[MOST_ARGUMENTS];
    xg_expr narrow[MOST_PAIRED]; /* each is 0 at its peak, and falls by about 1 over the peak's width */
    size_t narrow_count = 0;
    const size_t argument_count = xgi_inner_arguments(data, MOST_ARGUMENTS, arguments);
    xgi_arena scratch = {.error = problem->error};
    const bool ready = argument_count > 0 && xgi_rule_new(&scratch, problem->domain, mesh, ORDER, 0, &self.rule);
    for (size_t k = argument_count; ready && k-- > 0;)
        for (int sign = -1; sign <= 1; sign += 2) {
            const xg_expr height = xg_scale(sign, arguments[k].value);
            const double top = follow(&self, height, arguments[k].unit), scale = arguments[k].unit + fabs(top);
            if (scale > 0 && narrow_count < MOST_PAIRED)
                narrow[narrow_count++] = xg_scale(1 / scale, xg_sub(height, xg_const(top)));
        }
    for (size_t i = 0; i < narrow_count; i++)
        for (size_t j = 0; j < i && problem->dimension > 1; j++) {
            follow(&self, xg_add(narrow[i], narrow[j]), 1);
            for (size_t k = 0; k < j && problem->dimension > 2; k++)
                follow(&self, xg_add(xg_add(narrow[i], narrow[j]), narrow[k]), 1);
        }
    xgi_arena_clear(&scratch);
    *count = self.count;
    *peaks = self.peaks;
    return xgi_usable(problem);
}

static bool is_off_boundary(const xgi_domain *domain, const xgi_place *place) {
    double point[XGI_MAX_DIMENSION], depth = INFINITY;
    for (size_t axis = 0; axis < domain->dimension && axis < XGI_MAX_DIMENSION; axis++) {
        point[axis] = place->anchor[axis] + place->offset[axis];
        depth = fmin(depth, fmin(point[axis] - domain->low[axis], domain->high[axis] - point[axis]));
    }
    return (domain->dimension == 2 ? -xgi_domain_distance(domain, point) : depth) > 1e-8 * domain->diameter;
}

/* At a pole, even a logarithm's, the slope times the distance does not tend to zero. */
static bool has_pole(const search *self, xg_expr function, double *values) {
    const xg_problem *problem = self->problem;
    double largest = 0, slope = 0;
    bool done = xgi_evaluate_once(problem, 1, &function, self->rule.count, self->rule.places, values);
    for (size_t p = 0; done && p < self->rule.count; p++)
        largest = fmax(largest, fabs(values[p]));
    for (size_t axis = 0; done && axis < problem->dimension && axis < XGI_MAX_DIMENSION; axis++) {
        unsigned orders[XGI_MAX_DIMENSION] = {0};
        orders[axis] = 1;
        const xg_expr derivative = xgi_spatial_derivative(problem, function, orders);
        done = xgi_evaluate_once(problem, 1, &derivative, 1, &self->place, values);
        slope += fabs(values[0]);
    }
    return !done || !(slope * smallest_cell * problem->domain->diameter <= weakest_pole * largest);
}

bool xgi_is_broken_by(const xg_problem *problem, xg_expr function, xg_expr scalar, const xgi_mesh *mesh) {
    xgi_arena scratch = {.error = problem->error};
    search self = {&scratch, problem, mesh, .widest = 0};
    const bool ready = xgi_rule_new(&scratch, problem->domain, mesh, ORDER, 0, &self.rule);
    double *values = ready ? XGI_NEW(&scratch, double, self.rule.count) : NULL;
    bool broken = !values || !xgi_evaluate_once(problem, 1, &scalar, self.rule.count, self.rule.places, values);
    for (size_t p = 0; !broken && p < self.rule.count; p++)
        broken = !(values[0] > 0 ? values[p] > 0 : values[p] < 0);
    if (!broken) {
        follow(&self, xg_neg(xg_abs(scalar)), 0);
        broken =
            self.is_singular && (is_off_boundary(problem->domain, &self.place) || has_pole(&self, function, values));
    }
    xgi_arena_clear(&scratch);
    return broken;
}
