/* A power is read off the data's values at distances that halve: the ratio of successive differences of c + r^a is
 * 2^a. A singular point inside is where quadrature keeps failing, however small the cells. */
#include "pde/singular/sources.h"

#include "pde/model/places.h"

#include <math.h>
#include <stdlib.h>

enum { PROBES = 4, LEVELS = 12, MAX_SUSPECTS = 128, MAX_SEARCHES = 32, LARGEST_DENOMINATOR = 12 };

typedef struct {
    xgi_arena *arena;
    const xgi_system *system;
    size_t count;
    xgi_singular_source *sources;
} search;

/* NaN unless the values follow one power, other than a polynomial's. Simple fractions are made exact. */
static double power_of(const double values[PROBES]) {
    const double steps[] = {values[0] - values[1], values[1] - values[2], values[2] - values[3]};
    const double far = log2(steps[0] / steps[1]), near = log2(steps[1] / steps[2]), power = 2 * near - far;
    if (!(fabs(far - near) < 1e-3 && fabs(steps[2]) > 1e-9 * fabs(values[3])) ||
        (power > -0.5 && fabs(power - round(power)) < 1e-2))
        return NAN;
    for (int denominator = 1; denominator <= LARGEST_DENOMINATOR; denominator++)
        if (fabs(power * denominator - round(power * denominator)) < 1e-6)
            return round(power * denominator) / denominator;
    return power;
}

static bool add_source(search *self, const double *at, size_t vertex, double degree) {
    /* At or below the energy degree there is no solution to approximate. */
    if (!(degree > self->system->top_order / 2.0 - 1))
        return true;
    for (size_t k = 0; k < self->count; k++) {
        const xgi_singular_source *known = &self->sources[k];
        if (hypot(known->at[0] - at[0], known->at[1] - at[1]) < 1e-6 * self->system->length &&
            (vertex == XGI_NO_CORNER || (vertex == known->vertex && fabs(known->degree - degree) < 1e-6)))
            return true;
    }
    self->sources = xgi_extend(self->arena, self->sources, self->count, sizeof *self->sources);
    if (self->sources)
        self->sources[self->count++] = (xgi_singular_source){{at[0], at[1]}, vertex, degree};
    return self->sources != NULL;
}

/* Probes the load along a part that meets the vertex: the inside, or one of its two edges. */
static bool probe_vertex(search *self, const xgi_evaluator *load, int order, size_t k, size_t part) {
    const xgi_domain *domain = self->system->problem->domain;
    const xgi_vertex *vertex = &domain->vertices[k];
    xgi_place places[PROBES];
    for (int p = 0; p < PROBES; p++) {
        const double angle = part == XGI_INSIDE        ? 0.43 * vertex->opening
                             : part == vertex->leaving ? 0
                                                       : vertex->opening;
        places[p] = xgi_vertex_place(domain, k, ldexp(vertex->reach, -16 - p), angle);
        if (part != XGI_INSIDE && domain->edges[part].sweep != 0) {
            const double fraction = ldexp(1, -16 - p);
            places[p] = xgi_edge_place(domain, part, part == vertex->leaving ? fraction : 1 - fraction);
        }
    }
    double values[PROBES];
    xgi_evaluator_run(load, PROBES, places, values);
    /* Rounding can follow a power too; it is told by its size, scaled back to the reach, beside the data's. */
    const double power = power_of(values), size = fabs(values[0] - values[1]) * exp2(16 * power);
    return !(size > 1e-12) || add_source(self, vertex->at, k, power + order);
}

typedef struct {
    xgi_cell cell;
    double gap, mean;
    xgi_place peak;
} suspect;

static int largest_gap_first(const void *a, const void *b) {
    const double left = ((const suspect *)a)->gap, right = ((const suspect *)b)->gap;
    return (left < right) - (left > right);
}

/* For each cell the mean of the squared load and the place of its largest value; and the gap to the mean before. */
static bool scan_cells(xgi_arena *arena, const xgi_domain *domain, const xgi_evaluator *load, const xgi_mesh *mesh,
                       size_t order, suspect *suspects) {
    xgi_rule rule;
    double *values = xgi_rule_new(arena, domain, mesh, order, 0, &rule) ? XGI_NEW(arena, double, rule.count) : NULL;
    if (!values)
        return false;
    xgi_evaluator_run(load, rule.count, rule.places, values);
    for (size_t k = 0; k < mesh->count; k++) {
        double sum = 0, measure = 0;
        size_t peak = rule.first[k];
        for (size_t p = rule.first[k]; p < rule.first[k + 1]; p++) {
            sum += isfinite(values[p]) ? rule.weights[p] * values[p] * values[p] : 0;
            measure += rule.weights[p];
            peak = fabs(values[p]) > fabs(values[peak]) ? p : peak;
        }
        const double mean = sum / measure, gap = fabs(mean - suspects[k].mean) / (mean + suspects[k].mean + 1e-12);
        suspects[k] = (suspect){mesh->cells[k], gap, mean, rule.places[peak]};
    }
    return true;
}

/* With two rules, on a few cells at a time. */
static bool scan_mesh(const xg_problem *problem, const xgi_evaluator *load, const xgi_mesh *mesh, suspect *suspects) {
    enum { CELLS = 16 };
    for (size_t first = 0; first < mesh->count && xgi_usable(problem); first += CELLS) {
        const xgi_mesh part = {mesh->count - first < CELLS ? mesh->count - first : CELLS, mesh->cells + first};
        xgi_arena scratch = {.error = problem->error};
        if (scan_cells(&scratch, problem->domain, load, &part, 6, suspects + first))
            scan_cells(&scratch, problem->domain, load, &part, 8, suspects + first);
        xgi_arena_clear(&scratch);
    }
    return xgi_usable(problem);
}

/* Climbs the size of the load by compass search, down to neighbouring doubles. */
static void climb(const xgi_evaluator *load, double step, double least, xgi_place *place) {
    *place = (xgi_place){.anchor = {place->anchor[0] + place->offset[0], place->anchor[1] + place->offset[1]},
                         .tile = place->tile};
    for (size_t moves = 0; step > least && moves < 400; moves++) {
        xgi_place around[9];
        double values[9];
        for (int k = 0; k < 9; k++) {
            const int across = (k + 1) % 3 - 1, up = (k / 3 + 1) % 3 - 1;
            around[k] = *place;
            around[k].anchor[0] += step * across;
            around[k].anchor[1] += step * up;
        }
        xgi_evaluator_run(load, 9, around, values);
        size_t best = 0;
        for (size_t k = 1; k < 9 && isfinite(values[best]); k++)
            best = fabs(values[k]) <= fabs(values[best]) ? best : k;
        *place = around[best];
        step *= best == 0 ? 0.5 : 1;
    }
}

static bool examine(search *self, const xgi_evaluator *load, int order, const suspect *found) {
    const xgi_domain *domain = self->system->problem->domain;
    xgi_place centre = found->peak, places[PROBES];
    climb(load, xgi_cell_size(domain, &found->cell) / 8, 1e-18 * domain->diameter, &centre);
    if (!(xgi_domain_distance(domain, centre.anchor) < -1e-3 * self->system->length))
        return true;
    for (int p = 0; p < PROBES; p++) {
        places[p] = centre;
        places[p].offset[0] = 2 * (places[p].offset[1] = ldexp(1, ilogb(self->system->length) - 22 - p));
    }
    double values[PROBES];
    xgi_evaluator_run(load, PROBES, places, values);
    const double power = power_of(values);
    return !(power < 0) || add_source(self, centre.anchor, XGI_NO_CORNER, power + order);
}

static bool search_inside(search *self, xgi_arena *scratch, const xgi_evaluator *load, int order) {
    const xgi_domain *domain = self->system->problem->domain;
    xgi_mesh mesh;
    if (!xgi_mesh_cover(scratch, domain, XGI_INSIDE, domain->diameter / 3, NULL, &mesh))
        return false;
    for (size_t level = 1; mesh.count > 0; level++) {
        suspect *suspects = XGI_NEW(scratch, suspect, mesh.count);
        if (!suspects || !scan_mesh(self->system->problem, load, &mesh, suspects))
            return false;
        qsort(suspects, mesh.count, sizeof *suspects, largest_gap_first);
        const size_t limit = level < LEVELS ? MAX_SUSPECTS : MAX_SEARCHES,
                     count = mesh.count < limit ? mesh.count : limit;
        mesh = (xgi_mesh){0};
        for (size_t k = 0; k < count && suspects[k].gap > 1e-4; k++) {
            xgi_cell parts[8];
            const xgi_mesh more = {xgi_cell_split(domain, &suspects[k].cell, parts), parts};
            if (!(level < LEVELS ? xgi_mesh_join(scratch, &mesh, &more) : examine(self, load, order, &suspects[k])))
                return false;
        }
    }
    return true;
}

static bool search_equation(search *self, xgi_arena *scratch, const xgi_equation *equation) {
    const xgi_system *system = self->system;
    const xgi_domain *domain = system->problem->domain;
    const int order = system->top_order - equation->slack;
    const xgi_evaluator *evaluator = xgi_varying_load(scratch, system, equation);
    if (!evaluator)
        return false;
    const xgi_edge_range edges = xgi_equation_edges(system, equation);
    for (size_t edge = edges.first; edge < edges.end; edge++)
        if (!probe_vertex(self, evaluator, order, domain->edges[edge].from, edge) ||
            !probe_vertex(self, evaluator, order, domain->edges[edge].to, edge))
            return false;
    if (!xgi_equation_on(system, equation, XGI_INSIDE))
        return true;
    for (size_t k = 0; k < domain->vertex_count; k++)
        if (!probe_vertex(self, evaluator, order, k, XGI_INSIDE))
            return false;
    return search_inside(self, scratch, evaluator, order);
}

bool xgi_find_singular_sources(xgi_arena *arena, const xgi_system *system, size_t *count,
                               xgi_singular_source **sources) {
    const xg_problem *problem = system->problem;
    search self = {.arena = arena, .system = system};
    for (size_t i = 0; i < system->equation_count && system->data_size > 0 && xgi_usable(problem); i++) {
        xgi_arena scratch = {.error = problem->error};
        search_equation(&self, &scratch, &system->equations[i]);
        xgi_arena_clear(&scratch);
    }
    *count = self.count;
    *sources = self.sources;
    return xgi_usable(problem);
}
