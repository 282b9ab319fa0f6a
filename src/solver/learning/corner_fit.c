/* The rows are [T F(mu) b]: the other terms, the family, and the data with the solution outside. The family has rows of
 * its own for the equations, without data, so that no term can make up for a wrong exponent there. One QR of [T b]
 * eliminates T, and turns what is left of b into a single row. The least residual over the family's coefficients is
 * |b| sin t, with t the angle between b and the family. Far from the exponent that is flat, so the row of b is made to
 * hold exactly, which gives |b| tan t: the same minimum, with a slope that Gauss-Newton can follow. */
#include "solver/learning/corner_fit.h"

#include "solver/lsq/dense.h"
#include "solver/lsq/factor.h"

#include <lapacke.h>

static const double mode_ridge = 1e-14, forced_ridge = 1e-12, exact_row = 1e10;

/* The family's jets on one part. Output (d * entries + e) * columns + c is derivative d - 1, of entry e of column c. */
typedef struct {
    xgi_workspace *workspace;
    size_t output_count, *first_output;
    double **outputs;
    xgi_matrix terms, table, jets;
} part_state;

struct xgi_corner_fit {
    const xgi_cluster *cluster;
    const xgi_sector *sector;
    size_t columns, mark, family_offset;
    part_state parts[XGI_SECTOR_PARTS];
    const double **uniform;
    xgi_matrix others, family, model; /* the QR of [T b]; F and its derivatives; [F D b] */
    double *scalars, *work, *unknowns;
};

static bool is_member(const xgi_cluster *cluster, size_t e) {
    return cluster->has_enrichment[e] && cluster->system->problem->enrichments[e].corner == cluster->vertex;
}

static void list_jets(const xgi_corner_fit *self, const xgi_sector_rows *rows, part_state *own, xg_expr *exprs) {
    const xg_problem *declared = self->cluster->system->problem, *problem = self->sector->solution->problem;
    for (size_t m = 0, column = 0; m < declared->enrichment_count; m++) {
        for (size_t e = 0; is_member(self->cluster, m) && e < rows->entry_count; e++) {
            const xgi_jet *jet = &rows->entries[e].jet;
            const xg_expr field = xgi_import(problem->tape, declared->enrichments[m].fields[jet->field], "xg_solve");
            const xg_expr value = xgi_spatial_derivative(problem, field, jet->orders);
            for (size_t d = 0; d <= problem->parameter_count; d++) {
                exprs[own->output_count] = d == 0 ? value : xg_diff(value, problem->parameters[d - 1].leaf);
                own->first_output[own->output_count] = (d * rows->entry_count + e) * self->columns + column;
                own->output_count += !xgi_is_zero(exprs[own->output_count]);
            }
        }
        column += is_member(self->cluster, m) ? declared->enrichments[m].count : 0;
    }
}

static bool compile_part(xgi_corner_fit *self, int part) {
    xgi_arena *arena = self->sector->arena;
    const xg_problem *problem = self->sector->solution->problem;
    const xgi_sector_rows *rows = &self->sector->parts[part];
    const size_t room = 1 + rows->entry_count * (problem->parameter_count + 1) * self->columns;
    xg_expr varying[XGI_MAX_PLACE_LEAVES], *exprs = XGI_NEW(arena, xg_expr, room);
    xg_expr *uniform = XGI_NEW(arena, xg_expr, problem->parameter_count);
    part_state *own = &self->parts[part];
    *own = (part_state){.first_output = XGI_NEW(arena, size_t, room), .outputs = XGI_NEW(arena, double *, room)};
    if (!exprs || !uniform || !own->first_output || !own->outputs)
        return false;
    for (size_t k = 0; k < problem->parameter_count; k++)
        uniform[k] = problem->parameters[k].leaf;
    list_jets(self, rows, own, exprs);
    const xgi_signature signature = {xgi_list_place_leaves(problem, varying),
                                     problem->parameter_count,
                                     own->output_count,
                                     varying,
                                     uniform,
                                     exprs,
                                     false};
    const xgi_program *program = own->output_count > 0 ? xgi_compile(arena, problem->tape, &signature) : NULL;
    own->workspace = program ? xgi_workspace_new(arena, program) : NULL;
    return xgi_usable(problem);
}

xgi_corner_fit *xgi_corner_fit_new(const xgi_cluster *cluster, const xgi_sector *sector) {
    xgi_corner_fit *self = XGI_NEW(sector->arena, xgi_corner_fit, 1);
    if (!self)
        return NULL;
    *self = (xgi_corner_fit){cluster, sector, cluster->patch.columns, sector->worker->used,
                             .uniform = XGI_NEW(sector->arena, const double *, cluster->count)};
    bool ready = self->uniform != NULL;
    for (int part = 0; ready && part < XGI_SECTOR_PARTS; part++)
        ready = compile_part(self, part);
    return ready ? self : NULL;
}

static bool sample_part(xgi_corner_fit *self, int part, double radius) {
    const xgi_sector *sector = self->sector;
    const xgi_sector_rows *rows = &sector->parts[part];
    part_state *own = &self->parts[part];
    const xgi_place *places = NULL;
    own->terms = xgi_sample_sector(sector, part, radius, &places);
    const size_t points = rows->count > 0 ? own->terms.rows / rows->count : 0;
    own->table = xgi_take_matrix(sector->worker, points, XGI_MAX_PLACE_LEAVES);
    own->jets = xgi_take_matrix(sector->worker, points, (self->cluster->count + 1) * rows->entry_count * self->columns);
    if (!xgi_sector_is_sound(sector))
        return false;
    xgi_tabulate_places(2, points, places, own->table.data, own->table.stride);
    for (size_t k = 0; k < own->output_count; k++)
        own->outputs[k] = xgi_column(own->jets, own->first_output[k]);
    return true;
}

/* Stacks column c of the parts. Returns the norm of its values. */
static double stack_column(const xgi_corner_fit *self, size_t c, double *to) {
    for (const part_state *own = self->parts; own < self->parts + XGI_SECTOR_PARTS; to += own++->terms.rows)
        memcpy(to, xgi_column(own->terms, c), own->terms.rows * sizeof *to);
    return cblas_dnrm2((blasint)self->parts->terms.rows, xgi_column(self->parts->terms, c), 1);
}

static lapack_int work_size(const xgi_corner_fit *self) {
    return (lapack_int)(64 * (self->others.columns + self->model.columns + 66));
}

/* Where the data bring polynomials, a mode with a whole exponent is one of them. This row keeps the values of T
 * orthogonal to it. */
static void bar_mode(const xgi_corner_fit *self, size_t mode, size_t row) {
    const xgi_matrix values = self->parts->terms;
    const double *own = xgi_column(values, mode), size = cblas_dnrm2((blasint)values.rows, own, 1);
    for (size_t c = 0; size > 0 && c + 1 < self->others.columns; c++)
        xgi_column(self->others, c)[row] = xgi_inner_product(values.rows, own, xgi_column(self->others, c)) / size;
}

/* Below the rows of the parts comes one for each term, and then the family's equations. */
bool xgi_corner_fit_choose(xgi_corner_fit *self, double radius, const xgi_mode *absent) {
    const xgi_sector *sector = self->sector;
    const size_t terms = sector->source.columns, parameters = self->cluster->count;
    size_t rows = 0, kept = 0;
    sector->worker->used = self->mark;
    for (int part = 0; part < XGI_SECTOR_PARTS; rows += self->parts[part++].terms.rows)
        if (!sample_part(self, part, radius))
            return false;
    self->family_offset = rows + terms - self->parts->terms.rows;
    const size_t height = rows + self->family_offset;
    self->others = xgi_take_matrix(sector->worker, height, terms + 1);
    self->family = xgi_take_matrix(sector->worker, height, (parameters + 1) * self->columns);
    self->model = xgi_take_matrix(sector->worker, height, self->columns + parameters + 1);
    self->scalars = XGI_TAKE(sector->worker, double, terms + 1);
    self->unknowns = XGI_TAKE(sector->worker, double, 2 * self->model.columns);
    self->work = XGI_TAKE(sector->worker, double, (size_t)work_size(self));
    if (!xgi_sector_is_sound(sector))
        return false;
    for (size_t c = 0; c < terms; c++) {
        const bool is_mode = c < sector->terms.mode_count;
        if (is_mode && xgi_same_exponent(&sector->terms.modes[c], absent))
            continue;
        const double size = stack_column(self, c, xgi_column(self->others, kept));
        xgi_column(self->others, kept++)[rows + c] = size > 1e-280 ? (is_mode ? mode_ridge : forced_ridge) * size : 1;
    }
    stack_column(self, terms, xgi_column(self->others, kept));
    self->others.columns = kept + 1;
    for (size_t c = 0; c < sector->terms.mode_count; c++)
        if (xgi_same_exponent(&sector->terms.modes[c], absent) && xgi_mode_is_ambiguous(&sector->terms, absent))
            bar_mode(self, c, rows + c);
    return LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, (lapack_int)self->others.rows, (lapack_int)self->others.columns,
                               self->others.data, (lapack_int)self->others.stride, self->scalars, self->work,
                               work_size(self)) == 0 ||
           XGI_FAIL(sector->arena->error, "learning an exponent: LAPACK failed");
}

static void add_family_rows(const xgi_corner_fit *self, int part, size_t first_row) {
    const part_state *own = &self->parts[part];
    const xgi_sector_rows *rows = &self->sector->parts[part];
    const size_t points = own->jets.rows;
    const double *varying[XGI_MAX_PLACE_LEAVES];
    for (size_t k = 0; k < XGI_MAX_PLACE_LEAVES; k++)
        varying[k] = xgi_column(own->table, k);
    xgi_bind(own->workspace, self->uniform);
    xgi_run(own->workspace, points, varying, own->table.stride, own->outputs, own->jets.stride);
    for (size_t c = 0; c < self->family.columns; c++)
        for (size_t e = 0; e < rows->entry_count; e++) {
            const xgi_operator_entry *entry = &rows->entries[e];
            const double *jet =
                xgi_column(own->jets, (c / self->columns * rows->entry_count + e) * self->columns + c % self->columns);
            double *to = xgi_column(self->family, c) + first_row + entry->row * points;
            for (size_t p = 0; p < points; p++)
                to[p] += entry->coefficient[p] * jet[p];
        }
}

/* Adds the model's first columns, and b, to a new factor, once T is eliminated from them. */
static bool reduce(xgi_arena *arena, const xgi_corner_fit *self, size_t count, xgi_factor *factor) {
    const xgi_matrix model = xgi_columns_of(self->model, 0, count + 1), others = self->others;
    const size_t top = others.columns - 1;
    double *ridge = self->unknowns + self->model.columns;
    xgi_factor spare;
    xgi_copy_matrix(xgi_columns_of(self->family, 0, self->columns), model);
    for (size_t c = 0; c < count; c++)
        ridge[c] = fmax(1e-280, mode_ridge * cblas_dnrm2((blasint)self->parts->terms.rows, xgi_column(model, c), 1));
    if (!xgi_factor_new(arena, count + 1, factor) || !xgi_factor_new(arena, count + 1, &spare))
        return false;
    factor->status = LAPACKE_dormqr_work(
        LAPACK_COL_MAJOR, 'L', 'T', (lapack_int)model.rows, (lapack_int)count, (lapack_int)others.columns, others.data,
        (lapack_int)others.stride, self->scalars, model.data, (lapack_int)model.stride, self->work, work_size(self));
    memset(xgi_column(model, count), 0, model.rows * sizeof(double));
    xgi_column(model, count)[top] = xgi_column(others, top)[top];
    for (size_t c = 0; c <= count; c++)
        factor->r[c * factor->size] = exact_row * xgi_column(model, c)[top];
    xgi_factor_add_rows(factor, model.rows - top - 1, model.data + top + 1, model.stride);
    xgi_factor_add_diagonal(factor, count, ridge, &spare);
    return xgi_factor_check(factor, arena->error);
}

bool xgi_corner_fit_measure(xgi_corner_fit *self, const double *parameters, double *residual, double *step,
                            double *errors) {
    const size_t count = self->cluster->count, columns = self->columns;
    for (size_t k = 0; k < count; k++)
        self->uniform[k] = &parameters[k];
    xgi_clear_matrix(self->family);
    for (size_t part = 0, row = 0; part < XGI_SECTOR_PARTS; row += self->parts[part++].terms.rows)
        if (self->parts[part].workspace)
            add_family_rows(self, (int)part, part == XGI_SECTOR_VALUES ? row : row + self->family_offset);
    xgi_arena scratch = {.error = self->sector->arena->error};
    xgi_factor factor;
    bool done = reduce(&scratch, self, columns, &factor);
    *residual = done ? xgi_factor_solve(&factor, columns, self->unknowns) : NAN;
    *residual = isnan(*residual) ? INFINITY : *residual;
    const xgi_matrix coefficients = xgi_as_column(columns, self->unknowns);
    const size_t values = self->parts->terms.rows, first_own = values + self->family_offset;
    const xgi_matrix own = xgi_below(xgi_columns_of(self->model, 0, 1), first_own);
    xgi_multiply(CblasNoTrans, xgi_below(xgi_columns_of(self->family, 0, columns), first_own), coefficients, 0, own);
    const double own_residual = cblas_dnrm2((blasint)own.rows, own.data, 1);
    for (size_t k = 0; k < count; k++) {
        const xgi_matrix slope = xgi_columns_of(self->model, columns + k, 1);
        xgi_multiply(CblasNoTrans, xgi_columns_of(self->family, (k + 1) * columns, columns), coefficients, 0, slope);
        errors[k] = cblas_dnrm2((blasint)values, slope.data, 1);
    }
    done = done && reduce(&scratch, self, columns + count, &factor);
    if (done)
        xgi_factor_solve(&factor, columns + count, self->unknowns);
    for (size_t k = 0; done && k < count; k++) {
        step[k] = self->cluster->has_parameter[k] ? self->unknowns[columns + k] : 0;
        /* The residual outside the family's own rows acts only through the share of the slope that lies in the values.
         */
        const double left = xgi_factor_independent_norm(&factor, columns + count, columns + k);
        errors[k] = (own_residual + *residual * fmin(1, errors[k] / left)) / left;
    }
    xgi_arena_clear(&scratch);
    return done;
}
