/* A form's rows, linearised at an iterate and applied to the functions of a patch. */
#include "solver/lsq/model.h"

static bool linearise(const xgi_subject *subject, const xgi_group *group, const xgi_point_set *set,
                      xgi_local_rows *rows) {
    xgi_worker *worker = subject->worker;
    const size_t count = set->points.count, field_count = subject->model->form->problem->field_count;
    double *values = XGI_TAKE(worker, double, group->jet_count *count);
    xgi_jet *jets = XGI_TAKE(worker, xgi_jet, group->jet_count);
    if (!values || !jets)
        return false;
    for (size_t k = 0; k < group->jet_count; k++)
        jets[k] = group->jets[k].jet;
    if (group->jet_count > 0 &&
        !xgi_apply_to_function(worker, &subject->iterate->functions[subject->patch], set,
                               xgi_operator_of_jets(worker, count, group->jet_count, jets), group->jet_count, values))
        return false;
    for (size_t k = 0; k < group->jet_count; k++)
        for (size_t p = 0; jets[k].field >= field_count && p < count; p++)
            values[k * count + p] = subject->iterate->changes[jets[k].field - field_count];
    return !worker->error.failed && xgi_sample_rows(subject->model->samplers, worker, group, set, values,
                                                    !subject->checking || group->jet_count == 0, rows);
}

bool xgi_linearise_rows(const xgi_subject *subject, const xgi_group *group, const xgi_point_set *set,
                        xgi_local_rows *rows) {
    const xgi_model *model = subject->model;
    if (!linearise(subject, group, set, rows))
        return false;
    if (model->shortfall == 0)
        return true;
    const xgi_subject start = {model, subject->worker, &model->start, subject->patch, true};
    xgi_local_rows first;
    const double *residual = linearise(&start, group, set, &first) ? xgi_apply_rows(&start, set, &first).data : NULL;
    for (size_t k = 0; residual && k < rows->count * set->points.count; k++)
        rows->loads[k] += model->shortfall * residual[k];
    return residual != NULL;
}

/* Parameters go to their columns, or times their changes to the last, with the data. */
static void add_parameters_and_data(const xgi_subject *subject, size_t count, const xgi_local_rows *rows,
                                    const double *changes, xgi_matrix matrix) {
    const xg_problem *problem = subject->model->form->problem;
    double *last = xgi_column(matrix, matrix.columns - 1);
    for (const xgi_operator_entry *entry = rows->entries; entry < rows->entries + rows->entry_count; entry++) {
        if (entry->jet.field < problem->field_count)
            continue;
        const size_t k = entry->jet.field - problem->field_count;
        double *column = changes ? last : xgi_column(matrix, matrix.columns - 1 - problem->parameter_count + k);
        cblas_daxpy((blasint)count, changes ? changes[k] : 1, entry->coefficient, 1, column + entry->row * count, 1);
    }
    for (size_t k = 0; rows->loads && k < rows->count * count; k++)
        last[k] -= rows->loads[k];
}

xgi_matrix xgi_rows_of_basis(const xgi_subject *subject, const xgi_point_set *set, const xgi_local_rows *rows) {
    const xgi_local_basis *basis = &subject->model->eliminations[subject->patch].basis;
    const xgi_matrix matrix = xgi_take_matrix(subject->worker, rows->count * set->points.count,
                                              basis->columns + subject->model->form->problem->parameter_count + 1);
    if (!matrix.data || !xgi_apply_to_basis(subject->worker, basis, set, xgi_operator_of(rows), matrix))
        return (xgi_matrix){0};
    add_parameters_and_data(subject, set->points.count, rows, NULL, matrix);
    return matrix;
}

static xgi_matrix reduce_rows(const xgi_subject *subject, xgi_matrix rows) {
    const xgi_elimination *own = &subject->model->eliminations[subject->patch];
    const size_t polynomials = own->combinations.rows, others = rows.columns - polynomials;
    const xgi_matrix reduced = xgi_take_matrix(subject->worker, rows.rows, own->combinations.columns);
    if (!rows.data || !reduced.data)
        return (xgi_matrix){0};
    xgi_copy_matrix(xgi_columns_of(rows, polynomials, others), xgi_columns_of(reduced, own->free, others));
    xgi_form_product(subject->worker->set,
                     &(xgi_product){xgi_columns_of(rows, 0, polynomials), own->combinations, 1, .adds = true}, reduced);
    return reduced;
}

xgi_matrix xgi_apply_rows(const xgi_subject *subject, const xgi_point_set *set, const xgi_local_rows *rows) {
    if (!subject->checking)
        return reduce_rows(subject, xgi_rows_of_basis(subject, set, rows));
    const xgi_matrix values = xgi_take_matrix(subject->worker, rows->count * set->points.count, 1);
    if (!values.data || !xgi_apply_to_function(subject->worker, &subject->iterate->functions[subject->patch], set,
                                               xgi_operator_of(rows), rows->count, values.data))
        return (xgi_matrix){0};
    add_parameters_and_data(subject, set->points.count, rows, subject->iterate->changes, values);
    return values;
}

const double *xgi_user_factors(const xgi_subject *subject, const xgi_group *group, const xgi_point_set *set,
                               const xgi_local_rows *rows, size_t row) {
    const xgi_term *term = group ? &subject->model->form->problem->terms[group->rows[row].term] : NULL;
    if (subject->checking || !term || (!term->has_weight && term->penalty == 1))
        return NULL;
    double *weights = rows->weights + row * set->points.count, square = 0;
    for (size_t p = 0; p < set->count; p++)
        square += set->weights[p] * weights[p] * weights[p];
    for (size_t p = 0; p < set->points.count; p++)
        weights[p] = sqrt(term->penalty) * (square > 0 ? fabs(weights[p]) / sqrt(square) : 1);
    return weights;
}
