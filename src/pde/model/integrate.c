/* Each round cuts every cell whose error is above its share of the tolerance, along the axes where it is rough. Towards
 * a singular point or edge the sums of the rounds then differ from the integral by geometric sequences. Where doubles
 * cannot follow them to the tolerance, their limit is extrapolated. */
#include "pde/model/integrate.h"

#include "pde/geometry/cell.h"
#include "pde/model/limit.h"

#include <float.h>

/* The budget, which ends the refinement of an integrand that is rough, or only rounding noise. */
enum { MOST_ROUNDS = 100, SPARE_POINTS = 2000000, FRUITLESS_ROUNDS = 3 };

/* An integral diverges if this many rounds do not gain a tenth, in cells below this share of the domain. */
enum { LOOK_BACK = 10 };
static const double closed_in = 1e-9;

typedef struct {
    xgi_cell cell;
    xgi_cell_sum sum;
    bool is_final; /* whether cutting it has shown nothing but rounding */
} piece;

typedef struct {
    xgi_arena *arena;
    const xgi_cell_family *family;
    xgi_cell_summer *summer;
    double diameter, reach; /* of the domain, and its largest coordinate */
    size_t count, points;
    piece *pieces;
    /* After each round, until final pieces make up much of the error. */
    size_t rounds;
    double sums[MOST_ROUNDS], errors[MOST_ROUNDS], final_errors[MOST_ROUNDS];
} tally;

static bool add_piece(tally *self, piece added) {
    self->pieces = xgi_extend(self->arena, self->pieces, self->count, sizeof added);
    if (self->pieces)
        self->pieces[self->count++] = added;
    return self->pieces != NULL;
}

/* Replaces a piece by its children. Where the rounding of coordinates could make its error, and they do not halve that,
 * or fall on the singularity itself, it stays for good. */
static bool replace(tally *self, size_t k, size_t count, const xgi_cell *cells, const xgi_cell_sum *sums) {
    const xgi_cell_sum parent = self->pieces[k].sum;
    double error = 0;
    for (size_t c = 0; c < count; c++)
        error += sums[c].error;
    const double rounding = 300 * DBL_EPSILON * self->reach / parent.width * parent.size;
    self->pieces[k].is_final =
        isfinite(error) ? parent.error <= rounding && error > 0.5 * parent.error : parent.width < 1e-6 * self->reach;
    if (self->pieces[k].is_final)
        return true;
    self->pieces[k] = (piece){cells[0], sums[0], false};
    bool done = true;
    for (size_t c = 1; done && c < count; c++)
        done = add_piece(self, (piece){cells[c], sums[c], false});
    return done;
}

/* Cuts the pieces whose error is above the bound, and counts them. */
static bool cut_pieces(tally *self, double bound, size_t *cut) {
    const size_t count = self->count;
    xgi_arena scratch = {.error = self->arena->error};
    size_t *first = XGI_NEW(&scratch, size_t, count + 1);
    bool *chosen = XGI_NEW(&scratch, bool, count), done = first && chosen;
    xgi_mesh children = {0};
    for (size_t k = 0; done && k < count; k++) {
        const piece *parent = &self->pieces[k];
        xgi_cell cells[8];
        chosen[k] = !parent->is_final && parent->sum.error > bound;
        const size_t made =
            chosen[k] ? self->family->split(self->family->context, &parent->cell, parent->sum.rough_axes, cells) : 0;
        done = xgi_mesh_join(&scratch, &children, &(xgi_mesh){made, cells});
        first[k + 1] = children.count;
        *cut += chosen[k];
    }
    xgi_cell_sum *sums = done ? XGI_NEW(&scratch, xgi_cell_sum, children.count) : NULL;
    self->points += sums ? xgi_sum_cells(self->summer, &children, sums) : 0;
    done = sums != NULL;
    for (size_t k = 0; done && k < count; k++)
        if (chosen[k] && children.cells && first[k + 1] > first[k])
            done = replace(self, k, first[k + 1] - first[k], children.cells + first[k], sums + first[k]);
        else if (chosen[k])
            self->pieces[k].is_final = true;
    xgi_arena_clear(&scratch);
    return done;
}

/* Returns the piece of the largest error. */
static const piece *add_up(const tally *self, xgi_integral *total, double *final_error) {
    const piece *worst = self->pieces;
    double lost = 0; /* Kahan's compensation */
    *total = (xgi_integral){0};
    *final_error = 0;
    for (const piece *next = self->pieces; next < self->pieces + self->count; next++) {
        const double added = next->sum.value - lost, value = total->value + added;
        lost = (value - total->value) - added;
        *total = (xgi_integral){value, total->size + next->sum.size, total->error + next->sum.error, false};
        *final_error += next->is_final ? next->sum.error : 0;
        worst = next->sum.error > worst->sum.error ? next : worst;
    }
    return worst;
}

static double median_of(const double *values, size_t count) {
    double median = INFINITY;
    for (size_t k = 0; k < count; k++) {
        size_t below = 0;
        for (size_t j = 0; j < count; j++)
            below += values[j] <= values[k];
        median = 2 * below > count ? fmin(median, values[k]) : median;
    }
    return median;
}

/* The errors of the cells at a singularity are in proportion to the integral of the absolute value there, so they fall
 * if and only if that exists. They scatter where cuts pass the singularity at random, and so medians are compared. */
static void take_limit(const tally *self, double tolerance, xgi_integral *integral) {
    const size_t span = self->rounds / 3 < LOOK_BACK ? self->rounds / 3 : LOOK_BACK;
    const double *latest = self->errors + self->rounds - span;
    const double gain = span > 0 ? median_of(latest, span) / median_of(latest - span, span) : 1;
    if (!(gain < 0.9)) {
        integral->diverges = integral->error > 1000 * tolerance * integral->size;
        return;
    }
    const xgi_limit limit = xgi_limit_of(self->rounds, self->sums, self->final_errors);
    const double remainder = integral->error * fmax(1, 0.3 / (1 - pow(gain, 1 / (double)span)));
    const bool better = limit.error < 0.01 * remainder && fabs(limit.value - integral->value) < 3 * remainder;
    integral->value = better ? limit.value : integral->value;
    integral->error = better ? limit.error + tolerance * integral->size : remainder;
    integral->diverges = integral->error > 0.1 * integral->size;
}

static bool refine(tally *self, const xgi_integrand *integrand, xgi_integral *integral) {
    const double tolerance = integrand->tolerance;
    const size_t budget = 2 * self->points + SPARE_POINTS;
    double best = INFINITY, first_size = 0, final_error;
    const piece *worst = NULL;
    for (size_t round = 1, fruitless = 0, cut = 1; cut > 0; round++) {
        worst = add_up(self, integral, &final_error);
        const double error = integral->error, wanted = tolerance * integral->size;
        if (!(error > wanted))
            return true;
        first_size = round == 1 ? integral->size : first_size;
        if (final_error < 0.01 * error && self->rounds + 1 == round) {
            self->sums[self->rounds] = integral->value;
            self->final_errors[self->rounds] = final_error;
            self->errors[self->rounds++] = error;
        }
        fruitless = error < 0.8 * best || worst->sum.error > 0.01 * error ? 0 : fruitless + 1;
        best = fmin(best, error);
        if (round == MOST_ROUNDS || self->points > budget || error < 1.1 * final_error ||
            (fruitless >= FRUITLESS_ROUNDS && error < 1e-3 * integral->size))
            break;
        cut = 0;
        if (!cut_pieces(self, wanted / (double)self->count, &cut))
            return false;
    }
    if (worst->sum.width < fmax(closed_in * self->diameter, 1e4 * DBL_EPSILON * self->reach))
        take_limit(self, tolerance, integral);
    else if (!integrand->features.may_jump) /* A pole along a curve grows; noise, as uncertain, does not. */
        integral->diverges = integral->error > 0.1 * integral->size && integral->size > 1.5 * first_size;
    return true;
}

bool xgi_integrate_on_cells(xgi_arena *arena, const xgi_domain *domain, const xgi_cell_family *family,
                            const xgi_integrand *integrand, xgi_mesh mesh, xgi_integral *integral) {
    tally self = {.arena = arena,
                  .family = family,
                  .summer = xgi_cell_summer_new(arena, family, integrand->evaluator, integrand->features.may_jump),
                  .diameter = domain->diameter,
                  .reach = domain->diameter};
    for (size_t axis = 0; axis < domain->dimension; axis++)
        self.reach = fmax(self.reach, fmax(fabs(domain->low[axis]), fabs(domain->high[axis])));
    if (!self.summer || !xgi_grade_to_features(arena, family, &integrand->features, &mesh))
        return false;
    xgi_cell_sum *sums = XGI_NEW(arena, xgi_cell_sum, mesh.count);
    bool done = sums != NULL;
    self.points = done ? xgi_sum_cells(self.summer, &mesh, sums) : 0;
    for (size_t k = 0; done && k < mesh.count; k++)
        done = add_piece(&self, (piece){mesh.cells[k], sums[k], false});
    return done && (mesh.count == 0 || refine(&self, integrand, integral));
}

size_t xgi_first_order(size_t dimension, double tolerance) {
    return 2 * (size_t)fmax(3, fmin(dimension == 3 ? 4 : 6, -0.5 * log10(tolerance)));
}

/* The domain's own cells. */
typedef struct {
    const xgi_domain *domain;
    size_t order;
} domain_cells;

static xgi_cell_rule rule_of(const void *context, const xgi_cell *cell) {
    const domain_cells *self = context;
    return (xgi_cell_rule){self->order, (1U << xgi_cell_kind(self->domain, cell).dimension) - 1, false};
}

static void map_points(const void *context, const xgi_cell *cell, const xgi_cell_points *points) {
    for (size_t p = 0; p < points->count; p++) {
        const xgi_sample sample = xgi_cell_sample(((const domain_cells *)context)->domain, cell, points->fractions[p]);
        points->places[p] = sample.place;
        points->jacobians[p] = sample.jacobian;
    }
}

static size_t split_cell(const void *context, const xgi_cell *cell, unsigned axes, xgi_cell children[8]) {
    return xgi_cell_cut(((const domain_cells *)context)->domain, cell, axes, children);
}

bool xgi_integrate(const xg_problem *problem, const xgi_integrand *integrand, xg_region region,
                   xgi_integral *integral) {
    xgi_arena scratch = {.error = problem->error};
    const xgi_domain *domain = problem->domain;
    const domain_cells cells = {domain, xgi_first_order(problem->dimension, integrand->tolerance)};
    const xgi_cell_family family = {&cells, rule_of, map_points, split_cell, cells.order, false};
    xgi_mesh mesh;
    xgi_rule point;
    *integral = (xgi_integral){0};
    if (region.kind != XGI_REGION_POINT) {
        if (xgi_region_cover(&scratch, domain, region, domain->diameter / 2, NULL, &mesh))
            xgi_integrate_on_cells(&scratch, domain, &family, integrand, mesh, integral);
    } else if (xgi_region_rule(&scratch, problem, region, &point))
        xgi_evaluator_run(integrand->evaluator, 1, point.places, &integral->value);
    xgi_arena_clear(&scratch);
    return xgi_usable(problem);
}
