/* A cell gets a tensor Gauss rule. A graded one gets Duffy's on each of two triangles, with the distance from the
 * vertex as the cube of the nodes: r^(2 lambda - 2) r dr is then smooth, or at least t^2, for lambda >= 1/2.
 *
 * The error is the difference from a rule of two points fewer. At a singularity or a jump both rules are about equally
 * wrong, so it is also at least what the decay of the Legendre coefficients along each axis predicts for degree 2n. */
#include "pde/model/cell_sums.h"

#include <float.h>

enum { BATCH = 8192, WATCHED = 4 };

/* At the nodes degree n + k looks like n - k, which makes slowly decaying coefficients up to this much too small. */
static const double aliasing = 8;

/* Probes lie this fraction of a cell inside its sides. */
static const double probe_depth = 1e-9;

typedef struct {
    double nodes[XGI_MOST_CELL_ORDER], weights[XGI_MOST_CELL_ORDER];
    /* Values at the nodes to the Legendre coefficients of two middle degrees and the two highest. */
    double to_coefficients[WATCHED][XGI_MOST_CELL_ORDER];
    double to_probe[XGI_MOST_CELL_ORDER]; /* and to the interpolant at the probe near 0 */
} line_rule;

struct xgi_cell_summer {
    const xgi_cell_family *family;
    const xgi_evaluator *integrand;
    bool may_jump;
    line_rule lines[XGI_MOST_CELL_ORDER / 2 + 1]; /* by half the order, once it is needed */
    xgi_cell_points points;                       /* with room for a batch and one more cell */
    double *weights, *values;
};

/* The points of one rule on a cell, or on one of its two triangles: a tensor grid, and then any probes. */
typedef struct {
    const line_rule *line;
    size_t order, counts[XGI_MAX_DIMENSION], strides[XGI_MAX_DIMENSION], size, probes;
    unsigned axes;
} grid;

static void fill_line(line_rule *line, size_t order) {
    const size_t degrees[WATCHED] = {order / 2 - 1, order / 2, order - 2, order - 1};
    xgi_gauss_legendre(order, line->nodes, line->weights);
    for (size_t i = 0; i < order; i++) {
        double legendre[XGI_MOST_CELL_ORDER] = {1, 2 * line->nodes[i] - 1};
        for (size_t n = 2; n < order; n++)
            legendre[n] =
                ((double)(2 * n - 1) * legendre[1] * legendre[n - 1] - (double)(n - 1) * legendre[n - 2]) / (double)n;
        for (size_t k = 0; k < WATCHED; k++)
            line->to_coefficients[k][i] = sqrt((double)(2 * degrees[k] + 1)) * legendre[degrees[k]];
        line->to_probe[i] = 1;
        for (size_t j = 0; j < order; j++)
            line->to_probe[i] *= j == i ? 1 : (probe_depth - line->nodes[j]) / (line->nodes[i] - line->nodes[j]);
    }
}

static grid grid_of(xgi_cell_summer *self, xgi_cell_rule rule, bool finer) {
    const size_t order = rule.order + (finer ? 2 : 0);
    if (self->lines[order / 2].weights[0] == 0)
        fill_line(&self->lines[order / 2], order);
    grid result = {.line = &self->lines[order / 2], .order = order, .size = 1, .axes = rule.axes};
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++) {
        const bool extends = rule.axes >> axis & 1;
        result.strides[axis] = result.size;
        result.size *= result.counts[axis] = extends ? order : 1;
        result.probes += extends && finer && self->may_jump ? 2 : 0;
    }
    return result;
}

static size_t triangles_of(xgi_cell_rule rule) {
    return rule.graded && rule.axes == 3 ? 2 : 1;
}

/* The first point of the line along an axis through the middle of a grid. */
static size_t middle_line(const grid *on, size_t along) {
    size_t first = 0;
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        first += axis == along ? 0 : on->counts[axis] / 2 * on->strides[axis];
    return first;
}

static void lay_out(const grid *on, double (*fractions)[XGI_MAX_DIMENSION], double *weights) {
    const double *nodes = on->line->nodes, *shares = on->line->weights;
    size_t p = 0;
    for (size_t k = 0; k < on->counts[2]; k++)
        for (size_t j = 0; j < on->counts[1]; j++)
            for (size_t i = 0; i < on->counts[0]; i++, p++) {
                fractions[p][0] = nodes[i], fractions[p][1] = nodes[j], fractions[p][2] = nodes[k];
                weights[p] =
                    (on->axes & 1 ? shares[i] : 1) * (on->axes & 2 ? shares[j] : 1) * (on->axes & 4 ? shares[k] : 1);
            }
    for (size_t along = 0; on->probes > 0 && along < XGI_MAX_DIMENSION; along++)
        for (size_t end = 0; on->counts[along] > 1 && end < 2; end++, p++) {
            for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
                fractions[p][axis] = fractions[middle_line(on, along)][axis];
            fractions[p][along] = end ? 1 - probe_depth : probe_depth;
            weights[p] = 0;
        }
}

/* Duffy's map onto one triangle, or the cube alone on a line. Returns the Jacobian. */
static double grade(unsigned axes, size_t triangle, double *fractions) {
    const double t = fractions[axes == 2], r = t * t * t, across = fractions[1];
    fractions[triangle] = r;
    fractions[1 - triangle] = axes == 3 ? r * across : r;
    return 3 * t * t * (axes == 3 ? r : 1);
}

static void add_rule(xgi_cell_summer *self, const xgi_cell *cell, xgi_cell_rule rule, bool finer) {
    const grid on = grid_of(self, rule, finer);
    xgi_cell_points *all = &self->points;
    for (size_t triangle = 0; triangle < triangles_of(rule); triangle++) {
        const size_t first = all->count;
        const xgi_cell_points added = {on.size + on.probes, all->fractions, all->places + first, all->jacobians + first,
                                       all->pieces + first};
        lay_out(&on, added.fractions, self->weights + first);
        for (size_t p = 0; rule.graded && p < added.count; p++)
            self->values[p] = grade(rule.axes, triangle, added.fractions[p]);
        self->family->map(self->family->context, cell, &added);
        for (size_t p = 0; rule.graded && p < added.count; p++)
            added.jacobians[p] *= self->values[p];
        all->count += added.count;
    }
}

/* Evaluates a batch of cells from `first` on, and returns their end. */
static size_t evaluate_batch(xgi_cell_summer *self, const xgi_mesh *mesh, size_t first, bool with_both_rules) {
    const xgi_cell_family *family = self->family;
    for (self->points.count = 0; first < mesh->count && self->points.count < BATCH; first++) {
        const xgi_cell_rule rule = family->rule(family->context, &mesh->cells[first]);
        if (with_both_rules)
            add_rule(self, &mesh->cells[first], rule, false);
        add_rule(self, &mesh->cells[first], rule, true);
    }
    const xgi_cell_points *all = &self->points;
    xgi_evaluator_run_on(self->integrand,
                         &(xgi_selection){all->count, all->places, NULL, family->has_pieces ? all->pieces : NULL},
                         self->values);
    return first;
}

/* The sizes of the middle and the highest Legendre coefficients along an axis, integrated over the other axes. */
typedef struct {
    double middle, highest;
} decay;

static decay decay_along(const grid *on, size_t axis, const double *weights, const double *values) {
    const size_t stride = on->strides[axis];
    decay sums = {0, 0};
    for (size_t block = 0; block < on->size; block += stride * on->order)
        for (size_t first = block; first < block + stride; first++) {
            double found[WATCHED] = {0};
            for (size_t i = 0, p = first; i < on->order; i++, p += stride)
                for (size_t k = 0; k < WATCHED; k++)
                    found[k] += on->line->to_coefficients[k][i] * (weights[p] * values[p]);
            sums.middle += fabs(found[0]) + fabs(found[1]);
            sums.highest += fabs(found[2]) + fabs(found[3]);
        }
    return sums;
}

/* How far the two probes of an axis are from the interpolant on their line. One that is not finite lies on a pole. */
static double probes_miss(const grid *on, size_t axis, const double *values, const double *probes) {
    const double *line = values + middle_line(on, axis);
    double misses[] = {probes[0], probes[1]};
    for (size_t i = 0; i < on->order; i++) {
        misses[0] -= on->line->to_probe[i] * line[i * on->strides[axis]];
        misses[1] -= on->line->to_probe[on->order - 1 - i] * line[i * on->strides[axis]];
    }
    return (isfinite(misses[0]) ? fabs(misses[0]) : 0) + (isfinite(misses[1]) ? fabs(misses[1]) : 0);
}

typedef struct {
    double value, size, error;
    double roughness[XGI_MAX_DIMENSION], widths[XGI_MAX_DIMENSION];
} survey;

static void survey_grid(const xgi_cell_summer *self, const grid *on, size_t first, survey *found) {
    const double *weights = self->weights + first, *values = self->values + first, *probes = values + on->size;
    double size = 0;
    for (size_t p = 0; p < on->size; p++) {
        found->value += weights[p] * values[p];
        size += weights[p] * fabs(values[p]);
    }
    found->size += size;
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++) {
        if (on->counts[axis] == 1)
            continue;
        const decay sizes = decay_along(on, axis, weights, values);
        const double highest = fmax(0, sizes.highest - 4 * (double)on->order * DBL_EPSILON * size);
        const double ratio = fmin(aliasing * highest / (sizes.middle + DBL_MIN), 2);
        const double miss =
            on->probes > 0 && highest < 1e-3 * size + DBL_MIN ? probes_miss(on, axis, values, probes) : 0;
        const double unseen = miss > 100 * sizes.highest + 1e-13 * size ? miss * on->line->nodes[0] : 0;
        const xgi_place *line = self->points.places + first + middle_line(on, axis);
        found->error += highest * ratio * ratio + unseen;
        found->roughness[axis] += sizes.highest + unseen;
        found->widths[axis] = xgi_place_distance(line, line + (on->order - 1) * on->strides[axis]);
        probes += on->probes > 0 ? 2 : 0;
    }
}

/* Reads the points of a cell from `next` on. */
static xgi_cell_sum sum_cell(xgi_cell_summer *self, xgi_cell_rule rule, size_t *next) {
    const grid coarser = grid_of(self, rule, false), finer = grid_of(self, rule, true);
    double first_value = 0;
    for (const size_t end = *next + triangles_of(rule) * coarser.size; *next < end; ++*next)
        first_value += self->weights[*next] * self->values[*next];
    survey found = {0};
    for (size_t triangle = 0; triangle < triangles_of(rule); triangle++, *next += finer.size + finer.probes)
        survey_grid(self, &finer, *next, &found);
    xgi_cell_sum sum = {found.value, found.size, found.error + fabs(found.value - first_value), .width = INFINITY};
    const double roughest = fmax(found.roughness[0], fmax(found.roughness[1], found.roughness[2]));
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        if (finer.counts[axis] > 1) {
            sum.rough_axes |= (rule.graded || found.roughness[axis] >= 0.01 * roughest ? 1U : 0U) << axis;
            sum.width = fmin(sum.width, found.widths[axis]);
        }
    return sum;
}

size_t xgi_sum_cells(xgi_cell_summer *summer, const xgi_mesh *mesh, xgi_cell_sum *sums) {
    size_t points = 0;
    for (size_t k = 0; k < mesh->count; points += summer->points.count) {
        const size_t end = evaluate_batch(summer, mesh, k, true);
        for (size_t p = 0; p < summer->points.count; p++)
            summer->values[p] *= summer->points.jacobians[p];
        for (size_t next = 0; k < end; k++)
            sums[k] = sum_cell(summer, summer->family->rule(summer->family->context, &mesh->cells[k]), &next);
    }
    return points;
}

double xgi_norm_on_cells(xgi_cell_summer *summer, const xgi_mesh *mesh) {
    double norm = 0;
    for (size_t k = 0; k < mesh->count;) {
        k = evaluate_batch(summer, mesh, k, false);
        const size_t count = summer->points.count;
        for (size_t v = 0; v < summer->integrand->entry_count * count; v++)
            norm =
                hypot(norm, sqrt(summer->weights[v % count] * summer->points.jacobians[v % count]) * summer->values[v]);
    }
    return norm;
}

xgi_cell_summer *xgi_cell_summer_new(xgi_arena *arena, const xgi_cell_family *family, const xgi_evaluator *integrand,
                                     bool may_jump) {
    const size_t one_rule = (size_t)pow((double)family->most_order + 2, (double)integrand->dimension) + 6;
    const size_t room = BATCH + (integrand->dimension == 2 ? 4 : 2) * one_rule;
    xgi_cell_summer *self = XGI_NEW(arena, xgi_cell_summer, 1);
    if (!self)
        return NULL;
    self->family = family;
    self->integrand = integrand;
    self->may_jump = may_jump;
    self->points = (xgi_cell_points){.fractions = xgi_allocate(arena, one_rule, sizeof(double[XGI_MAX_DIMENSION])),
                                     .places = XGI_NEW(arena, xgi_place, room),
                                     .jacobians = XGI_NEW(arena, double, room),
                                     .pieces = XGI_NEW(arena, size_t, room)};
    self->weights = XGI_NEW(arena, double, room);
    self->values = xgi_allocate(arena, room, integrand->entry_count * sizeof(double));
    const xgi_cell_points *all = &self->points;
    return all->fractions && all->places && all->jacobians && all->pieces && self->weights && self->values ? self
                                                                                                           : NULL;
}
