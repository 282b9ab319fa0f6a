#include "solver/basis/basis.h"

#include <string.h>

size_t xgi_field_columns(const xgi_local_basis *basis, size_t field) {
    const size_t lag = basis->uses[0].source->lags[field];
    return lag > basis->degree ? 0 : xgi_polynomial_count(basis->frame.dimension, basis->degree - lag);
}

xgi_local_basis xgi_polynomial_basis(const xgi_source *polynomials, const xgi_affine_frame *frame, size_t degree) {
    xgi_local_basis basis = {.frame = *frame, .degree = degree, .use_count = 1, .uses = {{.source = polynomials}}};
    for (size_t j = 0; j < polynomials->field_count; j++)
        basis.columns += xgi_field_columns(&basis, j);
    basis.uses[0].columns = basis.columns;
    return basis;
}

void xgi_basis_add(xgi_local_basis *basis, xgi_source_use use) {
    if (basis->use_count == XGI_MAX_USES || use.columns == 0)
        return;
    basis->uses[basis->use_count++] = use;
    basis->columns += use.columns;
}

bool xgi_is_enriched(const xgi_local_basis *basis) {
    const xgi_source *last = basis->uses[basis->use_count - 1].source;
    return last->kind == XGI_SERIES_SOURCE || (last->kind == XGI_EXPRESSION_SOURCE && !last->is_guess);
}

bool xgi_same_basis(const xgi_local_basis *a, const xgi_local_basis *b) {
    bool same = a->degree == b->degree && a->use_count == b->use_count;
    for (size_t k = 0; same && k < a->use_count; k++)
        same = a->uses[k].source == b->uses[k].source && a->uses[k].columns == b->uses[k].columns &&
               fabs(a->uses[k].angle - b->uses[k].angle) < 1;
    return same;
}

static bool apply_to_polynomials(const xgi_source_call *call, xgi_matrix matrix) {
    const xgi_local_basis *basis = call->basis;
    const xgi_source *source = call->use->source;
    xgi_polynomial_kernel *const kernel = XGI_PICK(call->worker->set, xgi_apply_to_polynomials);
    for (size_t j = 0, first = 0; j < source->field_count; first += xgi_field_columns(basis, j++))
        if (xgi_field_columns(basis, j) > 0)
            kernel(&(xgi_polynomials){&basis->frame, basis->degree - source->lags[j], j, xgi_weights_from(call, first)},
                   &call->set->points, call->operation,
                   xgi_target_of(call, matrix, first, xgi_field_columns(basis, j)));
    return true;
}

static bool apply_to_series(const xgi_source_call *call, xgi_matrix matrix) {
    const xgi_source_use *use = call->use;
    if (use->source->multiples > 0)
        return xgi_apply_to_prisms(call, matrix);
    xgi_series_kernel *const kernel = XGI_PICK(call->worker->set, xgi_apply_to_series);
    double *scratch = XGI_TAKE(call->worker, double, xgi_series_scratch(use->source->plan));
    if (scratch)
        kernel(&(xgi_series_functions){use->source->plan, use->columns, use->angle, call->weights}, &call->set->points,
               call->operation, scratch, matrix);
    return scratch != NULL;
}

static bool apply_to_neurons(const xgi_source_call *call, xgi_matrix matrix) {
    const xgi_ridges *neurons = &call->use->source->neurons;
    for (size_t j = 0; j < call->use->source->field_count; j++)
        xgi_apply_to_ridges(neurons, &call->basis->frame, j, xgi_weights_from(call, j * neurons->count),
                            &call->set->points, call->operation,
                            xgi_target_of(call, matrix, j * neurons->count, neurons->count));
    return true;
}

static bool (*const apply_to_source[])(const xgi_source_call *call,
                                       xgi_matrix matrix) = {[XGI_POLYNOMIAL_SOURCE] = apply_to_polynomials,
                                                             [XGI_SERIES_SOURCE] = apply_to_series,
                                                             [XGI_NEURON_SOURCE] = apply_to_neurons,
                                                             [XGI_EXPRESSION_SOURCE] = xgi_apply_to_expressions};

static bool apply_to_sources(const xgi_source_call *all, xgi_matrix matrix) {
    const size_t used = all->worker->used;
    for (size_t k = 0, first = 0; k < all->basis->use_count; first += all->basis->uses[k++].columns) {
        xgi_source_call call = *all;
        call.use = &all->basis->uses[k];
        call.weights = xgi_weights_from(all, first);
        if (!apply_to_source[call.use->source->kind](&call, xgi_target_of(all, matrix, first, call.use->columns)))
            return false;
        all->worker->used = used;
    }
    return true;
}

bool xgi_apply_to_basis(xgi_worker *worker, const xgi_local_basis *basis, const xgi_point_set *set,
                        xgi_operator operation, xgi_matrix matrix) {
    return apply_to_sources(&(xgi_source_call){worker, set, operation, basis, NULL, NULL}, matrix);
}

bool xgi_apply_to_function(xgi_worker *worker, const xgi_local_function *function, const xgi_point_set *set,
                           xgi_operator operation, size_t rows, double *values) {
    const size_t count = rows * set->points.count;
    memset(values, 0, count * sizeof *values);
    return apply_to_sources(&(xgi_source_call){worker, set, operation, &function->basis, NULL, function->coefficients},
                            (xgi_matrix){count, 1, count, values});
}

xgi_operator xgi_operator_of_jets(xgi_worker *worker, size_t points, size_t count, const xgi_jet *jets) {
    xgi_operator_entry *entries = XGI_TAKE(worker, xgi_operator_entry, count);
    double *ones = XGI_TAKE(worker, double, points);
    if (!entries || !ones)
        return (xgi_operator){0};
    for (size_t p = 0; p < points; p++)
        ones[p] = 1;
    for (size_t k = 0; k < count; k++)
        entries[k] = (xgi_operator_entry){k, jets[k], ones};
    return (xgi_operator){count, entries};
}
