/* The user's functions as a source: one program of the engine computes all the jets that rows ask for. */
#include "solver/basis/basis.h"

#include <cblas.h>

struct xgi_expression_jets {
    size_t count;
    xgi_jet *jets;
    const xgi_program *program;
    xgi_workspace **workspaces; /* by thread */
};

bool xgi_compile_source(xgi_arena *arena, const xg_problem *problem, size_t jet_count, const xgi_jet *jets,
                        size_t threads, xgi_source *source) {
    struct xgi_expression_jets *self = XGI_NEW(arena, struct xgi_expression_jets, 1);
    xg_expr *outputs = XGI_NEW(arena, xg_expr, jet_count), leaves[XGI_MAX_PLACE_LEAVES];
    if (!self || !outputs || !(self->jets = XGI_NEW(arena, xgi_jet, jet_count)) ||
        !(self->workspaces = XGI_NEW(arena, xgi_workspace *, threads)))
        return false;
    for (size_t k = 0; k < jet_count; k++) {
        self->jets[self->count] = jets[k];
        outputs[self->count] = xgi_spatial_derivative(problem, source->fields[jets[k].field], jets[k].orders);
        self->count += !xgi_is_zero(outputs[self->count]);
    }
    const xgi_signature signature = {.varying_count = xgi_list_place_leaves(problem, leaves),
                                     .varying = leaves,
                                     .output_count = self->count,
                                     .outputs = outputs};
    source->jets = self;
    return xgi_usable(problem) && (self->program = xgi_compile(arena, problem->tape, &signature));
}

static void add_entry(const xgi_source_call *call, const xgi_operator_entry *entry, const double *jet,
                      xgi_matrix matrix) {
    const size_t count = call->set->points.count;
    for (size_t c = 0; c < call->use->columns; c++, jet += count) {
        const double weight = call->weights ? call->weights[c] : 1;
        double *column = xgi_target_of(call, matrix, c, 1).data + entry->row * count;
        for (size_t p = 0; p < count; p++)
            column[p] += weight * entry->coefficient[p] * jet[p];
    }
}

static bool check_jet(const xgi_source_call *call, const double *jet) {
    const size_t count = call->set->points.count, size = call->use->columns * count;
    size_t k = isfinite(cblas_dasum((blasint)size, jet, 1)) ? size : 0;
    while (k < size && isfinite(jet[k]))
        k++;
    if (k == size)
        return true;
    const xgi_place place = xgi_place_of_point(call->set, k % count);
    return XGI_FAIL(&call->worker->error,
                    "xg_solve: the residual is NaN or infinite at %s: an enrichment or initial guess, or one of its "
                    "derivatives, is not finite at a quadrature point",
                    xgi_describe_place(call->basis->frame.dimension, &place).text);
}

bool xgi_apply_to_expressions(const xgi_source_call *call, xgi_matrix matrix) {
    xgi_worker *worker = call->worker;
    const xgi_point_set *set = call->set;
    const xgi_operator operation = call->operation;
    const struct xgi_expression_jets *self = call->use->source->jets;
    const size_t count = set->points.count, size = call->use->source->columns * count;
    xgi_workspace **workspace = &self->workspaces[worker->index];
    if (!*workspace && (*workspace = xgi_workspace_new(&worker->arena, self->program)))
        xgi_bind(*workspace, NULL);
    double *table = XGI_TAKE(worker, double, self->count *size), **outputs = XGI_TAKE(worker, double *, self->count);
    const double *leaves[XGI_MAX_PLACE_LEAVES];
    if (!*workspace || !table || !outputs || !xgi_tabulate_set(worker, call->basis->frame.dimension, set, leaves))
        return false;
    for (size_t k = 0; k < self->count; k++)
        outputs[k] = table + k * size;
    xgi_run(*workspace, count, leaves, count, outputs, count);
    for (const xgi_operator_entry *entry = operation.entries; entry < operation.entries + operation.count; entry++)
        for (size_t k = 0; k < self->count; k++) {
            if (!xgi_same_jet(&entry->jet, &self->jets[k]))
                continue;
            if (!check_jet(call, outputs[k]))
                return false;
            add_entry(call, entry, outputs[k], matrix);
        }
    return true;
}
