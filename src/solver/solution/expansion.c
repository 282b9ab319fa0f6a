/* The coefficients of a solve are no intensity factors, as its columns are nearly dependent. The solution is projected
 * on the corner's own modes instead, by least squares on a ring about the corner. Where the data do not vanish there,
 * polynomials and logarithmic terms join the modes; the equations, with a large weight, then keep those from
 * imitating a mode. The ring shrinks until the expansion fits. */
#include "solver/solution/expansion.h"

#include "ad/support/threads.h"
#include "solver/lsq/factor.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

enum { RINGS = 3, INNER_RINGS = 12, POLYNOMIAL_DEGREE = 10, SHRINKINGS = 6 };
enum { VALUES, INSIDE, LEAVING, ARRIVING, PART_COUNT };

static const double equation_weight = 1e4;
/* The distances from a whole number within which an exponent counts as that, and may share a cluster with it. */
static const double whole_radius = 1e-6, cluster_radius = 0.03;

typedef struct {
    xgi_arena *arena;
    const xg_solution *solution;
    const xgi_analysis *analysis;
    const xgi_vertex *corner;
    size_t vertex, angles;
    xgi_family basis; /* the modes first */
    size_t mode_count;
    /* For each part, rows that each give the basis' columns and then the right side; and their powers of length. */
    const xgi_evaluator *rows[PART_COUNT];
    int *lengths[PART_COUNT];
} projection;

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

static xg_expr widened(const projection *self, xg_expr field, size_t count) {
    double *zeros = xgi_is_zero(field) ? XGI_NEW(self->arena, double, count) : NULL;
    return zeros ? xg_array(self->solution->problem->tape, count, 1, zeros) : field;
}

static void append(projection *self, const xgi_family *more) {
    for (size_t j = 0; more->count > 0 && j < self->solution->problem->field_count; j++) {
        const xg_expr parts[] = {self->basis.fields[j], widened(self, more->fields[j], more->count)};
        self->basis.fields[j] = self->basis.count > 0 ? xg_vector(2, parts) : parts[1];
    }
    self->basis.count += more->count;
}

/* Whether a mode's degree is within the first distance of a whole number, but not within the second. */
static bool has_mode_near(const xgi_expansion *expansion, double degree, double within, double beyond) {
    for (size_t k = 0; k < expansion->mode_count; k++) {
        const double distance = hypot(expansion->modes[k].real - degree, expansion->modes[k].imag);
        if (distance <= within && distance >= beyond)
            return true;
    }
    return false;
}

bool xgi_mode_is_ambiguous(const xgi_expansion *expansion, const xgi_mode *mode) {
    const double degree = round(mode->real);
    return expansion->forced && hypot(mode->real - degree, mode->imag) <= cluster_radius &&
           has_mode_near(expansion, degree, whole_radius, 0);
}

/* Where an exponent only comes close to a whole number, the ladder's terms there would repeat its mode. */
static bool append_particular_terms(projection *self, const xgi_corner_frame *frame, double depth,
                                    const xgi_expansion *expansion) {
    const xgi_system *system = self->analysis->system;
    for (int degree = 0; degree <= POLYNOMIAL_DEGREE; degree++) {
        xgi_family logarithms;
        if (has_mode_near(expansion, degree, cluster_radius, whole_radius) &&
            !has_mode_near(expansion, degree, whole_radius, 0))
            continue;
        if (!xgi_pencil_ladder(self->arena, self->analysis->corners[self->vertex].pencil, frame, degree - 1e-6,
                               degree + 1e-6, depth, &logarithms))
            return false;
        append(self, &logarithms);
    }
    for (size_t j = 0; j < system->problem->field_count; j++) {
        xg_expr monomials[(POLYNOMIAL_DEGREE + 1) * (POLYNOMIAL_DEGREE + 2) / 2], fields[XGI_MAX_FIELDS];
        size_t count = 0;
        for (int a = 0; a <= POLYNOMIAL_DEGREE; a++)
            for (int b = 0; a + b <= POLYNOMIAL_DEGREE + system->orders[j] - system->top_order; b++)
                monomials[count++] = xg_mul(xg_pow(frame->frame.x, xg_const(a)), xg_pow(frame->frame.y, xg_const(b)));
        for (size_t k = 0; k < XGI_MAX_FIELDS; k++)
            fields[k] = k == j ? xg_vector(count, monomials) : xg_const(0);
        append(self, &(xgi_family){count, fields});
    }
    return true;
}

/* Part of an equation, linearised at the solution. */
static xg_expr at_solution(const projection *self, xg_expr expr) {
    const xg_problem *problem = self->solution->problem;
    double *changes = XGI_NEW(self->arena, double, problem->parameter_count);
    for (size_t k = 0; changes && k < problem->parameter_count; k++)
        changes[k] = self->solution->parameters[k] - problem->parameters[k].start;
    return xgi_insert_fields(problem, expr, self->solution->fields, changes);
}

/* The equation's row on the basis, if there is one, and its right side. */
static void linearised_row(const projection *self, const xgi_equation *equation, xg_expr *row) {
    const xg_problem *problem = self->solution->problem;
    xg_expr left = xg_const(0), right = equation->linearised.load;
    for (size_t k = 0; k < equation->linearised.count; k++) {
        const xgi_entry *entry = &equation->linearised.entries[k];
        if (entry->jet.field >= problem->field_count)
            right = xg_sub(right, xg_mul(entry->coefficient, entry->leaf));
        else if (self->basis.count > 0)
            left = xg_add(
                left, xg_mul(at_solution(self, entry->coefficient),
                             xgi_spatial_derivative(problem, self->basis.fields[entry->jet.field], entry->jet.orders)));
    }
    row[0] = xg_scale(equation_weight / equation->size,
                      self->basis.count > 0 ? widened(self, left, self->basis.count) : left);
    row[1] = xg_scale(equation_weight / equation->size, at_solution(self, right));
}

static bool compile_rows(projection *self, int part) {
    const xgi_system *system = self->analysis->system;
    const size_t capacity = system->problem->field_count + system->equation_count;
    xg_expr *rows = XGI_NEW(self->arena, xg_expr, 2 * capacity);
    int *lengths = self->lengths[part] = XGI_NEW(self->arena, int, capacity);
    if (!rows || !lengths)
        return false;
    size_t count = 0;
    for (size_t j = 0; part == VALUES && j < system->problem->field_count; j++, count++) {
        rows[2 * count] = xg_scale(1 / system->units[j], self->basis.fields[j]);
        rows[2 * count + 1] = xg_scale(1 / system->units[j], self->solution->fields[j]);
        lengths[count] = system->top_order - system->orders[j];
    }
    for (size_t i = 0; part != VALUES && i < system->equation_count; i++)
        if (xgi_equation_on(system, &system->equations[i], domain_part(self, part))) {
            linearised_row(self, &system->equations[i], rows + 2 * count);
            lengths[count++] = system->top_order - system->equations[i].slack;
        }
    self->rows[part] = xgi_evaluator_new(self->arena, system->problem, 2 * count, rows, 1);
    return self->rows[part] != NULL;
}

/* Takes a part's rows into the factor. Returns how many, or SIZE_MAX on failure. */
static size_t add_rows(const projection *self, int part, double radius, xgi_factor *factor) {
    const xgi_evaluator *rows = self->rows[part];
    xgi_arena scratch = {.error = self->arena->error};
    xgi_place *places = XGI_NEW(&scratch, xgi_place, self->angles * 3 * INNER_RINGS);
    const size_t count = places ? list_places(self, part, radius, places) : 0;
    double *values = XGI_NEW(&scratch, double, count * rows->entry_count);
    const bool ready = places && values;
    if (ready)
        xgi_evaluator_run(rows, count, places, values);
    for (size_t r = 0; ready && count > 0 && r < rows->output_count / 2; r++) {
        double *matrix = values + r * factor->size * count;
        const double scale = pow(radius / self->analysis->system->length, self->lengths[part][r]) / sqrt((double)count);
        for (size_t k = 0; k < factor->size * count; k++)
            matrix[k] *= scale;
        xgi_factor_add_rows(factor, count, matrix, count);
    }
    xgi_arena_clear(&scratch);
    return ready ? count : SIZE_MAX;
}

/* Whether the data vanish near the corner. With no basis yet, a row is a zero and its right side. */
static bool is_homogeneous(projection *self, double radius, double noise) {
    xgi_factor factor;
    if (!xgi_factor_new(self->arena, 2, &factor))
        return false;
    for (int part = INSIDE; part < PART_COUNT; part++) {
        if (!compile_rows(self, part) || add_rows(self, part, radius, &factor) == SIZE_MAX)
            return false;
        self->rows[part] = NULL;
    }
    return xgi_factor_column_norm(&factor, 1) <= equation_weight * 1e-3 * noise;
}

/* Returns the misfit. A stronger ridge on all but the modes leaves to a polynomial mode what it can represent. Terms
 * that are lost in the noise are dropped, so that they cannot outlast the true ones toward the corner. */
static double project(const projection *self, double radius, double noise, double *coefficients) {
    xgi_arena scratch = {.error = self->arena->error};
    const size_t count = self->basis.count;
    double *sizes = XGI_NEW(&scratch, double, 2 * count), misfit = INFINITY;
    xgi_factor factor, spare;
    bool ready = sizes && xgi_factor_new(&scratch, count + 1, &factor) && xgi_factor_new(&scratch, count + 1, &spare) &&
                 add_rows(self, VALUES, radius, &factor) != SIZE_MAX;
    for (size_t k = 0; ready && k < count; k++) {
        sizes[k] = xgi_factor_column_norm(&factor, k);
        sizes[count + k] = sizes[k] > 1e-280 ? (k < self->mode_count ? 1e-14 : 1e-12) * sizes[k] : 1;
    }
    for (int part = INSIDE; ready && part < PART_COUNT && self->rows[part]; part++)
        ready = add_rows(self, part, radius, &factor) != SIZE_MAX;
    if (ready) {
        xgi_factor_add_diagonal(&factor, count, sizes + count, &spare);
        misfit = xgi_factor_solve(&factor, count, coefficients);
        xgi_factor_check(&factor, scratch.error);
    }
    for (size_t k = self->mode_count; ready && k < count; k++)
        coefficients[k] = fabs(coefficients[k]) * sizes[k] < fmax(noise, misfit) ? 0 : coefficients[k];
    xgi_arena_clear(&scratch);
    return isnan(misfit) ? INFINITY : misfit;
}

/* A field that is mere rounding beside the others of its function is left out. A constant pressure, say, has no
 * velocity, and the rounding would outlast every true mode toward the corner. */
static bool sum_fields(const projection *self, xgi_expansion *expansion) {
    const xg_problem *problem = self->solution->problem;
    const size_t count = self->basis.count, fields = problem->field_count;
    xgi_place *places = XGI_NEW(self->arena, xgi_place, RINGS * self->angles);
    const size_t points = places ? list_places(self, VALUES, self->corner->reach / 2, places) : 0;
    double *values = XGI_NEW(self->arena, double, points * self->rows[VALUES]->entry_count);
    double *kept = XGI_NEW(self->arena, double, fields *count);
    if (!places || !values || !kept)
        return false;
    xgi_evaluator_run(self->rows[VALUES], points, places, values);
    for (size_t k = 0; k < count; k++) {
        double sizes[XGI_MAX_FIELDS], largest = 0;
        for (size_t j = 0; j < fields; j++) {
            sizes[j] = cblas_dasum((blasint)points, values + (j * (count + 1) + k) * points, 1);
            largest = fmax(largest, sizes[j]);
        }
        for (size_t j = 0; j < fields; j++)
            kept[j * count + k] = sizes[j] < 1e-12 * largest ? 0 : expansion->coefficients[k];
    }
    for (size_t j = 0; j < fields; j++)
        expansion->fields[j] =
            xg_sum(xg_mul(xg_array(problem->tape, count, 1, kept + j * count), self->basis.fields[j]));
    return xgi_usable(problem);
}

/* The error of truncation falls steeply as the ring shrinks. Once the misfit does not, it is the solution's own error
 * or rounding, unless it is far larger: then the data are singular. */
static bool find_best_fit(const projection *self, double radius, double noise, xgi_expansion *expansion) {
    const size_t count = self->basis.count;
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
    return sum_fields(self, expansion);
}

/* Within its reach, an edge is seen at most half its sweep off its tangent. Unless the sector then nearly closes, as at
 * a slit, the angle need not be continued through all the tiles. */
static xg_expr angle_about(xg_problem *problem, size_t vertex) {
    const xgi_vertex *corner = &problem->domain->vertices[vertex];
    const xgi_edge *edges = problem->domain->edges;
    const double span = corner->opening + fmax(fabs(edges[corner->leaving].sweep), fabs(edges[corner->arriving].sweep));
    return span < 1.99 * M_PI ? xgi_local_angle(problem, vertex) : xg_angle((xg_corner){problem, vertex});
}

bool xgi_expand_solution(xgi_arena *arena, const xg_solution *solution, const xgi_analysis *analysis, size_t vertex,
                         double degree, xgi_expansion *expansion) {
    xg_problem *problem = solution->problem;
    const xgi_corner_analysis *corner = &analysis->corners[vertex];
    xg_expr fields[XGI_MAX_FIELDS];
    for (size_t j = 0; j < XGI_MAX_FIELDS; j++)
        fields[j] = xg_const(0);
    projection self = {arena, solution, analysis, &problem->domain->vertices[vertex], vertex, 0, {0, fields},
                       0,     {0},      {0}};
    const double high = fmax(degree + 12, 16 + 2 * corner->leading) + 0.3;
    const double radius = self.corner->reach * fmin(0.6, pow(1e-11, 1 / high));
    const double noise = fmax(solution->estimate, 1e-10) * analysis->system->data_size;
    self.angles = (size_t)fmin(XGI_MAX_GAUSS_ORDER, 24 + high * self.corner->opening / 2);
    const bool homogeneous = is_homogeneous(&self, radius, noise);

    const xgi_corner_frame frame = {.frame = xgi_frame_at(analysis, self.corner->at),
                                    .angle = angle_about(problem, vertex)};
    xgi_family modes;
    *expansion = (xgi_expansion){.forced = !homogeneous};
    if (!xgi_usable(problem) || !xgi_pencil_modes(arena, corner->pencil, &frame, high, high, &modes, &expansion->modes))
        return false;
    append(&self, &modes);
    self.mode_count = expansion->mode_count = modes.count;
    if (!homogeneous && !append_particular_terms(&self, &frame, high, expansion))
        return false;
    xgi_family_to_problem(analysis, &self.basis);
    for (int part = VALUES; part < (homogeneous ? INSIDE : PART_COUNT); part++)
        if (!compile_rows(&self, part))
            return false;
    xgi_serial_blas_begin();
    const bool found = find_best_fit(&self, radius, noise, expansion);
    xgi_serial_blas_end();
    return found;
}
