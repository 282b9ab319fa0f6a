/* In 3D a series lies in the plane across an edge, and each of its functions is multiplied by the first polynomials
 * along the edge. The two factors share no coordinate, so a jet of the product is a product of jets. */
#include "solver/basis/basis.h"

xgi_jet xgi_jet_across(const xgi_source *source, xgi_jet jet) {
    return source->multiples == 0
               ? jet
               : (xgi_jet){jet.field, {jet.orders[(source->along + 1) % 3], jet.orders[(source->along + 2) % 3]}};
}

bool xgi_apply_to_prisms(const xgi_source_call *call, xgi_matrix matrix) {
    xgi_worker *worker = call->worker;
    const xgi_local_basis *basis = call->basis;
    const xgi_source *source = call->use->source;
    const xgi_points *points = &call->set->points;
    const xgi_operator operation = call->operation;
    const size_t count = points->count, along = source->along, first = (along + 1) % 3, second = (along + 2) % 3;
    const size_t width = source->series.column_count, size = count * source->multiples;
    const xgi_affine_frame frame = {
        1, {basis->frame.anchor[along]}, {basis->frame.centre[along]}, {{basis->frame.gradients[along][along]}}};
    const xgi_points line = {count, {points->anchor[along]}, {points->offsets[along]}};
    const xgi_points plane = {
        count, {points->anchor[first], points->anchor[second]}, {points->offsets[first], points->offsets[second]}};
    double *factors = xgi_take_zeros(worker, operation.count * size);
    double *scratch = XGI_TAKE(worker, double, xgi_series_scratch(source->plan));
    xgi_operator_entry *entries = XGI_TAKE(worker, xgi_operator_entry, operation.count);
    if (!factors || !scratch || !entries)
        return false;
    xgi_polynomial_kernel *const polynomials = XGI_PICK(worker->set, xgi_apply_to_polynomials);
    xgi_series_kernel *const series = XGI_PICK(worker->set, xgi_apply_to_series);
    for (size_t e = 0; e < operation.count; e++) {
        const xgi_operator_entry *own = &operation.entries[e];
        polynomials(&(xgi_polynomials){&frame, source->multiples - 1, 0, NULL}, &line,
                    (xgi_operator){1, &(xgi_operator_entry){0, {0, {own->jet.orders[along]}}, own->coefficient}},
                    (xgi_matrix){count, source->multiples, count, factors + e * size});
    }
    for (size_t k = 0; k < source->multiples; k++) {
        for (size_t e = 0; e < operation.count; e++)
            entries[e] =
                (xgi_operator_entry){operation.entries[e].row, xgi_jet_across(source, operation.entries[e].jet),
                                     factors + e * size + k * count};
        series(&(xgi_series_functions){source->plan, width, call->use->angle, xgi_weights_from(call, k * width)},
               &plane, (xgi_operator){operation.count, entries}, scratch,
               xgi_target_of(call, matrix, k * width, width));
    }
    return true;
}
