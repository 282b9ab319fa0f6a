#include "solver/lsq/fit.h"

#include <float.h>

/* A parameter whose rows the functions match to this fraction is not determined, and stays where it is. */
static const double undetermined = 1e-11;

static bool eliminate(void *context, xgi_worker *worker, size_t patch) {
    const xgi_system_fit *self = context;
    return self->model->eliminations[patch].is_current ||
           xgi_eliminate(&(xgi_subject){self->model, worker, self->iterate, patch, false});
}

static bool assemble(void *context, xgi_worker *worker, size_t patch) {
    const xgi_system_fit *self = context;
    return self->nodes[patch].is_current ||
           xgi_assemble_node(&(xgi_subject){self->model, worker, self->iterate, patch, false});
}

/* The rows of the whole are the means, the conditions, and the leftovers. */
static bool plan(xgi_system_fit *self) {
    const xgi_model *model = self->model;
    const size_t count = model->space->count;
    xgi_matrix *nodes = XGI_NEW(self->arena, xgi_matrix, count);
    xgi_segment *segments = XGI_NEW(self->arena, xgi_segment, count + model->first_share[count]);
    size_t *first = XGI_NEW(self->arena, size_t, count + 1), row = model->mean_count + model->row_count;
    size_t *earlier = XGI_NEW(self->arena, size_t, model->condition_count); /* segment, counted from 1 */
    if (!nodes || !segments || !first || !earlier)
        return false;
    for (size_t k = 0, s = 0; k < count; first[++k] = s) {
        nodes[k] = self->nodes[k].rows;
        segments[s++] = (xgi_segment){k, model->mean_count, model->eliminations[k].leftover.rows, row, SIZE_MAX};
        row += segments[s - 1].count;
        for (size_t share = model->first_share[k]; share < model->first_share[k + 1]; share++, s++) {
            const size_t index = model->shares[share] / 2;
            segments[s] = (xgi_segment){k, segments[s - 1].first + segments[s - 1].count, model->conditions[index].rows,
                                        model->mean_count + model->conditions[index].first_row, earlier[index] - 1};
            if (earlier[index] > 0)
                segments[earlier[index] - 1].twin = s;
            earlier[index] = s + 1;
        }
    }
    self->sparse =
        xgi_sparse_plan(self->arena, &(xgi_sparse_rows){count, row, model->mean_count, nodes, first, segments});
    if (self->sparse)
        self->size = (xgi_fit_size){row, xgi_sparse_column(self->sparse, count), xgi_sparse_size(self->sparse)};
    return self->sparse != NULL;
}

xgi_system_fit *xgi_prepare_fit(xgi_arena *arena, xgi_model *model, const xgi_iterate *iterate, xgi_fit_size *size) {
    xgi_system_fit *self = XGI_NEW(arena, xgi_system_fit, 1);
    if (!self)
        return NULL;
    *self = (xgi_system_fit){arena, model, iterate, .nodes = model->nodes};
    if (!xgi_team_run(model->team, model->space->count, eliminate, self))
        return NULL;
    if (model->space->has_rough_data && model->longest_decay == 0) /* once, as rows that are kept depend on it */
        for (size_t k = 0; k < model->space->count; k++)
            model->longest_decay = fmax(model->longest_decay, fmax(DBL_MIN, xgi_decay_on(model, k)));
    if (!xgi_team_run(model->team, model->space->count, assemble, self) || !plan(self))
        return NULL;
    *size = self->size;
    return self;
}

/* Returns the unknowns of all nodes; NULL on failure. */
static const double *minimise(xgi_system_fit *self, double *changes, double *norm) {
    const size_t count = self->model->form->problem->parameter_count, rows = xgi_padded(self->size.rows);
    const xgi_matrix residuals = self->residuals = xgi_new_matrix(self->arena, rows, count + 1);
    const xgi_matrix unknowns = self->unknowns = xgi_new_matrix(self->arena, self->size.columns, count + 1);
    self->floors = XGI_NEW(self->arena, double, count);
    if (self->arena->error->failed)
        return NULL;
    for (size_t k = 0; k <= count; k++)
        for (size_t node = 0; node < self->model->space->count; node++)
            xgi_sparse_scatter(self->sparse, node, xgi_column(self->nodes[node].loads, k), xgi_column(residuals, k));
    self->residual = xgi_column(residuals, count);
    xgi_combine_columns(residuals, count, self->iterate->changes, self->residual);
    for (size_t k = 0; k <= count; k++) {
        if (k < count)
            self->floors[k] = undetermined * cblas_dnrm2((blasint)rows, xgi_column(residuals, k), 1);
        xgi_sparse_minimise(self->sparse, xgi_column(residuals, k), xgi_column(unknowns, k));
    }
    *norm = xgi_holds_parameters(self->model) ? cblas_dnrm2((blasint)rows, self->residual, 1)
                                              : xgi_cancel_by_parameters(self, count, changes);
    xgi_combine_columns(residuals, count, changes, self->residual);
    xgi_combine_columns(unknowns, count, changes, xgi_column(unknowns, count));
    for (size_t k = 0; k < count; k++)
        changes[k] += self->iterate->changes[k];
    return self->arena->error->failed ? NULL : xgi_column(unknowns, count);
}

typedef struct {
    const xgi_system_fit *fit;
    const double *unknowns;
    const xgi_iterate *solution;
} substitution;

static bool substitute(void *context, xgi_worker *worker, size_t patch) {
    const substitution *self = context;
    const xgi_model *model = self->fit->model;
    const xgi_elimination *own = &model->eliminations[patch];
    const xgi_node_rows *node = &self->fit->nodes[patch];
    const size_t rank = node->triangle.rows, count = own->combinations.columns, polynomials = own->combinations.rows;
    const size_t parameters = model->form->problem->parameter_count;
    double *reduced = xgi_take_zeros(worker, count), *kept = XGI_TAKE(worker, double, rank);
    double *coefficients = self->solution->functions[patch].coefficients;
    if (!reduced || !kept)
        return false;
    memcpy(kept, self->unknowns + xgi_sparse_column(self->fit->sparse, patch), rank * sizeof *kept);
    if (rank > 0)
        cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, (blasint)rank, node->triangle.data,
                    (blasint)rank, kept, 1);
    for (size_t c = 0; c < rank; c++)
        reduced[node->order[c]] = kept[c];
    memcpy(reduced + count - 1 - parameters, self->solution->changes, parameters * sizeof *reduced);
    reduced[count - 1] = 1;
    xgi_multiply(CblasNoTrans, own->combinations, xgi_as_column(count, reduced), 0,
                 xgi_as_column(polynomials, coefficients));
    memcpy(coefficients + polynomials, reduced + own->free, (own->basis.columns - polynomials) * sizeof *reduced);
    return true;
}

bool xgi_shift_fit(xgi_arena *arena, const xgi_system_fit *fit, size_t parameter, double change, xgi_iterate *shifted) {
    const xgi_model *model = fit->model;
    double *unknowns = XGI_NEW(fit->arena, double, fit->size.columns);
    if (!unknowns || !xgi_zero_iterate(arena, model, shifted))
        return false;
    shifted->changes[parameter] = change;
    xgi_combine_columns(fit->unknowns, model->form->problem->parameter_count, shifted->changes, unknowns);
    substitution task = {fit, unknowns, shifted};
    return xgi_team_run(model->team, model->space->count, substitute, &task) && xgi_meet_gauges(model, shifted);
}

bool xgi_solve_fit(xgi_arena *arena, xgi_system_fit *fit, xgi_iterate *solution, double *norm) {
    const xgi_model *model = fit->model;
    if (!xgi_sparse_factor(fit->sparse, model->team, &fit->model->room) || !xgi_zero_iterate(arena, model, solution))
        return false;
    substitution task = {fit, minimise(fit, solution->changes, norm), solution};
    return task.unknowns && xgi_team_run(model->team, model->space->count, substitute, &task);
}
