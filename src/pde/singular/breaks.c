/* Sixth differences of smooth data fall 4096-fold when the step is quartered, but only 4^d-fold across a jump in
 * derivative d. Zooming in on the largest finds a break down to rounding. */
#include "pde/singular/breaks.h"

#include "pde/model/places.h"

enum { SCAN = 512, WINDOW = 33, STENCIL = 7, MAX_PER_EDGE = 16, LEAST_ZOOMS = 3 };

/* Of data of size one. */
static const double rounding = 2e-13;

typedef struct {
    const xgi_domain *domain;
    const xgi_evaluator *load;
    size_t edge;
} probe;

/* Writes the size of the sixth difference about each of first + k step, or 0 near the ends. */
static void differences(const probe *self, double first, double step, size_t count, double *sizes) {
    static const double weights[STENCIL] = {1, -6, 15, -20, 15, -6, 1};
    xgi_place places[SCAN];
    double values[SCAN];
    for (size_t k = 0; k < count; k++)
        places[k] = xgi_edge_place(self->domain, self->edge, fmax(0, fmin(1, first + (double)k * step)));
    xgi_evaluator_run(self->load, count, places, values);
    for (size_t k = 0; k < count; k++) {
        double sum = 0;
        for (size_t j = 0; k >= STENCIL / 2 && k + STENCIL / 2 < count && j < STENCIL; j++)
            sum += weights[j] * values[k + j - STENCIL / 2];
        sizes[k] = isfinite(sum) ? fabs(sum) : 0;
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
        if (sizes[best] < rounding)
            break;
        if (sizes[best] < expected / 4)
            return false;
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
        if (size < 1e3 * rounding)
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
                      edges.first};
        while (self.load && self.edge < edges.end &&
               scan_edge(arena, &self, xgi_is_essential(system, equation), count, breaks))
            self.edge++;
        xgi_arena_clear(&scratch);
    }
    return xgi_usable(problem);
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
