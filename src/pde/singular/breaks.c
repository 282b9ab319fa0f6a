/* Sixth differences of smooth data fall 4096-fold when the step is quartered, but only 4^d-fold across a jump in
 * derivative d. Zooming in on the largest finds a break down to rounding. On an interval, the switches in a formula are
 * bisected first, which finds its breaks however weak or close they are. */
#include "pde/singular/breaks.h"

#include "pde/model/places.h"

#include <stdlib.h>
#include <string.h>

enum { SCAN = 512, WINDOW = 33, STENCIL = 7, MAX_PER_EDGE = 16, LEAST_ZOOMS = 3 };

/* Of data of size one. */
static const double rounding = 2e-13;

typedef struct {
    const xgi_domain *domain;
    const xgi_evaluator *load;
    size_t edge;       /* or XGI_INSIDE for an interval */
    double from, span; /* the stretch of that which fractions refer to */
    double size;       /* of the load */
    double least;      /* of a difference that is worth following */
} probe;

static xgi_place place_at(const probe *self, double fraction) {
    const double along = self->from + self->span * fraction;
    return self->edge == XGI_INSIDE ? xgi_cell_place(self->domain, &(xgi_cell){.part = XGI_INSIDE, .high = {1}}, &along)
                                    : xgi_edge_place(self->domain, self->edge, along);
}

/* Writes the size of the sixth difference about each of first + k step, or 0 near the ends. */
static void differences(const probe *self, double first, double step, size_t count, double *sizes) {
    static const double weights[STENCIL] = {1, -6, 15, -20, 15, -6, 1};
    xgi_place places[SCAN];
    double values[SCAN];
    for (size_t k = 0; k < count; k++)
        places[k] = place_at(self, fmax(0, fmin(1, first + (double)k * step)));
    xgi_evaluator_run(self->load, count, places, values);
    for (size_t k = 0; k < count; k++) {
        double sum = 0;
        for (size_t j = 0; k >= STENCIL / 2 && k + STENCIL / 2 < count && j < STENCIL; j++)
            sum += weights[j] * values[k + j - STENCIL / 2];
        sizes[k] = isfinite(sum) ? fabs(sum) / self->size : 0;
    }
}

static size_t largest(size_t count, const double *sizes) {
    size_t best = 0;
    for (size_t k = 1; k < count; k++)
        best = sizes[k] > sizes[best] ? k : best;
    return best;
}

/* Follows a large difference. Returns whether it is a break; `size` ends as the last one above rounding. */
static bool zoom(const probe *self, double step, double *fraction, double *size) {
    size_t zooms = 0;
    for (double expected = *size; step > 4e-17; zooms++) {
        double sizes[WINDOW];
        step /= 4;
        const double first = *fraction - step * (WINDOW - 1) / 2;
        differences(self, first, step, WINDOW, sizes);
        const size_t best = largest(WINDOW, sizes);
        expected /= 200;
        if (fmax(sizes[best], rounding) < expected / 4 && (sizes[best] >= rounding || step > 1e-12))
            return false;
        if (sizes[best] < rounding)
            break;
        *fraction = first + (double)best * step;
        expected = *size = sizes[best];
    }
    return zooms >= LEAST_ZOOMS;
}

static bool add_break(xgi_arena *arena, xgi_break found, size_t *count, xgi_break **breaks) {
    for (size_t k = 0; k < *count; k++)
        if ((*breaks)[k].edge == found.edge && fabs((*breaks)[k].fraction - found.fraction) < 1e-4) {
            (*breaks)[k] = (*breaks)[k].jump ? (*breaks)[k] : found;
            return true;
        }
    *breaks = xgi_extend(arena, *breaks, *count, sizeof found);
    if (*breaks)
        (*breaks)[(*count)++] = found;
    return *breaks != NULL;
}

static bool scan_edge(xgi_arena *arena, const probe *self, bool essential, size_t *count, xgi_break **breaks) {
    double sizes[SCAN];
    differences(self, 0.5 / SCAN, 1.0 / SCAN, SCAN, sizes);
    for (size_t tries = 0; tries < MAX_PER_EDGE; tries++) {
        const size_t best = largest(SCAN, sizes);
        double fraction = ((double)best + 0.5) / SCAN, size = sizes[best];
        if (size < self->least)
            break;
        for (size_t k = best > STENCIL ? best - STENCIL : 0; k <= best + STENCIL && k < SCAN; k++)
            sizes[k] = 0;
        const bool found = zoom(self, 1.0 / SCAN, &fraction, &size) && fabs(fraction - 0.5) < 0.5 - 1.0 / SCAN;
        if (found &&
            !add_break(arena, (xgi_break){self->edge, fraction, essential && size > 1e3 * rounding}, count, breaks))
            return false;
    }
    return true;
}

bool xgi_find_breaks(xgi_arena *arena, const xgi_system *system, size_t *count, xgi_break **breaks) {
    const xg_problem *problem = system->problem;
    *count = 0;
    *breaks = NULL;
    for (size_t i = 0; i < system->equation_count && xgi_usable(problem); i++) {
        const xgi_equation *equation = &system->equations[i];
        xgi_arena scratch = {.error = problem->error};
        const xgi_edge_range edges = xgi_equation_edges(system, equation);
        probe self = {problem->domain, edges.first < edges.end ? xgi_varying_load(&scratch, system, equation) : NULL,
                      edges.first,     .span = 1,
                      .size = 1,       .least = 1e3 * rounding};
        while (self.load && self.edge < edges.end &&
               scan_edge(arena, &self, xgi_is_essential(system, equation), count, breaks))
            self.edge++;
        xgi_arena_clear(&scratch);
    }
    return xgi_usable(problem);
}

/* Noise is all breaks, so there is a limit. */
enum { MOST_SWITCHES = 256, MOST_INTERVAL_BREAKS = 1024, MOST_SAMPLED_BREAKS = 128 };

/* A scan is blind next to its ends, so it is repeated on this share at each end, and again on that share of those. */
enum { END_SCANS = 3 };
static const double end_share = 1.0 / 64;

/* Fractions of an interval that are closer than this are one point. */
static const double coincident = 1e-12;

static int ascending(const void *a, const void *b) {
    const double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

static void insert_break(xgi_interval_breaks *breaks, double fraction) {
    size_t k = 0;
    while (k + 1 < breaks->count && breaks->fractions[k] < fraction - coincident)
        k++;
    if (breaks->fractions[k] <= fraction + coincident || breaks->count == MOST_INTERVAL_BREAKS)
        return;
    memmove(breaks->fractions + k + 1, breaks->fractions + k, (breaks->count++ - k) * sizeof fraction);
    breaks->fractions[k] = fraction;
}

static double value_at(const probe *self, double fraction) {
    const xgi_place place = place_at(self, fraction);
    double value;
    xgi_evaluator_run(self->load, 1, &place, &value);
    return value;
}

/* Adds the steps of a switch between two fractions, at which it has these values. */
static void bisect(const probe *self, const double *ends, const double *values, xgi_interval_breaks *breaks) {
    if (!islessgreater(values[0], values[1]) || breaks->count == MOST_INTERVAL_BREAKS)
        return;
    const double middle = (ends[0] + ends[1]) / 2;
    if (ends[1] - ends[0] <= 0x1p-53) {
        insert_break(breaks, middle);
        return;
    }
    const double value = value_at(self, middle);
    bisect(self, (double[]){ends[0], middle}, (double[]){values[0], value}, breaks);
    bisect(self, (double[]){middle, ends[1]}, (double[]){value, values[1]}, breaks);
}

/* Ascending fractions at which expressions are sampled, their places, and room for the values. */
typedef struct {
    size_t count;
    double *fractions, *values;
    xgi_place *places;
} samples;

static bool choose_samples(xgi_arena *arena, const probe *whole, size_t peak_count, const xgi_peak *peaks,
                           samples *chosen) {
    const size_t count = SCAN + 1 + peak_count;
    *chosen = (samples){count, XGI_NEW(arena, double, count), XGI_NEW(arena, double, count),
                        XGI_NEW(arena, xgi_place, count)};
    if (!chosen->fractions || !chosen->values || !chosen->places)
        return false;
    const xgi_place start = place_at(whole, 0);
    for (size_t k = 0; k < count; k++)
        chosen->fractions[k] = k < peak_count ? xgi_place_distance(&peaks[k].place, &start) / whole->domain->measure
                                              : (double)(k - peak_count) / SCAN;
    qsort(chosen->fractions, count, sizeof(double), ascending);
    for (size_t k = 0; k < count; k++)
        chosen->places[k] = place_at(whole, chosen->fractions[k]);
    return true;
}

/* Makes an expression the probe's load, and samples it. */
static bool take_samples(xgi_arena *arena, const xg_problem *problem, xg_expr data, const samples *at, probe *whole) {
    if (!(whole->load = xgi_evaluator_new(arena, problem, 1, &data, 1)))
        return false;
    xgi_evaluator_run(whole->load, at->count, at->places, at->values);
    return true;
}

/* Scans the stretch between two breaks, and adds those in the first scan that shows any. */
static bool scan_stretch(xgi_arena *arena, probe self, double from, double to, xgi_interval_breaks *breaks) {
    size_t count = 0;
    xgi_break *found = NULL;
    for (size_t turn = 1; count == 0 && turn < 2 * (size_t)END_SCANS; turn++) {
        self.span = turn == 1 ? to - from : turn % 2 ? self.span : self.span * end_share;
        self.from = turn % 2 ? to - self.span : from;
        if (!scan_edge(arena, &self, false, &count, &found))
            return false;
    }
    for (size_t k = 0; k < count; k++)
        insert_break(breaks, self.from + self.span * found[k].fraction);
    return true;
}

static bool add_sampled_breaks(xgi_arena *arena, probe whole, const samples *at, xgi_interval_breaks *breaks) {
    whole.size = 0;
    for (size_t k = 1; k + 1 < at->count; k++)
        whole.size = isfinite(at->values[k]) ? fmax(whole.size, fabs(at->values[k])) : whole.size;
    const size_t most = breaks->count + MOST_SAMPLED_BREAKS;
    for (size_t k = 0; whole.size > 0 && k + 1 < breaks->count && breaks->count < most;) {
        const size_t before = breaks->count;
        if (!scan_stretch(arena, whole, breaks->fractions[k], breaks->fractions[k + 1], breaks))
            return false;
        k += breaks->count == before;
    }
    return true;
}

bool xgi_find_interval_breaks(xgi_arena *arena, const xg_problem *problem, size_t count, const xg_expr *data,
                              size_t peak_count, const xgi_peak *peaks, double tolerance, xgi_interval_breaks *breaks) {
    *breaks = (xgi_interval_breaks){2, XGI_NEW(arena, double, MOST_INTERVAL_BREAKS)};
    if (!breaks->fractions)
        return false;
    breaks->fractions[1] = 1;
    xgi_arena scratch = {.error = problem->error};
    probe whole = {problem->domain, .edge = XGI_INSIDE, .span = 1, .least = fmax(1e3 * rounding, tolerance)};
    samples at;
    bool done = choose_samples(&scratch, &whole, peak_count, peaks, &at);
    for (size_t k = 0; done && k < count; k++) {
        xgi_argument switches[MOST_SWITCHES];
        for (size_t left = xgi_switches(data[k], MOST_SWITCHES, switches); done && left-- > 0;) {
            done = take_samples(&scratch, problem, switches[left].value, &at, &whole);
            for (size_t p = 0; done && p + 1 < at.count; p++)
                bisect(&whole, at.fractions + p, at.values + p, breaks);
        }
    }
    for (size_t k = 0; done && k < count; k++)
        done =
            take_samples(&scratch, problem, data[k], &at, &whole) && add_sampled_breaks(&scratch, whole, &at, breaks);
    xgi_arena_clear(&scratch);
    return done && xgi_usable(problem);
}

/* The data of an edge's essential conditions next to its two ends, in the units of u, and their size further in. */
typedef struct {
    size_t count;
    double ends[2][XGI_MAX_FIELDS], size;
} edge_data;

static void add_essential_data(const xgi_system *system, const xgi_equation *equation, edge_data *data) {
    const xg_problem *problem = system->problem;
    const xgi_edge_range edges = xgi_equation_edges(system, equation);
    if (edges.first == edges.end || !xgi_is_essential(system, equation))
        return;
    const double step = 1e-14, fractions[] = {step, 1 - step, 0.4};
    const xg_expr load = xgi_at_start(problem, equation->linearised.load);
    xgi_arena scratch = {.error = problem->error};
    double constant = 0;
    const xgi_evaluator *varying =
        xgi_is_constant(load, &constant) ? NULL : xgi_evaluator_new(&scratch, problem, 1, &load, 1);
    for (size_t edge = edges.first; edge < edges.end; edge++) {
        edge_data *own = &data[edge];
        if (own->count == XGI_MAX_FIELDS)
            continue;
        double values[] = {constant, constant, constant};
        if (varying) {
            xgi_place places[3];
            for (size_t k = 0; k < 3; k++)
                places[k] = xgi_edge_place(problem->domain, edge, fractions[k]);
            xgi_evaluator_run(varying, 3, places, values);
        }
        own->ends[0][own->count] = values[0] / equation->size;
        own->ends[1][own->count++] = values[1] / equation->size;
        own->size = fmax(own->size, fabs(values[2]) / equation->size);
    }
    xgi_arena_clear(&scratch);
}

/* Errs toward a jump: that costs a few columns, where a jump that is missed costs the accuracy. */
bool xgi_find_jumps(const xgi_system *system, bool *jumps) {
    const xgi_domain *domain = system->problem->domain;
    xgi_arena scratch = {.error = system->problem->error};
    edge_data *data = XGI_NEW(&scratch, edge_data, domain->edge_count);
    for (size_t i = 0; data && i < system->equation_count; i++)
        add_essential_data(system, &system->equations[i], data);
    for (size_t v = 0; data && v < domain->vertex_count; v++) {
        const edge_data *leaving = &data[domain->vertices[v].leaving], *arriving = &data[domain->vertices[v].arriving];
        const double size = fmax(fmax(leaving->size, arriving->size), system->data_size);
        jumps[v] = false;
        for (size_t k = 0; k < XGI_MAX_FIELDS && leaving->count > 0 && arriving->count > 0; k++)
            jumps[v] |= fabs(leaving->ends[0][k] - arriving->ends[1][k]) > 1e-11 * size;
    }
    xgi_arena_clear(&scratch);
    return xgi_usable(system->problem);
}
