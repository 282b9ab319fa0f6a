/* Learning exponents from the corner alone. A mode solves the homogeneous equations near its corner, so its exponent is
 * a zero of the patch's loss, which Gauss-Newton finds to rounding. No network takes part that could hide the mode.
 *
 * A ridge of the loss need not lie halfway between two zeros, and a descent may end at a minimum that is no zero. So
 * unless the first descent ends close by, others set out from around the start, and the nearest zero wins. */
#include "solver/learning/sharpen.h"

#include "solver/learning/patch.h"
#include "solver/solution/record.h"

#include <math.h>
#include <string.h>

enum { MAX_STEPS = 40, MAX_HALVINGS = 5, MAX_RINGS = 3 };
static const double first_offset = 0.25, rounding = 1e-13, zero_loss = 1e-7, least_slope = 1e-5;

typedef struct {
    size_t steps;
    double *path; /* a row for each step; the last holds the parameters now */
    double loss, degree;
    double *step, *slopes;
} descent;

/* Enrichments that share parameters, directly or through others. */
typedef struct {
    xgi_arena *arena;
    const xgi_system *system;
    size_t count; /* of all parameters */
    const double *start;
    bool *has_parameter, *has_enrichment;
    xgi_corner_patch patch;
} cluster;

static double *end_of(const cluster *self, const descent *run) {
    return run->path + (run->steps - 1) * self->count;
}

static bool measure(cluster *self, double radius, const double *at, descent *run) {
    run->loss = INFINITY;
    if (!xgi_patch_fill(&self->patch, radius, at))
        return true;
    run->degree = self->patch.degree;
    return xgi_patch_loss(&self->patch, self->arena->error, &run->loss, run->step, run->slopes);
}

static double distance(const cluster *self, const double *a, const double *b) {
    double length = 0;
    for (size_t k = 0; k < self->count; k++)
        length = hypot(length, a[k] - (b ? b[k] : 0));
    return length;
}

/* Writes the next row of the path, without counting it. */
static double *propose(const cluster *self, const descent *run, double factor, const double *direction) {
    const xgi_parameter *parameters = self->system->problem->parameters;
    double *from = end_of(self, run), *to = from + self->count;
    for (size_t k = 0; k < self->count; k++)
        to[k] = fmax(parameters[k].low, fmin(parameters[k].high, from[k] + factor * direction[k]));
    return to;
}

/* Ends when no step lowers the loss, or one has gained next to nothing. */
static bool descend(cluster *self, double radius, descent *run) {
    double *direction = XGI_NEW(self->arena, double, self->count);
    if (!direction || !measure(self, radius, end_of(self, run), run))
        return false;
    for (size_t steps = 0; steps < MAX_STEPS && isfinite(run->loss); steps++) {
        const double before = run->loss, length = distance(self, run->step, NULL);
        if (length < 4e-16 * distance(self, end_of(self, run), NULL))
            return true;
        memcpy(direction, run->step, self->count * sizeof(double));
        double factor = 1;
        for (size_t k = 0; k < (length < 1e-10 ? 1 : MAX_HALVINGS) && !(run->loss < before); k++) {
            if (!measure(self, radius, propose(self, run, factor, direction), run))
                return false;
            factor /= 2;
        }
        if (!(run->loss < before))
            return measure(self, radius, end_of(self, run), run);
        run->steps++;
        if (run->loss > (1 - 1e-3) * before)
            return true;
    }
    return true;
}

/* As an imaginary part goes to zero its functions turn into logarithms, and the zero is a double one, which rounding
 * blurs. So a parameter that has come close to zero is tried there. */
static bool snap_to_zero(cluster *self, double radius, descent *run) {
    bool any = false;
    for (size_t k = 0; k < self->count; k++) {
        const double value = end_of(self, run)[k];
        run->step[k] = self->has_parameter[k] && fabs(value) < 1e-3 ? -value : 0;
        any |= run->step[k] != 0;
    }
    if (!any)
        return true;
    const size_t steps = run->steps;
    const double before = run->loss;
    propose(self, run, 1, run->step);
    run->steps++;
    if (!descend(self, radius, run))
        return false;
    if (run->loss <= fmax(1e3 * before, rounding))
        return true;
    run->steps = steps;
    return measure(self, radius, end_of(self, run), run);
}

/* Descends from the start, after a first step of this length in one parameter. */
static bool try_from(cluster *self, size_t parameter, double offset, descent *run) {
    *run = (descent){.steps = 1,
                     .path = XGI_NEW(self->arena, double, (4 * MAX_STEPS + 6) * self->count),
                     .step = XGI_NEW(self->arena, double, self->count),
                     .slopes = XGI_NEW(self->arena, double, self->count)};
    if (!run->path || !run->step || !run->slopes)
        return false;
    memcpy(run->path, self->start, self->count * sizeof(double));
    run->step[parameter] = 1;
    propose(self, run, offset, run->step);
    run->steps += offset != 0;
    if (!descend(self, XGI_WIDE_PATCH, run) || !snap_to_zero(self, XGI_WIDE_PATCH, run))
        return false;
    if (run->loss < rounding || run->loss > 0.3)
        return true;
    const size_t steps = run->steps;
    const double wide = run->loss;
    if (!descend(self, XGI_TINY_PATCH, run) || !snap_to_zero(self, XGI_TINY_PATCH, run))
        return false;
    if (run->loss < wide / 10)
        return true;
    run->steps = steps;
    return measure(self, XGI_WIDE_PATCH, end_of(self, run), run);
}

/* From the start to the mode that was found, or infinity. A constant, or a function that grows, is no mode. */
static double distance_to_mode(const cluster *self, const descent *run) {
    return run->loss < zero_loss && run->degree > 1e-3 ? distance(self, self->start, end_of(self, run)) : INFINITY;
}

static bool find_nearest(cluster *self, descent *best) {
    if (!try_from(self, 0, 0, best))
        return false;
    for (int ring = 0; ring < MAX_RINGS; ring++) {
        const double offset = ldexp(first_offset, ring);
        for (size_t k = 0; k < 2 * self->count && distance_to_mode(self, best) > offset; k++) {
            const double step = k % 2 ? offset : -offset;
            const bool toward_best =
                isfinite(distance_to_mode(self, best)) && step * (end_of(self, best)[k / 2] - self->start[k / 2]) > 0;
            if (!self->has_parameter[k / 2] || toward_best)
                continue;
            descent run;
            if (!try_from(self, k / 2, step, &run))
                return false;
            if (distance_to_mode(self, &run) < distance_to_mode(self, best) - 1e-6)
                *best = run;
        }
    }
    return true;
}

static bool make_patch(cluster *self, size_t vertex) {
    const xg_problem *problem = self->system->problem;
    bool *chosen = XGI_NEW(self->arena, bool, problem->enrichment_count);
    for (size_t e = 0; chosen && e < problem->enrichment_count; e++)
        chosen[e] = self->has_enrichment[e] && problem->enrichments[e].corner == vertex;
    return chosen && xgi_patch_new(self->arena, self->system, vertex, chosen, &self->patch);
}

/* Singular data force exponents of their own, which only the whole problem knows. */
static bool data_prevail(const cluster *self, size_t vertex, double degree) {
    const double forced = xgi_data_degree(self->system, vertex);
    return forced < degree + 1 && fabs(forced - degree) > 0.01;
}

/* Whether the parameters make a mode at every corner where the cluster has a function. */
static bool holds_everywhere(cluster *self, size_t first, const descent *run) {
    const xg_problem *problem = self->system->problem;
    for (size_t vertex = 0; vertex < problem->domain->vertex_count; vertex++) {
        bool present = false;
        for (size_t e = 0; e < problem->enrichment_count; e++)
            present |= self->has_enrichment[e] && problem->enrichments[e].corner == vertex;
        descent other = {.loss = 0};
        if (present && vertex != first &&
            !(make_patch(self, vertex) && measure(self, XGI_TINY_PATCH, end_of(self, run), &other)))
            return false;
        if (present && (other.loss > zero_loss || data_prevail(self, vertex, run->degree)))
            return false;
    }
    return true;
}

/* A parameter that the loss does not depend on is left to the joint objective. */
static bool freeze(xgi_path *path, const cluster *self, const descent *run) {
    xg_problem *problem = self->system->problem;
    const double *found = end_of(self, run);
    bool any = false;
    for (size_t k = 0; k < self->count; k++)
        any |= run->slopes[k] > least_slope;
    for (size_t k = 0; any && k < self->count; k++) {
        xgi_parameter *parameter = &problem->parameters[k];
        if (!self->has_parameter[k] || !(run->slopes[k] > least_slope || found[k] == 0))
            continue;
        parameter->start = found[k];
        parameter->sharp = true;
        for (size_t e = 0; e < problem->enrichment_count; e++)
            for (size_t j = 0; self->has_enrichment[e] && j < problem->field_count; j++) {
                xg_expr *field = &problem->enrichments[e].fields[j];
                *field = xgi_substitute(*field, 1, &parameter->leaf, (xg_expr[]){xg_const(found[k])});
            }
    }
    for (size_t step = 0; any && step < run->steps; step++)
        if (!xgi_note_parameters(problem, path, run->path + step * self->count))
            return false;
    return xgi_usable(problem);
}

static void gather(cluster *self, size_t parameter) {
    const xg_problem *problem = self->system->problem;
    self->has_parameter[parameter] = true;
    for (size_t e = 0; e < problem->enrichment_count; e++) {
        if (self->has_enrichment[e] || !xgi_enrichment_has(problem, e, parameter))
            continue;
        self->has_enrichment[e] = true;
        for (size_t k = 0; k < self->count; k++)
            if (!self->has_parameter[k] && xgi_enrichment_has(problem, e, k))
                gather(self, k);
    }
}

static bool sharpen_cluster(xgi_arena *arena, xgi_path *path, const xgi_system *system, size_t parameter) {
    const xg_problem *problem = system->problem;
    double *start = XGI_NEW(arena, double, problem->parameter_count);
    cluster self = {.arena = arena,
                    .system = system,
                    .count = problem->parameter_count,
                    .start = start,
                    .has_parameter = XGI_NEW(arena, bool, problem->parameter_count),
                    .has_enrichment = XGI_NEW(arena, bool, problem->enrichment_count)};
    if (!start || !self.has_parameter || !self.has_enrichment)
        return false;
    gather(&self, parameter);
    for (size_t k = 0; k < self.count; k++) {
        if (k < parameter && self.has_parameter[k])
            return true; /* it has had its turn */
        start[k] = problem->parameters[k].start;
    }
    size_t vertex = XGI_NO_CORNER;
    for (size_t e = 0; e < problem->enrichment_count; e++)
        if (self.has_enrichment[e] && problem->enrichments[e].corner < vertex)
            vertex = problem->enrichments[e].corner;
    descent best;
    if (vertex != XGI_NO_CORNER && make_patch(&self, vertex) && find_nearest(&self, &best) &&
        isfinite(distance_to_mode(&self, &best)) && holds_everywhere(&self, vertex, &best))
        return freeze(path, &self, &best);
    return xgi_usable(problem);
}

/* The exponents of an operator with unknown coefficients are unknown too. */
static bool equations_have_parameters(const xgi_system *system) {
    for (size_t i = 0; i < system->equation_count; i++)
        for (size_t k = 0; k < system->equations[i].linearised.count; k++)
            if (system->equations[i].linearised.entries[k].jet.field >= system->problem->field_count)
                return true;
    return false;
}

bool xgi_sharpen(xgi_path *path, const xgi_system *system) {
    bool done = true;
    for (size_t k = 0; done && k < system->problem->parameter_count && !equations_have_parameters(system); k++) {
        xgi_arena scratch = {.error = system->problem->error};
        done = sharpen_cluster(&scratch, path, system, k);
        xgi_arena_clear(&scratch);
    }
    return done;
}
