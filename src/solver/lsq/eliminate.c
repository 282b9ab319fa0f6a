/* Elimination inside a patch. An equation that takes k derivatives of polynomials of degree p is tested with those of
 * degree p - k. These constraints C leave the null space of C, about as many functions as the patch has data on its
 * boundary. With C^T = Q U, for a square Q and a triangular U, that is the last columns of Q^-T, and another column g
 * gets the polynomial part -Q^-T U^-T g.
 *
 * The residual that is left is orthogonal to the tests, and so acts only over the distance between their zeros. */
#include "solver/lsq/model.h"
#include "solver/lsq/reflections.h"

#include <lapacke.h>

enum { MANY_CONSTRAINTS = 20, MOST_FURTHER_POINTS = 12 };

/* A constraint that the others imply to this fraction is left to least squares, and a leftover this small is rounding.
 */
static const double implied = 1e-9, negligible = 3e-15;

/* A residual that is smooth along a thin patch acts as a source on a line, as far as it decays. */
static double acting_length(const xgi_subject *subject) {
    const xgi_form *form = subject->model->form;
    const xgi_patch *patch = &subject->model->space->patches[subject->patch];
    size_t thinnest = 0;
    double longest = 0, normal[XGI_MAX_DIMENSION];
    for (size_t axis = 0; axis < form->problem->dimension; axis++) {
        thinnest = patch->heights[axis] < patch->heights[thinnest] ? axis : thinnest;
        longest = fmax(longest, patch->heights[axis]);
    }
    const double *gradient = patch->frame.gradients[thinnest], spacing = 1 / (double)patch->degree;
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        normal[axis] = gradient[axis] / hypot(hypot(gradient[0], gradient[1]), gradient[2]);
    const double thin = spacing * patch->heights[thinnest];
    const double decay = xgi_decay_length(form, subject->model->eliminations[subject->patch].means, normal);
    const double far = fmax(thin, fmin(spacing * longest, decay));
    return far * pow(thin / far, 1 / fmax(1, form->system->top_order));
}

/* Sets the means, the length and the scales, and weighs the rows by those and by the rule. */
static bool weigh_rows(const xgi_subject *subject, xgi_elimination *own, const xgi_point_set *set, const double *roots,
                       xgi_local_rows *rows) {
    const xgi_form *form = subject->model->form;
    const size_t count = set->points.count;
    double *factors = XGI_TAKE(subject->worker, double, count);
    own->means = XGI_NEW(&own->arena, double, rows->entry_count + rows->count);
    if (!factors || !own->means)
        return false;
    own->scales = own->means + rows->entry_count;
    for (size_t e = 0; e < rows->entry_count; e++)
        own->means[e] = xgi_inner_product(count, set->weights, rows->entries[e].coefficient);
    own->length = acting_length(subject);
    for (size_t r = 0; r < rows->count; r++) {
        xgi_row_profile(form->system, rows, r, count, own->length, factors);
        const double size = xgi_inner_product(count, set->weights, factors);
        own->scales[r] = 1 / (size > 0 ? size : form->groups->rows[r].equation->size);
        for (size_t p = 0; p < count; p++)
            factors[p] = own->scales[r] * roots[p];
        xgi_scale_row(rows, r, count, factors);
    }
    return true;
}

/* The degree of a row's tests, plus 1. A system that is not square has none. */
static size_t test_order(const xgi_form *form, size_t degree, size_t row) {
    const size_t taken = (size_t)(form->system->top_order - form->groups->rows[row].equation->slack);
    return form->groups->row_count == form->problem->field_count && taken <= degree ? degree + 1 - taken : 0;
}

/* The transpose of the tested rows: a column for each constraint. */
static xgi_matrix test_rows(const xgi_subject *subject, const xgi_local_basis *basis, const xgi_point_set *set,
                            const double *roots, xgi_matrix rows) {
    const xgi_form *form = subject->model->form;
    const size_t count = set->points.count, dimension = form->problem->dimension;
    size_t total = 0;
    for (size_t r = 0, order; r < form->groups->row_count; r++)
        total += (order = test_order(form, basis->degree, r)) > 0 ? xgi_polynomial_count(dimension, order - 1) : 0;
    const xgi_matrix tested = xgi_take_matrix(subject->worker, rows.columns, total);
    xgi_polynomial_kernel *const apply = XGI_PICK(subject->worker->set, xgi_apply_to_polynomials);
    xgi_matrix tests = {0};
    for (size_t r = 0, first = 0; tested.data && r < form->groups->row_count; r++) {
        const size_t order = test_order(form, basis->degree, r);
        if (order == 0)
            continue;
        if (tests.columns != xgi_polynomial_count(dimension, order - 1)) {
            if (!(tests = xgi_take_matrix(subject->worker, count, xgi_polynomial_count(dimension, order - 1))).data)
                return tests;
            apply(&(xgi_polynomials){&basis->frame, order - 1, 0, NULL}, &set->points,
                  (xgi_operator){1, &(xgi_operator_entry){.coefficient = roots}}, tests);
        }
        xgi_multiply(CblasTrans, xgi_rows_of(rows, r * count, count), tests, 0,
                     xgi_columns_of(tested, first, tests.columns));
        first += tests.columns;
    }
    return tested;
}

/* Multiplies the rows of each field's polynomials by its unit on this patch. */
static void use_units(const xgi_system *system, const xgi_elimination *own, xgi_matrix matrix) {
    for (size_t j = 0, first = 0; j < system->problem->field_count; j++) {
        const double unit = xgi_field_unit(system, j, own->length);
        const size_t end = first + xgi_field_columns(&own->basis, j);
        for (size_t c = 0; unit != 1 && c < matrix.columns; c++)
            for (size_t k = first; k < end; k++)
                xgi_column(matrix, c)[k] *= unit;
        first = end;
    }
}

static xgi_matrix take_constraints(const xgi_subject *subject, const xgi_elimination *own, xgi_matrix tested,
                                   double *floor) {
    const xgi_matrix factor = xgi_take_matrix(subject->worker, own->basis.uses[0].columns, tested.columns);
    if (!factor.data)
        return factor;
    xgi_copy_matrix(xgi_rows_of(tested, 0, factor.rows), factor);
    use_units(subject->model->form->system, own, factor);
    double largest = 0;
    for (size_t c = 0; c < factor.columns; c++)
        largest = fmax(largest, xgi_inner_product(factor.rows, xgi_column(factor, c), xgi_column(factor, c)));
    *floor = implied * sqrt(largest);
    return factor;
}

/* The combinations in the factor's coordinates: the identity for the free ones, and -U^-T g for the others. */
static xgi_matrix solve_triangle(xgi_worker *worker, xgi_matrix factor, size_t rank, const size_t *order,
                                 xgi_matrix tested) {
    const size_t free = factor.rows - rank, others = tested.rows - factor.rows;
    const xgi_matrix found = xgi_take_matrix(worker, factor.rows, free + others);
    for (size_t c = 0; found.data && c < free; c++)
        xgi_column(found, c)[rank + c] = 1;
    for (size_t c = 0; found.data && c < others; c++)
        for (size_t k = 0; k < rank; k++)
            xgi_column(found, free + c)[k] = xgi_column(tested, order ? order[k] : k)[factor.rows + c];
    if (found.data && rank > 0)
        cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasTrans, CblasNonUnit, (blasint)rank, (blasint)others, -1,
                    factor.data, (blasint)factor.stride, xgi_column(found, free), (blasint)found.stride);
    return found;
}

static xgi_matrix combine_by_reflections(const xgi_subject *subject, const xgi_elimination *own, xgi_matrix tested) {
    xgi_worker *worker = subject->worker;
    const size_t count = tested.columns;
    double floor = 0, *floors = XGI_TAKE(worker, double, count);
    const xgi_matrix factor = take_constraints(subject, own, tested, &floor);
    const xgi_matrix reflectors = xgi_take_matrix(worker, factor.rows, count);
    const xgi_pivoting pivoting = {count, count, floors, XGI_TAKE(worker, size_t, count)};
    if (worker->error.failed)
        return (xgi_matrix){0};
    for (size_t c = 0; c < count; c++)
        floors[c] = floor;
    const size_t rank = XGI_PICK(worker->set, xgi_triangularise)(factor, &pivoting, reflectors);
    const xgi_matrix found = solve_triangle(worker, factor, rank, pivoting.order, tested);
    xgi_unreflect_kernel *const unreflect = XGI_PICK(worker->set, xgi_unreflect);
    if (found.data)
        unreflect(xgi_columns_of(reflectors, 0, rank), found);
    return found;
}

/* Gauss's elimination takes half the work, in matrix products. It gives nothing unless the constraints are independent.
 */
static xgi_matrix combine_by_pivots(const xgi_subject *subject, const xgi_elimination *own, xgi_matrix tested) {
    xgi_worker *worker = subject->worker;
    double floor = 0;
    const xgi_matrix factor = take_constraints(subject, own, tested, &floor);
    const size_t count = factor.columns;
    const lapack_int rank = (lapack_int)count, stride = (lapack_int)factor.stride;
    lapack_int *pivots = XGI_TAKE(worker, lapack_int, count);
    bool sound = !worker->error.failed && count <= factor.rows &&
                 LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, (lapack_int)factor.rows, rank, factor.data, stride, pivots) == 0;
    for (size_t k = 0; sound && k < count; k++)
        sound = fabs(xgi_column(factor, k)[k]) > floor;
    const xgi_matrix found = sound ? solve_triangle(worker, factor, count, NULL, tested) : (xgi_matrix){0};
    if (!found.data)
        return found;
    for (size_t c = 0; c < factor.rows - count; c++)
        for (size_t k = 0; k < count; k++)
            xgi_column(found, c)[k] = -xgi_column(factor, k)[count + c];
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasTrans, CblasUnit, rank, (blasint)found.columns, 1,
                factor.data, stride, found.data, (blasint)found.stride);
    LAPACKE_dlaswp_work(LAPACK_COL_MAJOR, (lapack_int)found.columns, found.data, (lapack_int)found.stride, 1, rank,
                        pivots, -1);
    return found;
}

static bool find_combinations(const xgi_subject *subject, xgi_elimination *own, xgi_matrix tested) {
    xgi_matrix found = tested.columns >= MANY_CONSTRAINTS ? combine_by_pivots(subject, own, tested) : (xgi_matrix){0};
    found = found.data ? found : combine_by_reflections(subject, own, tested);
    own->combinations = xgi_new_matrix(&own->arena, found.rows, found.columns);
    if (!found.data || !own->combinations.data)
        return false;
    own->free = found.columns - (tested.rows - found.rows);
    use_units(subject->model->form->system, own, found);
    xgi_copy_matrix(found, own->combinations);
    return true;
}

static bool find_leftover(const xgi_subject *subject, xgi_elimination *own, xgi_matrix reduced) {
    xgi_worker *worker = subject->worker;
    const size_t count = reduced.columns;
    double *floors = xgi_take_zeros(worker, count);
    const xgi_pivoting pivoting = {count, count, floors, XGI_TAKE(worker, size_t, count)};
    const xgi_matrix reflector = {reduced.rows, 1, 0, xgi_take_zeros(worker, reduced.stride)};
    if (worker->error.failed)
        return false;
    for (size_t c = 0; c < own->free; c++)
        floors[c] = negligible;
    const size_t rank = XGI_PICK(worker->set, xgi_triangularise)(reduced, &pivoting, reflector);
    own->leftover = xgi_new_matrix(&own->arena, rank, count);
    for (size_t c = 0; own->leftover.data && c < count; c++)
        memcpy(xgi_column(own->leftover, pivoting.order[c]), xgi_column(reduced, c), rank * sizeof(double));
    return own->leftover.data != NULL;
}

bool xgi_eliminate(const xgi_subject *subject) {
    const xgi_model *model = subject->model;
    xgi_elimination *own = &model->eliminations[subject->patch];
    const xgi_patch_part part = xgi_inside_of(model->space, &model->space->patches[subject->patch]);
    xgi_arena_clear(&own->arena);
    own->arena.error = &subject->worker->error;
    own->is_current = false;
    own->drift = 0;
    xgi_point_set set;
    xgi_local_rows rows;
    /* Each further function takes a few points to tell from the polynomials. */
    const size_t others = (own->basis.columns - own->basis.uses[0].columns) / model->form->problem->field_count;
    const size_t further = model->form->problem->dimension == 3 ? 0 : (others + 15) / 16;
    const size_t order = own->basis.degree + 1 + (further < MOST_FURTHER_POINTS ? further : MOST_FURTHER_POINTS);
    own->order = order;
    if (!xgi_tensor_rule(subject->worker, &part, order, &set) ||
        !xgi_linearise_rows(subject, model->form->groups, &set, &rows))
        return false;
    const size_t count = set.points.count;
    double *roots = XGI_TAKE(subject->worker, double, count);
    for (size_t p = 0; roots && p < count; p++)
        roots[p] = sqrt(set.weights[p]);
    const xgi_matrix all = roots && weigh_rows(subject, own, &set, roots, &rows)
                               ? xgi_rows_of_basis(subject, &set, &rows)
                               : (xgi_matrix){0};
    const xgi_matrix tested = all.data ? test_rows(subject, &own->basis, &set, roots, all) : all;
    if (!tested.data || !find_combinations(subject, own, tested))
        return false;
    const xgi_matrix reduced = xgi_reduce_rows(subject, all);
    for (size_t r = 0; reduced.data && r < rows.count; r++) {
        const double *user = xgi_user_factors(subject, model->form->groups, &set, &rows, r);
        for (size_t k = 0; user && k < count * reduced.columns; k++)
            xgi_column(reduced, k / count)[r * count + k % count] *= user[k % count];
    }
    return own->is_current = reduced.data && find_leftover(subject, own, reduced);
}
