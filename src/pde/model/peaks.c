/* No sample of exp(-r^2 / e^2) shows its peak if e is small, but every sample of -r^2 / e^2 points to it. So each inner
 * argument is followed to its extremes, and that of a front to its zeros, by splitting cells again and again until it
 * is tame: until it changes by a fraction of its size over a cell. All cells on which it may reach zero are split, and
 * each connected group of them leads to one peak. Factors that are narrow in different directions, as in exp(-x^2 /
 * e^2) exp(-y^2 / e^2), are then followed together to where they cross. */
#include "pde/model/peaks.h"

#include "pde/model/places.h"

#include <stdlib.h>

enum { MOST_ARGUMENTS = 96, MOST_PAIRED = 8, LEVELS = 96 };

/* Of the rule on a cell. Lines take more points, so that no cell misses all of a row of peaks by chance. */
enum { ORDER = 4, LINE_ORDER = 12 };

/* A group with more points than the first follows a curve, and a chase that has sampled more than the second has cost
 * enough. From then on only the best few cells are split. */
enum { MOST_GROUP_POINTS = 1 << 14, MOST_POINTS = 1 << 20, BEAM = 4 };

/* A feature is about this many times as wide as the first tame cell. */
static const double tame_cells = 4;

/* A search ends at cells of the first share of the domain. A pole below the second share of its function passes for a
 * power such as r^(1/2). */
static const double smallest_cell = 1e-9, weakest_pole = 3e-4;

/* An exponential overflows from here on, so it cannot be a factor of the data. */
static const double largest_exponent = 709;

/* Cells touch if their middles are within this share of the sum of their sizes; squares need 0.71. */
static const double touching = 0.8;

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
    size_t order;
    xgi_rule rule; /* on the mesh */
    double widest;
    size_t count;
    xgi_peak *peaks;
    bool is_singular; /* whether a height was never tame */
    xgi_place place;  /* to which that was followed */
} search;

static bool add_peak(search *self, xgi_peak peak) {
    self->peaks = xgi_extend(self->arena, self->peaks, self->count, sizeof peak);
    if (self->peaks)
        self->peaks[self->count++] = peak;
    return self->peaks != NULL;
}

/* The way of one height to its maxima. */
typedef struct {
    search *search;
    const xgi_evaluator *height;
    xgi_argument_kind kind;
    size_t points;
    double top, narrow_top; /* the largest value seen, and that on a narrow peak or else NaN */
} chase;

/* The change that matters at a value of the height. */
static double scale_at(xgi_argument_kind kind, double value) {
    const bool grows = (kind == XGI_EXPONENT || kind == XGI_HIGH_POWER) && value > 0 && value < largest_exponent;
    return grows ? 1 : (kind != XGI_NEAR_ZERO) + fabs(value);
}

typedef struct {
    xgi_place middle;
    double size;
    bool taken;
} extent;

/* Moves the cells on which the height may reach zero up behind the best, and returns how many those are with it. */
static size_t keep_promising(size_t count, candidate *cells) {
    size_t kept = 1;
    for (size_t k = 1; k < count; k++)
        if (2 * cells[k].top > cells[k].bottom) {
            const candidate moved = cells[k];
            cells[k] = cells[kept];
            cells[kept++] = moved;
        }
    return kept;
}

/* Takes a cell, and all later ones that are connected to it. Lists them, and returns how many there are. */
static size_t take_group(size_t first, size_t count, extent *extents, size_t *members) {
    size_t found = 1;
    members[0] = first;
    for (size_t next = 0; next < found; next++)
        for (size_t k = first + 1; k < count; k++) {
            const extent *member = &extents[members[next]];
            if (!extents[k].taken &&
                xgi_place_distance(&member->middle, &extents[k].middle) < touching * (member->size + extents[k].size))
                extents[members[found++] = k].taken = true;
        }
    return found;
}

static void descend(chase *self, const xgi_mesh *mesh, const xgi_rule *rule, size_t level, bool branching);

/* The first cell is the best. A height that is never tame, as r^2 is not at 0, makes a singular point and no peak. */
static void pursue(chase *self, size_t count, const candidate *cells, size_t level, bool branching) {
    const xg_problem *problem = self->search->problem;
    const double size = xgi_cell_size(problem->domain, &cells->cell);
    self->top = fmax(self->top, cells->top);
    if (!isfinite(cells->top) || level == LEVELS)
        return;
    if (size < smallest_cell * problem->domain->diameter) {
        self->search->is_singular = true;
        self->search->place = cells->place;
        return;
    }
    if (cells->top - cells->bottom <= 0.3 * scale_at(self->kind, cells->top)) {
        if (tame_cells * size < self->search->widest &&
            add_peak(self->search, (xgi_peak){cells->place, .width = tame_cells * size}))
            self->narrow_top = fmax(self->narrow_top, cells->top);
        return;
    }
    xgi_arena scratch = {.error = problem->error};
    xgi_mesh parts = {0, XGI_NEW(&scratch, xgi_cell, 8 * count)};
    for (size_t k = 0; parts.cells && k < count; k++)
        parts.count += xgi_cell_split(problem->domain, &cells[k].cell, parts.cells + parts.count);
    xgi_rule rule;
    if (parts.count > 0 && xgi_rule_new(&scratch, problem->domain, &parts, self->search->order, 0, &rule))
        descend(self, &parts, &rule, level + 1, branching);
    xgi_arena_clear(&scratch);
}

static void pursue_groups(xgi_arena *scratch, chase *self, size_t count, const candidate *cells, size_t level) {
    const xgi_domain *domain = self->search->problem->domain;
    extent *extents = XGI_NEW(scratch, extent, count);
    size_t *members = XGI_NEW(scratch, size_t, count);
    candidate *group = XGI_NEW(scratch, candidate, count);
    if (!extents || !members || !group)
        return;
    for (size_t k = 0; k < count; k++)
        extents[k] = (extent){xgi_cell_place(domain, &cells[k].cell, (double[]){0.5, 0.5, 0.5}),
                              xgi_cell_size(domain, &cells[k].cell), false};
    for (size_t first = 0; first < count; first++) {
        if (extents[first].taken)
            continue;
        const size_t found = take_group(first, count, extents, members);
        for (size_t k = 0; k < found; k++)
            group[k] = cells[members[k]];
        pursue(self, found, group, level, true);
    }
}

static void descend(chase *self, const xgi_mesh *mesh, const xgi_rule *rule, size_t level, bool branching) {
    xgi_arena scratch = {.error = self->search->problem->error};
    candidate *cells = rank_cells(&scratch, self->height, mesh, *rule);
    if (cells) {
        self->points += rule->count;
        const size_t promising = branching ? keep_promising(mesh->count, cells) : 0;
        branching = branching && self->points < MOST_POINTS && promising * rule->first[1] <= MOST_GROUP_POINTS;
        if (branching && promising > 1)
            pursue_groups(&scratch, self, promising, cells, level);
        else
            pursue(self, mesh->count < BEAM ? mesh->count : BEAM, cells, level, branching);
    }
    xgi_arena_clear(&scratch);
}

/* Adds the narrow peaks of a height. */
static chase follow(search *self, xg_expr height, xgi_argument_kind kind) {
    xgi_arena scratch = {.error = self->problem->error};
    chase found = {self, xgi_evaluator_new(&scratch, self->problem, 1, &height, 1), kind, 0, -INFINITY, NAN};
    const size_t first = self->count;
    if (found.height)
        descend(&found, self->mesh, &self->rule, 0, true);
    for (size_t axis = 0; self->peaks && first < self->count && axis < self->problem->dimension; axis++) {
        const bool extends =
            xgi_is_differentiable(height) && xgi_is_zero(xg_diff(height, self->problem->place.coordinates[axis]));
        for (size_t k = first; k < self->count; k++)
            self->peaks[k].extends[axis] = extends;
    }
    xgi_arena_clear(&scratch);
    found.height = NULL;
    return found;
}

/* Heights that are 0 at their peaks, and fall by about 1 over a peak's width. */
typedef struct {
    size_t count;
    xg_expr heights[MOST_PAIRED];
} narrow_list;

/* Returns the largest value seen. */
static double follow_and_list(search *self, xg_expr height, xgi_argument_kind kind, narrow_list *narrow) {
    const chase found = follow(self, height, kind);
    const double scale = scale_at(kind, found.narrow_top);
    if (scale > 0 && narrow->count < MOST_PAIRED)
        narrow->heights[narrow->count++] = xg_scale(1 / scale, xg_sub(height, xg_const(found.narrow_top)));
    return found.top;
}

static void follow_argument(search *self, xgi_argument argument, narrow_list *narrow) {
    const double top = follow_and_list(self, argument.value, argument.kind, narrow);
    if (argument.kind == XGI_HIGH_POWER)
        return;
    const xgi_argument_kind kind = argument.kind == XGI_NEAR_ZERO ? XGI_NEAR_ZERO : XGI_FRONT;
    const double bottom = -follow_and_list(self, xg_scale(-1, argument.value), kind, narrow);
    if (kind == XGI_FRONT && bottom < 0 && top > 0)
        follow_and_list(self, xg_scale(-1, xg_abs(argument.value)), kind, narrow);
}

bool xgi_find_peaks(xgi_arena *arena, const xg_problem *problem, xg_expr data, const xgi_mesh *mesh, double widest,
                    size_t *count, xgi_peak **peaks) {
    if (mesh->count == 0)
        return xgi_usable(problem);
    const bool on_lines = problem->dimension - (mesh->cells->part != XGI_INSIDE) == 1;
    search self = {arena,           problem,        mesh, on_lines ? LINE_ORDER : ORDER, .widest = widest,
                   .count = *count, .peaks = *peaks};
    xgi_argument arguments[MOST_ARGUMENTS];
    narrow_list narrow = {0};
    const size_t argument_count = xgi_inner_arguments(data, MOST_ARGUMENTS, arguments);
    xgi_arena scratch = {.error = problem->error};
    const bool ready = argument_count > 0 && xgi_rule_new(&scratch, problem->domain, mesh, self.order, 0, &self.rule);
    for (size_t k = argument_count; ready && k-- > 0;)
        follow_argument(&self, arguments[k], &narrow);
    for (size_t i = 0; i < narrow.count; i++)
        for (size_t j = 0; j < i && problem->dimension > 1; j++) {
            const xg_expr pair = xg_add(narrow.heights[i], narrow.heights[j]);
            follow(&self, pair, XGI_FRONT);
            for (size_t k = 0; k < j && problem->dimension > 2; k++)
                follow(&self, xg_add(pair, narrow.heights[k]), XGI_FRONT);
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
    search self = {&scratch, problem, mesh, .order = ORDER};
    const bool ready = xgi_rule_new(&scratch, problem->domain, mesh, ORDER, 0, &self.rule);
    double *values = ready ? XGI_NEW(&scratch, double, self.rule.count) : NULL;
    bool broken = !values || !xgi_evaluate_once(problem, 1, &scalar, self.rule.count, self.rule.places, values);
    for (size_t p = 0; !broken && p < self.rule.count; p++)
        broken = !(values[0] > 0 ? values[p] > 0 : values[p] < 0);
    if (!broken) {
        const xg_expr height = xg_neg(xg_abs(scalar));
        chase zero = {&self, xgi_evaluator_new(&scratch, problem, 1, &height, 1), .kind = XGI_NEAR_ZERO};
        if (zero.height)
            descend(&zero, mesh, &self.rule, 0, false);
        broken =
            self.is_singular && (is_off_boundary(problem->domain, &self.place) || has_pole(&self, function, values));
    }
    xgi_arena_clear(&scratch);
    return broken;
}
