/* The coefficients of a solve are no intensity factors, as its columns are nearly dependent. The solution is projected
 * on the corner's own modes instead, by least squares on a ring about the corner. Where the data do not vanish there,
 * polynomials and logarithmic terms join the modes; the equations, with a large weight, then keep those from
 * imitating a mode. The ring shrinks until the expansion fits. */
#include "solver/solution/expansion.h"

#include "ad/support/threads.h"
#include "solver/basis/basis.h"
#include "solver/lsq/dense.h"
#include "solver/lsq/factor.h"

#include <math.h>

enum { RINGS = 3, INNER_RINGS = 12, SHRINKINGS = 6 };
enum { VALUES, INSIDE, LEAVING, ARRIVING, PART_COUNT };

static const double equation_weight = 1e4;

/* Rows that are to vanish on a part, each with the power of length that gives it the units of u. The evaluator gives
 * the coefficient of each entry, and then each row's right side. */
typedef struct {
    size_t count, entry_count;
    xgi_operator_entry *entries;
    int *lengths;
    const xgi_evaluator *evaluator;
} part_rows;

typedef struct {
    xgi_arena *arena;
    xgi_worker *worker;
    const xg_solution *solution;
    const xgi_analysis *analysis;
    const xgi_vertex *corner;
    size_t vertex, angles;
    const xgi_local_terms *terms;
    xgi_source source;
    part_rows parts[PART_COUNT];
} projection;

/* Where the data vanish, the modes meet the equations, and only the values count. */
static int part_count(const projection *self) {
    return self->terms->forced ? PART_COUNT : INSIDE;
}

static size_t domain_part(const projection *self, int part) {
    return part == LEAVING ? self->corner->leaving : part == ARRIVING ? self->corner->arriving : XGI_INSIDE;
}

/* Rings in the outer half for the values, and all over the sector for the equations. Returns how many places. */
static size_t list_places(const projection *self, int part, double radius, xgi_place *places) {
    const xgi_domain *domain = self->solution->problem->domain;
    const size_t rings = part == VALUES ? RINGS : part == INSIDE ? INNER_RINGS : 3 * INNER_RINGS;
    double radii[3 * INNER_RINGS], angles[XGI_MAX_GAUSS_ORDER], weights[XGI_MAX_GAUSS_ORDER];
    xgi_gauss_legendre(rings, radii, weights);
    xgi_gauss_legendre(self->angles, angles, weights);
    const bool straight =
        domain->edges[self->corner->leaving].sweep == 0 && domain->edges[self->corner->arriving].sweep == 0;
    size_t count = 0;
    for (size_t i = 0; i < rings; i++) {
        const double r = radius * (part == VALUES ? (1 + radii[i]) / 2 : radii[i]);
        if (part == LEAVING || part == ARRIVING) {
            const double fraction = r / domain->edges[domain_part(self, part)].measure;
            places[count++] =
                xgi_edge_place(domain, domain_part(self, part), part == LEAVING ? fraction : 1 - fraction);
            continue;
        }
        for (size_t j = part == INSIDE ? i % 2 : 0; j < self->angles; j += part == INSIDE ? 2 : 1) {
            const xgi_place place = xgi_vertex_place(domain, self->vertex, r, angles[j] * self->corner->opening);
            const double point[] = {place.anchor[0] + place.offset[0], place.anchor[1] + place.offset[1]};
            if (straight || xgi_domain_distance(domain, point) < 0)
                places[count++] = place;
        }
    }
    return count;
}

/* Part of an equation, linearised at the solution. */
static xg_expr at_solution(const projection *self, xg_expr expr) {
    const xg_problem *problem = self->solution->problem;
    double *changes = XGI_NEW(self->arena, double, problem->parameter_count);
    for (size_t k = 0; changes && k < problem->parameter_count; k++)
        changes[k] = self->solution->parameters[k] - problem->parameters[k].start;
    return xgi_insert_fields(problem, expr, self->solution->fields, changes);
}

static void add_equation(const projection *self, const xgi_equation *equation, part_rows *rows, xg_expr *coefficients,
                         xg_expr *sides) {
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

static bool compile_rows(projection *self, int part) {
    const xgi_system *system = self->analysis->system;
    const size_t fields = system->problem->field_count;
    const xgi_equation_list list =
        part == VALUES ? (xgi_equation_list){0} : xgi_equations_on(system, domain_part(self, part));
    size_t room = fields;
    for (size_t i = 0; i < list.count; i++)
        room += system->equations[list.indices[i]].linearised.count + 1;
    part_rows *rows = &self->parts[part];
    xg_expr *outputs = XGI_NEW(self->arena, xg_expr, 2 * room), *sides = XGI_NEW(self->arena, xg_expr, room);
    *rows = (part_rows){.entries = XGI_NEW(self->arena, xgi_operator_entry, room), XGI_NEW(self->arena, int, room)};
    if (!outputs || !sides || !rows->entries || !rows->lengths)
        return false;
    for (size_t j = 0; part == VALUES && j < fields; rows->count = rows->entry_count = ++j) {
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

static bool plan_terms(projection *self) {
    const xgi_series *series = &self->terms->series;
    size_t room = 0, count = 0;
    for (int part = VALUES; part < part_count(self); part++)
        room += self->parts[part].entry_count;
    xgi_jet *jets = XGI_NEW(self->arena, xgi_jet, room);
    for (const part_rows *rows = self->parts; jets && rows < self->parts + part_count(self); rows++)
        for (size_t e = 0; e < rows->entry_count; e++)
            jets[count++] = rows->entries[e].jet;
    self->source = (xgi_source){.kind = XGI_SERIES_SOURCE, .columns = series->column_count, .series = *series};
    return jets && (self->source.plan = xgi_plan_series(self->arena, series, count, jets));
}

/* Adds the rows of the terms at the places to a matrix. */
static bool apply_rows(const projection *self, int part, size_t count, const xgi_place *places, xgi_matrix matrix) {
    xgi_point_set set = {.points = {count, {self->corner->at[0], self->corner->at[1]}, {NULL}}, .count = count};
    for (size_t axis = 0; axis < 2; axis++) {
        double *offsets = set.points.offsets[axis] = XGI_TAKE(self->worker, double, count);
        for (size_t p = 0; offsets && p < count; p++)
            offsets[p] = places[p].anchor[axis] - self->corner->at[axis] + places[p].offset[axis];
    }
    const double side = part == LEAVING ? -0.5 : part == ARRIVING ? 0.5 : 0;
    const xgi_source_use use = {&self->source, self->source.columns,
                                self->source.series.axis + side * self->corner->opening};
    const part_rows *rows = &self->parts[part];
    return !self->worker->error.failed &&
           xgi_apply_to_basis(self->worker, &(xgi_local_basis){.use_count = 1, .uses = {use}}, &set,
                              (xgi_operator){rows->entry_count, rows->entries}, matrix);
}

/* A part's rows of the terms, and then their right sides, in the units of u. The matrix is the worker's, and has zero
 * rows to pad each equation; its data are NULL on failure. */
static xgi_matrix sample_rows(const projection *self, int part, double radius) {
    const part_rows *rows = &self->parts[part];
    xgi_place *places = XGI_TAKE(self->worker, xgi_place, self->angles * 3 * INNER_RINGS);
    const size_t count = places ? list_places(self, part, radius, places) : 0, padded = xgi_padded(count);
    double *values = XGI_TAKE(self->worker, double, padded * rows->evaluator->entry_count);
    const xgi_matrix matrix = xgi_take_matrix(self->worker, padded * rows->count, self->source.columns + 1);
    if (self->worker->error.failed)
        return (xgi_matrix){0};
    for (size_t p = count; p < padded; p++)
        places[p] = places[0];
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

static bool add_rows(const projection *self, int part, double radius, xgi_factor *factor) {
    const size_t used = self->worker->used;
    const xgi_matrix rows = sample_rows(self, part, radius);
    if (rows.data)
        xgi_factor_add_rows(factor, rows.rows, rows.data, rows.stride);
    self->worker->used = used;
    return rows.data != NULL;
}

/* Whether the data vanish near the corner. With no terms yet, the rows are their right sides. */
static bool is_homogeneous(const projection *self, double radius, double noise) {
    double norm = 0;
    for (int part = INSIDE; part < PART_COUNT; part++) {
        const xgi_matrix sides = sample_rows(self, part, radius);
        norm = hypot(norm, cblas_dnrm2((blasint)sides.rows, sides.data, 1));
    }
    return norm <= equation_weight * 1e-3 * noise;
}

/* Returns the misfit. A stronger ridge on all but the modes leaves to a polynomial mode what it can represent. Terms
 * that are lost in the noise are dropped, so that they cannot outlast the true ones toward the corner. */
static double project(const projection *self, double radius, double noise, double *coefficients) {
    xgi_arena scratch = {.error = self->arena->error};
    const size_t count = self->source.columns;
    double *sizes = XGI_NEW(&scratch, double, 2 * count), misfit = INFINITY;
    xgi_factor factor, spare;
    bool ready = sizes && xgi_factor_new(&scratch, count + 1, &factor) && xgi_factor_new(&scratch, count + 1, &spare) &&
                 add_rows(self, VALUES, radius, &factor);
    for (size_t k = 0; ready && k < count; k++) {
        sizes[k] = xgi_factor_column_norm(&factor, k);
        sizes[count + k] = sizes[k] > 1e-280 ? (k < self->terms->mode_count ? 1e-14 : 1e-12) * sizes[k] : 1;
    }
    for (int part = INSIDE; ready && part < part_count(self); part++)
        ready = add_rows(self, part, radius, &factor);
    if (ready) {
        xgi_factor_add_diagonal(&factor, count, sizes + count, &spare);
        misfit = xgi_factor_solve(&factor, count, coefficients);
        xgi_factor_check(&factor, scratch.error);
    }
    for (size_t k = self->terms->mode_count; ready && k < count; k++)
        coefficients[k] = fabs(coefficients[k]) * sizes[k] < fmax(noise, misfit) ? 0 : coefficients[k];
    xgi_arena_clear(&scratch);
    return isnan(misfit) ? INFINITY : misfit;
}

/* A field that is mere rounding beside the others of its function is left out. A constant pressure, say, has no
 * velocity, and the rounding would outlast every true mode toward the corner. */
static bool weigh_fields(const projection *self, xgi_expansion *expansion) {
    const size_t count = self->source.columns, fields = self->solution->problem->field_count;
    const xgi_matrix values = sample_rows(self, VALUES, self->corner->reach / 2);
    const size_t points = values.rows / fields;
    if (!values.data || !(expansion->weights = XGI_NEW(self->arena, double, fields *count)))
        return false;
    for (size_t k = 0; k < count; k++) {
        double sizes[XGI_MAX_FIELDS], largest = 0;
        for (size_t j = 0; j < fields; j++) {
            sizes[j] = cblas_dasum((blasint)points, xgi_column(values, k) + j * points, 1);
            largest = fmax(largest, sizes[j]);
        }
        for (size_t j = 0; j < fields; j++)
            expansion->weights[j * count + k] = sizes[j] < 1e-12 * largest ? 0 : expansion->coefficients[k];
    }
    return true;
}

/* The error of truncation falls steeply as the ring shrinks. Once the misfit does not, it is the solution's own error
 * or rounding, unless it is far larger: then the data are singular. */
static bool find_best_fit(const projection *self, double radius, double noise, xgi_expansion *expansion) {
    const size_t count = self->source.columns;
    const double allowed = fmax(10 * noise, 1e-7 * self->analysis->system->data_size);
    double *trial = XGI_NEW(self->arena, double, count);
    expansion->coefficients = XGI_NEW(self->arena, double, count);
    expansion->misfit = INFINITY;
    if (!trial || !expansion->coefficients)
        return false;
    for (int k = 0; k < SHRINKINGS && !(expansion->misfit <= 2 * noise); k++) {
        const double misfit = project(self, ldexp(radius, -k), noise, trial);
        if (expansion->fits && misfit > expansion->misfit / 8)
            break;
        if (misfit < expansion->misfit) {
            expansion->misfit = misfit;
            expansion->radius = ldexp(radius, -k);
            expansion->fits = misfit <= allowed;
            memcpy(expansion->coefficients, trial, count * sizeof(double));
        }
    }
    return weigh_fields(self, expansion);
}

bool xgi_expand_solution(xgi_arena *arena, const xg_solution *solution, const xgi_analysis *analysis, size_t vertex,
                         double degree, xgi_expansion *expansion) {
    const xgi_team *team = xgi_team_new(arena, 1);
    if (!team)
        return false;
    const xgi_vertex *corner = &solution->problem->domain->vertices[vertex];
    const double high = fmax(degree + 12, 16 + 2 * analysis->corners[vertex].leading) + 0.3;
    const double radius = corner->reach * fmin(0.6, pow(1e-11, 1 / high));
    const double noise = fmax(solution->estimate, 1e-10) * analysis->system->data_size;
    projection self = {arena,
                       team->workers,
                       solution,
                       analysis,
                       corner,
                       vertex,
                       .angles = (size_t)fmin(XGI_MAX_GAUSS_ORDER, 24 + high * corner->opening / 2),
                       .terms = &expansion->terms};
    for (int part = VALUES; part < PART_COUNT; part++)
        if (!compile_rows(&self, part))
            return false;
    *expansion = (xgi_expansion){.terms = {vertex, .forced = !is_homogeneous(&self, radius, noise)}};
    if (!xgi_find_local_terms(arena, analysis, high, &expansion->terms) || !plan_terms(&self))
        return false;
    xgi_serial_blas_begin();
    const bool found = find_best_fit(&self, radius, noise, expansion);
    xgi_serial_blas_end();
    return self.worker->error.failed ? XGI_FAIL(arena->error, "%s", self.worker->error.message) : found;
}
