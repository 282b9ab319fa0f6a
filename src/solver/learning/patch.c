/* The rows of a patch. An equation with slack s takes r^m to r^(m + s - t), where t is the top order, so the factor
 * r^(t - s) gives it the size of the function. Each arc is then scaled to unit size: several are needed to tell
 * r^m from r^m log r, and to see all phases of a complex power. */
#include "solver/learning/patch.h"

#include "pde/model/places.h"

#include <math.h>

enum { ARCS = 3 };
static const double arc_ratio = 0.65;

/* An equation or a field, at the points first ... end - 1 of each arc. Points 0 and 1 are on the walls. */
typedef struct {
    const xgi_equation *equation;
    size_t field, first, end;
} probe;

typedef struct xgi_patch_plan {
    const xgi_system *system;
    size_t vertex, arc_points, probe_count, output_count;
    probe *probes;
    double *angles, *weights; /* on [0, 1] */
    xgi_place *places;
    double *table, *values; /* values[((derivative * probe_count + probe) * columns + column) * points + point] */
    xg_expr *expressions;
    double **outputs;
    const double **uniform;
    xgi_workspace *workspace;
} plan;

static void list_probes(plan *self, xgi_corner_patch *patch) {
    const xgi_system *system = self->system;
    const xgi_vertex *vertex = &system->problem->domain->vertices[self->vertex];
    const size_t parts[] = {vertex->leaving, vertex->arriving, XGI_INSIDE};
    for (size_t k = 0; k < 3; k++)
        for (size_t i = 0; i < system->equation_count; i++)
            if (xgi_equation_on(system, &system->equations[i], parts[k])) {
                const size_t end = k < 2 ? k + 1 : self->arc_points;
                self->probes[self->probe_count++] = (probe){&system->equations[i], 0, k, end};
                patch->residual_rows += ARCS * (end - k);
            }
    patch->rows = patch->residual_rows;
    for (size_t j = 0; j < system->problem->field_count; j++)
        if (system->orders[j] == system->top_order) {
            self->probes[self->probe_count++] = (probe){NULL, j, 2, self->arc_points};
            patch->rows += ARCS * (self->arc_points - 2);
        }
}

static xg_expr apply(const xg_problem *problem, const probe *row, const xg_expr *fields) {
    if (!row->equation)
        return fields[row->field];
    xg_expr sum = xg_const(0);
    for (size_t k = 0; k < row->equation->linearised.count; k++) {
        const xgi_entry *entry = &row->equation->linearised.entries[k];
        if (entry->jet.field < problem->field_count && !xgi_is_zero(fields[entry->jet.field]))
            sum = xg_add(sum, xg_mul(xgi_at_start(problem, entry->coefficient),
                                     xgi_spatial_derivative(problem, fields[entry->jet.field], entry->jet.orders)));
    }
    return sum;
}

static void list_outputs(plan *self, const xgi_corner_patch *patch, const xg_expr *fields, size_t column) {
    const xg_problem *problem = self->system->problem;
    for (size_t k = 0; k < self->probe_count; k++) {
        const xg_expr value = apply(problem, &self->probes[k], fields);
        for (size_t d = 0; d <= patch->parameter_count; d++) {
            const xg_expr output = d == 0 ? value : xg_diff(value, problem->parameters[d - 1].leaf);
            if (xgi_is_zero(output))
                continue;
            self->expressions[self->output_count] = output;
            self->outputs[self->output_count++] =
                self->values + ((d * self->probe_count + k) * patch->columns + column) * ARCS * self->arc_points;
        }
    }
}

static bool compile(xgi_arena *arena, plan *self) {
    const xg_problem *problem = self->system->problem;
    xg_expr varying[XGI_MAX_PLACE_LEAVES], *uniform = XGI_NEW(arena, xg_expr, problem->parameter_count);
    if (!uniform || !xgi_usable(problem))
        return false;
    for (size_t k = 0; k < problem->parameter_count; k++)
        uniform[k] = problem->parameters[k].leaf;
    const xgi_signature signature = {.varying_count = xgi_list_place_leaves(problem, varying),
                                     .varying = varying,
                                     .uniform_count = problem->parameter_count,
                                     .uniform = uniform,
                                     .output_count = self->output_count,
                                     .outputs = self->expressions};
    const xgi_program *program = xgi_compile(arena, problem->tape, &signature);
    self->workspace = program ? xgi_workspace_new(arena, program) : NULL;
    return self->workspace != NULL;
}

bool xgi_patch_new(xgi_arena *arena, const xgi_system *system, size_t vertex, const bool *chosen,
                   xgi_corner_patch *patch) {
    const xg_problem *problem = system->problem;
    plan *self = XGI_NEW(arena, plan, 1);
    probe *probes = XGI_NEW(arena, probe, 2 * system->equation_count + problem->field_count);
    if (!self || !probes)
        return false;
    *patch = (xgi_corner_patch){.parameter_count = problem->parameter_count, .plan = self};
    size_t longest = 0;
    for (size_t e = 0; e < problem->enrichment_count; e++) {
        const size_t count = chosen[e] ? problem->enrichments[e].count : 0;
        patch->columns += count;
        longest = count > longest ? count : longest;
    }
    const size_t wanted = 12 + longest + patch->columns / (4 * problem->field_count);
    const size_t order = wanted < XGI_MAX_GAUSS_ORDER ? wanted : XGI_MAX_GAUSS_ORDER, points = ARCS * (order + 2);
    *self = (plan){.system = system, .vertex = vertex, .arc_points = order + 2, .probes = probes};
    list_probes(self, patch);
    const size_t layers = patch->parameter_count + 1, blocks = layers * self->probe_count;
    patch->matrices = XGI_NEW(arena, double, layers * patch->rows * patch->columns);
    self->angles = XGI_NEW(arena, double, order + 2);
    self->weights = XGI_NEW(arena, double, order + 2);
    self->places = XGI_NEW(arena, xgi_place, points);
    self->table = XGI_NEW(arena, double, points *(size_t)XGI_MAX_PLACE_LEAVES);
    self->values = XGI_NEW(arena, double, blocks * patch->columns * points);
    self->expressions = XGI_NEW(arena, xg_expr, blocks * problem->enrichment_count);
    self->outputs = XGI_NEW(arena, double *, blocks * problem->enrichment_count);
    self->uniform = XGI_NEW(arena, const double *, layers);
    if (!xgi_usable(problem))
        return false;
    self->angles[1] = self->weights[0] = self->weights[1] = 1;
    xgi_gauss_legendre(order, self->angles + 2, self->weights + 2);
    for (size_t e = 0, column = 0; e < problem->enrichment_count; e++)
        if (chosen[e]) {
            list_outputs(self, patch, problem->enrichments[e].fields, column);
            column += problem->enrichments[e].count;
        }
    return self->output_count == 0 ? xgi_usable(problem) : compile(arena, self);
}

static void evaluate(const plan *self, const double *radii, const double *parameters) {
    const xg_problem *problem = self->system->problem;
    const size_t points = ARCS * self->arc_points;
    const double opening = problem->domain->vertices[self->vertex].opening;
    for (size_t p = 0; p < points; p++)
        self->places[p] = xgi_vertex_place(problem->domain, self->vertex, radii[p / self->arc_points],
                                           opening * self->angles[p % self->arc_points]);
    xgi_tabulate_places(2, points, self->places, self->table, points);
    const double *varying[XGI_MAX_PLACE_LEAVES];
    for (size_t k = 0; k < XGI_MAX_PLACE_LEAVES; k++)
        varying[k] = self->table + k * points;
    for (size_t k = 0; k < problem->parameter_count; k++)
        self->uniform[k] = &parameters[k];
    xgi_bind(self->workspace, self->uniform);
    xgi_run(self->workspace, points, varying, points, self->outputs, points);
}

static const double *values_on_arc(const xgi_corner_patch *patch, size_t block, size_t column, size_t arc) {
    return patch->plan->values + ((block * patch->columns + column) * ARCS + arc) * patch->plan->arc_points;
}

static double size_on_arc(const xgi_corner_patch *patch, size_t arc) {
    const plan *self = patch->plan;
    double size = 0;
    for (size_t k = 0; k < self->probe_count; k++)
        for (size_t c = 0; !self->probes[k].equation && c < patch->columns; c++)
            for (size_t p = 2; p < self->arc_points; p++)
                size = hypot(size, values_on_arc(patch, k, c, arc)[p]);
    return size;
}

static double row_factor(const xgi_system *system, const xgi_equation *equation, double radius) {
    return equation ? pow(radius / system->length, system->top_order - equation->slack) / equation->size : 1;
}

bool xgi_patch_fill(xgi_corner_patch *patch, double radius, const double *parameters) {
    const plan *self = patch->plan;
    if (self->output_count == 0)
        return false;
    double radii[ARCS], sizes[ARCS];
    for (size_t arc = 0; arc < ARCS; arc++)
        radii[arc] = radius * self->system->problem->domain->vertices[self->vertex].reach * pow(arc_ratio, (double)arc);
    evaluate(self, radii, parameters);
    for (size_t arc = 0; arc < ARCS; arc++)
        sizes[arc] = size_on_arc(patch, arc);
    patch->degree = log(sizes[0] / sizes[ARCS - 1]) / log(radii[0] / radii[ARCS - 1]);
    bool finite = true;
    double *entry = patch->matrices;
    for (size_t d = 0; d <= patch->parameter_count; d++)
        for (size_t c = 0; c < patch->columns; c++)
            for (size_t k = 0; k < self->probe_count; k++)
                for (size_t arc = 0; arc < ARCS; arc++) {
                    const probe *row = &self->probes[k];
                    const double *values = values_on_arc(patch, d * self->probe_count + k, c, arc);
                    const double factor = row_factor(self->system, row->equation, radii[arc]) / sizes[arc];
                    for (size_t p = row->first; p < row->end; p++, entry++) {
                        *entry = factor * sqrt(self->weights[p]) * values[p];
                        finite &= isfinite(*entry) != 0;
                    }
                }
    return finite;
}
