/* Elimination inside a patch. Each equation's residual is expanded in the Legendre polynomials of the patch's own
 * coordinates. If it takes k derivatives of polynomials of degree p, its moments up to degree p - k must vanish. These
 * constraints fix most of the polynomials, and leave about as many free as the patch has data on its boundary.
 *
 * The higher moments are the leftover, which acts only over the distance between their zeros. */
#include "solver/lsq/model.h"
#include "solver/lsq/reflections.h"

enum { MOST_FURTHER_POINTS = 12 };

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

/* Sets the means, the length and the scales, and weighs the rows by those, by their penalty and by the rule. */
static bool weigh_rows(const xgi_subject *subject, xgi_elimination *own, const xgi_point_set *set,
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
        const double scale = own->scales[r] * sqrt(form->problem->terms[form->groups->rows[r].term].penalty);
        for (size_t p = 0; p < count; p++)
            factors[p] = scale * set->weights[p];
        xgi_scale_row(rows, r, count, factors);
    }
    return true;
}

/* The degree of a row's tests, plus 1. A system that is not square has none. */
static size_t test_order(const xgi_model *model, size_t degree, size_t row) {
    const xgi_form *form = model->form;
    const size_t taken = (size_t)(form->system->top_order - form->groups->rows[row].equation->slack);
    const bool eliminates = form->groups->row_count == form->problem->field_count && !model->is_relaxed;
    return eliminates && taken <= degree ? degree + 1 - taken : 0;
}

/* The moments of a row's columns, which lie along the rows of `constraints` and of `leftover`. Each is filled from its
 * end. */
typedef struct {
    xgi_instruction_set set;
    xgi_matrix legendre; /* by point and degree */
    size_t tested, kept; /* the total degrees below which a moment is a constraint, and is wanted at all */
    xgi_matrix constraints, leftover;
} expansion;

static void append_moments(const expansion *self, xgi_matrix values, size_t first, size_t end, xgi_matrix *moments) {
    if (end <= first)
        return;
    xgi_form_product(self->set, &(xgi_product){values, xgi_columns_of(self->legendre, first, end - first), .factor = 1},
                     xgi_columns_of(*moments, moments->columns, end - first));
    moments->columns += end - first;
}

/* Sums over the last axis of a tensor of values, and goes on with each slice. `degree` is that along later axes. */
static void expand(expansion *self, xgi_matrix values, size_t degree, double *scratch) {
    const size_t order = self->legendre.rows, count = self->kept - degree < order ? self->kept - degree : order;
    if (values.columns == order) {
        const size_t tested = self->tested > degree ? self->tested - degree : 0;
        append_moments(self, values, 0, tested, &self->constraints);
        append_moments(self, values, tested, count, &self->leftover);
        return;
    }
    const size_t slice = values.columns / order, size = slice * values.stride;
    xgi_form_product(
        self->set,
        &(xgi_product){{size, order, size, values.data}, xgi_columns_of(self->legendre, 0, count), .factor = 1},
        (xgi_matrix){size, count, size, scratch});
    for (size_t m = 0; m < count; m++)
        expand(self, (xgi_matrix){values.rows, slice, values.stride, scratch + m * size}, degree + m,
               scratch + order * size);
}

/* A row for each of the patch's columns, with the constraints of all equations and then their leftover. */
static xgi_matrix take_moments(const xgi_subject *subject, const xgi_point_set *set, xgi_matrix rows, size_t *count) {
    xgi_worker *worker = subject->worker;
    const xgi_form *form = subject->model->form;
    const xgi_elimination *own = &subject->model->eliminations[subject->patch];
    const size_t dimension = form->problem->dimension, stride = xgi_padded(rows.columns), degree = own->basis.degree;
    *count = 0;
    for (size_t r = 0, order; r < form->groups->row_count; r++)
        *count += (order = test_order(subject->model, degree, r)) > 0 ? xgi_polynomial_count(dimension, order - 1) : 0;
    const xgi_matrix values = {rows.columns, set->count, stride, XGI_TAKE(worker, double, 3 * stride * set->count)};
    const xgi_matrix moments = {rows.columns, 0, stride, XGI_TAKE(worker, double, stride *rows.rows)};
    if (worker->error.failed)
        return (xgi_matrix){0};
    expansion self = {worker->set,
                      {own->order, own->order, own->order, xgi_gauss(own->order).legendre},
                      .constraints = moments,
                      .leftover = xgi_columns_of(moments, *count, 0)};
    for (size_t p = 0; p < set->count; p++)
        memset(xgi_column(values, p) + stride - XGI_LANES, 0, XGI_LANES * sizeof(double));
    for (size_t r = 0; r < form->groups->row_count; r++) {
        self.tested = test_order(subject->model, degree, r);
        /* Functions that the rule resolves leave little in total degrees beyond its order. */
        self.kept = self.tested == 0 ? SIZE_MAX : own->order + (own->basis.use_count == 1 ? 1 : 2);
        XGI_PICK(worker->set, xgi_transpose)(xgi_rows_of(rows, r * set->points.count, set->count), values);
        expand(&self, values, 0, xgi_column(values, set->count));
    }
    return xgi_columns_of(moments, 0, *count + self.leftover.columns);
}

/* The unit of each column: that of its field on this patch, for a polynomial. */
static double *take_units(const xgi_subject *subject, size_t count) {
    const xgi_system *system = subject->model->form->system;
    const xgi_elimination *own = &subject->model->eliminations[subject->patch];
    double *units = XGI_TAKE(subject->worker, double, count);
    for (size_t j = 0, k = 0; units && k < count; j++) {
        const bool polynomial = j < system->problem->field_count;
        const double unit = polynomial ? xgi_field_unit(system, j, own->length) : 1;
        for (const size_t end = polynomial ? k + xgi_field_columns(&own->basis, j) : count; k < end; k++)
            units[k] = unit;
    }
    return units;
}

/* High derivatives of high degrees are huge, and magnify the rounding of their coefficients. This shrinks the unit of a
 * polynomial until its constraints are no larger than those of a function that varies over the whole patch. */
static void shrink_units(const xgi_subject *subject, xgi_matrix constraints, double *units) {
    const xgi_local_basis *basis = &subject->model->eliminations[subject->patch].basis;
    const double gentle = pow((double)basis->degree, -subject->model->form->system->top_order);
    for (size_t k = 0; k < basis->uses[0].columns; k++) {
        const double size =
            cblas_dnrm2((blasint)constraints.columns, constraints.data + k, (blasint)constraints.stride);
        units[k] /= fmax(1, units[k] * size / gentle);
    }
}

/* Sets the combinations, and returns them as rows with all their coefficients. */
static xgi_matrix find_combinations(const xgi_subject *subject, xgi_elimination *own, xgi_matrix constraints) {
    xgi_worker *worker = subject->worker;
    const size_t count = constraints.rows, polynomials = own->basis.uses[0].columns;
    double *units = take_units(subject, count);
    xgi_matrix reduced = constraints;
    reduced.data = XGI_TAKE(worker, double, constraints.stride *constraints.columns);
    size_t *order = XGI_TAKE(worker, size_t, polynomials);
    if (worker->error.failed)
        return (xgi_matrix){0};
    if (subject->model->form->problem->dimension == 1)
        shrink_units(subject, constraints, units);
    double largest = 0;
    for (size_t c = 0; c < reduced.columns; c++) {
        double *column = xgi_column(reduced, c);
        for (size_t k = 0; k < count; k++)
            column[k] = units[k] * xgi_column(constraints, c)[k];
        largest = fmax(largest, xgi_inner_product(polynomials, column, column));
    }
    const size_t rank =
        xgi_reduce_columns(worker->set, reduced, &(xgi_row_pivoting){polynomials, implied * sqrt(largest), order});
    own->free = polynomials - rank;
    own->combinations = xgi_new_matrix(&own->arena, polynomials, count - rank);
    const xgi_matrix found = xgi_take_matrix(worker, count - rank, count);
    if (worker->error.failed)
        return (xgi_matrix){0};
    for (size_t k = 0; k < count; k++) {
        const size_t index = k < polynomials ? order[k] : k;
        double *column = xgi_column(found, index);
        if (k >= rank)
            column[k - rank] = units[index];
        for (size_t c = 0; k < rank && c < found.rows; c++)
            column[c] = -units[index] * xgi_column(reduced, k)[rank + c];
    }
    XGI_PICK(worker->set, xgi_transpose)(xgi_columns_of(found, 0, polynomials), own->combinations);
    return found;
}

/* Constraints that others imply may still be unmet by the data, and so join the leftover. */
static bool find_leftover(const xgi_subject *subject, xgi_elimination *own, xgi_matrix combinations, xgi_matrix moments,
                          size_t constraints) {
    xgi_worker *worker = subject->worker;
    const size_t count = combinations.rows, first = own->combinations.rows - own->free == constraints ? constraints : 0;
    const xgi_matrix left = xgi_take_matrix(worker, count, moments.columns - first);
    const xgi_matrix rows = xgi_take_matrix(worker, left.columns, count);
    double *floors = xgi_take_zeros(worker, count);
    const xgi_pivoting pivoting = {count, count, floors, XGI_TAKE(worker, size_t, count)};
    double *reflector = xgi_take_zeros(worker, rows.stride);
    if (worker->error.failed)
        return false;
    xgi_form_product(worker->set,
                     &(xgi_product){combinations, xgi_columns_of(moments, first, left.columns), .factor = 1}, left);
    XGI_PICK(worker->set, xgi_transpose)(left, rows);
    for (size_t c = 0; c < own->free; c++)
        floors[c] = negligible;
    const size_t rank = XGI_PICK(worker->set, xgi_triangularise)(rows, &pivoting, reflector);
    own->leftover = xgi_new_matrix(&own->arena, rank, count);
    for (size_t c = 0; own->leftover.data && c < count; c++)
        memcpy(xgi_column(own->leftover, pivoting.order[c]), xgi_column(rows, c), rank * sizeof(double));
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
    const xgi_matrix all =
        weigh_rows(subject, own, &set, &rows) ? xgi_rows_of_basis(subject, &set, &rows) : (xgi_matrix){0};
    size_t constraints = 0;
    const xgi_matrix moments = all.data ? take_moments(subject, &set, all, &constraints) : all;
    const xgi_matrix combinations =
        moments.data ? find_combinations(subject, own, xgi_columns_of(moments, 0, constraints)) : moments;
    return own->is_current = combinations.data && find_leftover(subject, own, combinations, moments, constraints);
}
