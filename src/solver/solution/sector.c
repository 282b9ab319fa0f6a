#include "solver/solution/sector.h"

#include "solver/basis/basis.h"
#include "solver/lsq/dense.h"

#include <math.h>

enum { RINGS = 3, INNER_RINGS = 12 };

static const double equation_weight = 1e4;

static size_t domain_part(const xgi_sector *self, int part) {
    return part == XGI_SECTOR_LEAVING    ? self->corner->leaving
           : part == XGI_SECTOR_ARRIVING ? self->corner->arriving
                                         : XGI_INSIDE;
}

/* Rings in the outer half for the values, and all over the sector for the equations. Returns how many places. */
static size_t list_places(const xgi_sector *self, int part, double radius, xgi_place *places) {
    const xgi_domain *domain = self->solution->problem->domain;
    const size_t rings = part == XGI_SECTOR_VALUES ? RINGS : part == XGI_SECTOR_INSIDE ? INNER_RINGS : 3 * INNER_RINGS;
    double radii[3 * INNER_RINGS], angles[XGI_MAX_GAUSS_ORDER], weights[XGI_MAX_GAUSS_ORDER];
    xgi_gauss_legendre(rings, radii, weights);
    xgi_gauss_legendre(self->angles, angles, weights);
    const bool straight =
        domain->edges[self->corner->leaving].sweep == 0 && domain->edges[self->corner->arriving].sweep == 0;
    size_t count = 0;
    for (size_t i = 0; i < rings; i++) {
        const double r = radius * (part == XGI_SECTOR_VALUES ? (1 + radii[i]) / 2 : radii[i]);
        if (part == XGI_SECTOR_LEAVING || part == XGI_SECTOR_ARRIVING) {
            const double fraction = r / domain->edges[domain_part(self, part)].measure;
            places[count++] =
                xgi_edge_place(domain, domain_part(self, part), part == XGI_SECTOR_LEAVING ? fraction : 1 - fraction);
            continue;
        }
        for (size_t j = part == XGI_SECTOR_INSIDE ? i % 2 : 0; j < self->angles;
             j += part == XGI_SECTOR_INSIDE ? 2 : 1) {
            const xgi_place place = xgi_vertex_place(domain, self->vertex, r, angles[j] * self->corner->opening);
            const double point[] = {place.anchor[0] + place.offset[0], place.anchor[1] + place.offset[1]};
            if (straight || xgi_domain_distance(domain, point) < 0)
                places[count++] = place;
        }
    }
    return count;
}

/* Part of an equation, linearised at the solution. */
static xg_expr at_solution(const xgi_sector *self, xg_expr expr) {
    const xg_problem *problem = self->solution->problem;
    double *changes = XGI_NEW(self->arena, double, problem->parameter_count);
    for (size_t k = 0; changes && k < problem->parameter_count; k++)
        changes[k] = self->solution->parameters[k] - problem->parameters[k].start;
    return xgi_insert_fields(problem, expr, self->solution->fields, changes);
}

static void add_equation(const xgi_sector *self, const xgi_equation *equation, xgi_sector_rows *rows,
                         xg_expr *coefficients, xg_expr *sides) {
    const double scale = equation_weight / equation->size;
    xg_expr right = equation->linearised.load;
    for (size_t k = 0; k < equation->linearised.count; k++) {
        const xgi_entry *entry = &equation->linearised.entries[k];
        if (entry->jet.field >= self->solution->problem->field_count) {
            right = xg_sub(right, xg_mul(entry->coefficient, entry->leaf));
            continue;
        }
        coefficients[rows->entry_count] = xg_scale(scale, at_solution(self, entry->coefficient));
        rows->entries[rows->entry_count++] = (xgi_operator_entry){rows->count, entry->jet, NULL};
    }
    sides[rows->count] = xg_scale(scale, at_solution(self, right));
    rows->lengths[rows->count++] = self->analysis->system->top_order - equation->slack;
}

static bool compile_rows(xgi_sector *self, int part) {
    const xgi_system *system = self->analysis->system;
    const size_t fields = system->problem->field_count;
    const xgi_equation_list list =
        part == XGI_SECTOR_VALUES ? (xgi_equation_list){0} : xgi_equations_on(system, domain_part(self, part));
    size_t room = fields;
    for (size_t i = 0; i < list.count; i++)
        room += system->equations[list.indices[i]].linearised.count + 1;
    xgi_sector_rows *rows = &self->parts[part];
    xg_expr *outputs = XGI_NEW(self->arena, xg_expr, 2 * room), *sides = XGI_NEW(self->arena, xg_expr, room);
    *rows =
        (xgi_sector_rows){.entries = XGI_NEW(self->arena, xgi_operator_entry, room), XGI_NEW(self->arena, int, room)};
    if (!outputs || !sides || !rows->entries || !rows->lengths)
        return false;
    for (size_t j = 0; part == XGI_SECTOR_VALUES && j < fields; rows->count = rows->entry_count = ++j) {
        rows->entries[j] = (xgi_operator_entry){j, {.field = j}, NULL};
        outputs[j] = xg_const(1 / system->units[j]);
        sides[j] = xg_scale(1 / system->units[j], self->solution->fields[j]);
        rows->lengths[j] = system->top_order - system->orders[j];
    }
    for (size_t i = 0; i < list.count; i++)
        add_equation(self, &system->equations[list.indices[i]], rows, outputs, sides);
    memcpy(outputs + rows->entry_count, sides, rows->count * sizeof *sides);
    rows->evaluator = xgi_evaluator_new(self->arena, system->problem, rows->entry_count + rows->count, outputs, 1);
    return rows->evaluator != NULL;
}

static bool plan_terms(xgi_sector *self) {
    const xgi_series *series = &self->terms.series;
    size_t room = 0, count = 0;
    for (int part = XGI_SECTOR_VALUES; part < self->part_count; part++)
        room += self->parts[part].entry_count;
    xgi_jet *jets = XGI_NEW(self->arena, xgi_jet, room);
    for (const xgi_sector_rows *rows = self->parts; jets && rows < self->parts + self->part_count; rows++)
        for (size_t e = 0; e < rows->entry_count; e++)
            jets[count++] = rows->entries[e].jet;
    self->source = (xgi_source){.kind = XGI_SERIES_SOURCE, .columns = series->column_count, .series = *series};
    return jets && (self->source.plan = xgi_plan_series(self->arena, series, count, jets));
}

/* Adds the rows of the terms at the places to a matrix. */
static bool apply_rows(const xgi_sector *self, int part, size_t count, const xgi_place *places, xgi_matrix matrix) {
    xgi_point_set set = {.points = {count, {self->corner->at[0], self->corner->at[1]}, {NULL}}, .count = count};
    for (size_t axis = 0; axis < 2; axis++) {
        double *offsets = set.points.offsets[axis] = XGI_TAKE(self->worker, double, count);
        for (size_t p = 0; offsets && p < count; p++)
            offsets[p] = places[p].anchor[axis] - self->corner->at[axis] + places[p].offset[axis];
    }
    const double side = part == XGI_SECTOR_LEAVING ? -0.5 : part == XGI_SECTOR_ARRIVING ? 0.5 : 0;
    const xgi_source_use use = {&self->source, self->source.columns,
                                self->source.series.axis + side * self->corner->opening};
    const xgi_sector_rows *rows = &self->parts[part];
    return !self->worker->error.failed &&
           xgi_apply_to_basis(self->worker, &(xgi_local_basis){.use_count = 1, .uses = {use}}, &set,
                              (xgi_operator){rows->entry_count, rows->entries}, matrix);
}

xgi_matrix xgi_sample_sector(const xgi_sector *self, int part, double radius, const xgi_place **where) {
    const xgi_sector_rows *rows = &self->parts[part];
    xgi_place *places = XGI_TAKE(self->worker, xgi_place, self->angles * 3 * INNER_RINGS);
    const size_t count = places ? list_places(self, part, radius, places) : 0, padded = xgi_padded(count);
    double *values = XGI_TAKE(self->worker, double, padded * rows->evaluator->entry_count);
    const xgi_matrix matrix = xgi_take_matrix(self->worker, padded * rows->count, self->source.columns + 1);
    if (self->worker->error.failed)
        return (xgi_matrix){0};
    for (size_t p = count; p < padded; p++)
        places[p] = places[0];
    if (where)
        *where = places;
    xgi_evaluator_run(rows->evaluator, padded, places, values);
    for (size_t e = 0; e < rows->entry_count + rows->count; e++) {
        const size_t row = e < rows->entry_count ? rows->entries[e].row : e - rows->entry_count;
        const double scale = pow(radius / self->analysis->system->length, rows->lengths[row]) / sqrt((double)count);
        for (size_t p = 0; p < padded; p++)
            values[e * padded + p] *= p < count ? scale : 0;
        if (e < rows->entry_count)
            rows->entries[e].coefficient = values + e * padded;
    }
    memcpy(xgi_column(matrix, self->source.columns), values + rows->entry_count * padded, matrix.rows * sizeof *values);
    return self->source.columns == 0 || apply_rows(self, part, padded, places, matrix) ? matrix : (xgi_matrix){0};
}

/* Whether the data vanish near the corner. With no terms yet, the rows are their right sides. */
static bool is_homogeneous(const xgi_sector *self) {
    double norm = 0;
    for (int part = XGI_SECTOR_INSIDE; part < XGI_SECTOR_PARTS; part++) {
        const xgi_matrix sides = xgi_sample_sector(self, part, self->radius, NULL);
        norm = hypot(norm, cblas_dnrm2((blasint)sides.rows, sides.data, 1));
    }
    return norm <= equation_weight * 1e-3 * self->noise;
}

bool xgi_sector_new(xgi_arena *arena, const xg_solution *solution, const xgi_analysis *analysis, size_t vertex,
                    double degree, bool with_equations, xgi_sector *self) {
    const xgi_team *team = xgi_team_new(arena, 1);
    if (!team)
        return false;
    const xgi_vertex *corner = &solution->problem->domain->vertices[vertex];
    const double high = fmax(degree + 12, 16 + 2 * analysis->corners[vertex].leading) + 0.3;
    *self = (xgi_sector){arena,
                         team->workers,
                         solution,
                         analysis,
                         corner,
                         vertex,
                         .angles = (size_t)fmin(XGI_MAX_GAUSS_ORDER, 24 + high * corner->opening / 2),
                         .radius = corner->reach * fmin(0.6, pow(1e-11, 1 / high)),
                         .noise = fmax(solution->estimate, 1e-10) * analysis->system->data_size};
    for (int part = XGI_SECTOR_VALUES; part < XGI_SECTOR_PARTS; part++)
        if (!compile_rows(self, part))
            return false;
    self->terms = (xgi_local_terms){vertex, .forced = !is_homogeneous(self)};
    self->part_count = self->terms.forced || with_equations ? XGI_SECTOR_PARTS : XGI_SECTOR_INSIDE;
    return xgi_find_local_terms(arena, analysis, high, &self->terms) && plan_terms(self);
}
