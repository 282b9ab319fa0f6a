/* The closed forms, against the engine's derivatives of the same functions on a tape. */
#include "ad/closed/ridges.h"
#include "ad/closed/series.h"
#include "ad/support/random.h"
#include "support/check.h"
#include "support/instruction_sets.h"

#include <stdlib.h>
#include <xgnn/ad.h>

enum { POINTS = 3 * XGI_LANES, ROWS = 3, ENTRIES = 3 * ROWS, FIELDS = 2, MOST_COLUMNS = 120 };
enum { STRIDE = ROWS * POINTS + XGI_LANES };

/* A random operator at random points, and a tape with their coordinates. Both matrices start with the same noise,
 * which a kernel must add to, and leave alone past its rows and columns. */
typedef struct {
    _Alignas(64) double found[MOST_COLUMNS + 1][STRIDE], offsets[XGI_MAX_DIMENSION][POINTS],
        coefficients[ENTRIES][POINTS];
    double start[MOST_COLUMNS + 1][STRIDE], expected[MOST_COLUMNS + 1][STRIDE], sizes[MOST_COLUMNS + 1][ROWS + 1];
    size_t dimension;
    xgi_random random;
    xgi_points points;
    xgi_operator_entry entries[ENTRIES];
    xg_tape *tape;
    xg_expr x[XGI_MAX_DIMENSION];
} trial;

static double draw(trial *self) {
    return xgi_random_uniform(&self->random, -1, 1);
}

static size_t draw_below(trial *self, size_t end) {
    return (size_t)xgi_random_uniform(&self->random, 0, (double)end);
}

/* The first entry has the highest order, and every third is of field 0. */
static trial *trial_new(size_t dimension, size_t order, uint64_t seed) {
    trial *self = aligned_alloc(_Alignof(trial), sizeof *self);
    assert_non_null(self);
    memset(self, 0, sizeof *self);
    self->dimension = dimension;
    self->random.state = seed;
    self->tape = xg_tape_new();
    self->points.count = POINTS;
    for (size_t axis = 0; axis < dimension; axis++) {
        self->x[axis] = xg_input(self->tape);
        self->points.anchor[axis] = draw(self);
        self->points.offsets[axis] = self->offsets[axis];
        for (size_t p = 0; p < POINTS; p++)
            self->offsets[axis][p] = 0.3 * draw(self);
    }
    for (size_t k = 0; k < ENTRIES; k++) {
        self->entries[k] = (xgi_operator_entry){k / 3, {.field = k % 3 != 1}, self->coefficients[k]};
        for (size_t left = k == 0 ? order : draw_below(self, order + 1); left > 0; left--)
            self->entries[k].jet.orders[draw_below(self, dimension)]++;
        for (size_t p = 0; p < POINTS; p++)
            self->coefficients[k][p] = draw(self);
    }
    for (size_t c = 0; c <= MOST_COLUMNS; c++)
        for (size_t r = 0; r < STRIDE; r++)
            self->start[c][r] = self->expected[c][r] = draw(self);
    return self;
}

static void trial_free(trial *self) {
    xg_tape_free(self->tape);
    free(self);
}

static xgi_operator operator_of(const trial *self) {
    return (xgi_operator){ENTRIES, self->entries};
}

/* Adds the operator's action on functions in one field to the expected matrix. */
static void expect(trial *self, size_t field, size_t count, const xg_expr *functions) {
    double x[POINTS * XGI_MAX_DIMENSION], partials[POINTS * MOST_COLUMNS];
    for (size_t p = 0; p < POINTS; p++)
        for (size_t axis = 0; axis < self->dimension; axis++)
            x[p * self->dimension + axis] = self->points.anchor[axis] + self->offsets[axis][p];
    xg_function *function = xg_function_new(count, functions);
    for (const xgi_operator_entry *entry = self->entries; entry < self->entries + ENTRIES; entry++) {
        if (entry->jet.field != field)
            continue;
        assert_true(xg_batch_partial(function, entry->jet.orders, POINTS, x, partials));
        for (size_t c = 0; c < count; c++)
            for (size_t p = 0; p < POINTS; p++) {
                const double partial = partials[p * count + c];
                self->expected[c][entry->row * POINTS + p] += entry->coefficient[p] * partial;
                self->sizes[c][entry->row] = fmax(self->sizes[c][entry->row], 1 + fabs(partial));
            }
    }
    xg_function_free(function);
}

static xgi_matrix fresh_matrix(trial *self, size_t columns) {
    memcpy(self->found, self->start, sizeof self->found);
    return (xgi_matrix){(size_t)ROWS * POINTS, columns, STRIDE, (double *)self->found};
}

static void assert_expected(const trial *self) {
    for (size_t c = 0; c <= MOST_COLUMNS; c++)
        for (size_t r = 0; r < STRIDE; r++)
            assert_near(self->found[c][r], self->expected[c][r], 1e-11 * self->sizes[c][r / POINTS]);
}

/* A frame around the points, skew or along the axes, and its coordinates s. */
static xgi_affine_frame draw_frame(trial *self, bool skew, xg_expr *s) {
    xgi_affine_frame frame = {.dimension = self->dimension};
    for (size_t axis = 0; axis < self->dimension; axis++) {
        frame.anchor[axis] = draw(self);
        frame.centre[axis] = self->points.anchor[axis] - frame.anchor[axis] + 0.05 * draw(self);
    }
    for (size_t a = 0; a < self->dimension; a++) {
        s[a] = xg_const(0);
        for (size_t i = 0; i < self->dimension; i++) {
            frame.gradients[a][i] = a == i ? 2 + 0.5 * draw(self) : skew ? 0.5 * draw(self) : 0;
            s[a] = xg_add(
                s[a], xg_scale(frame.gradients[a][i], xg_sub(self->x[i], xg_const(frame.anchor[i] + frame.centre[i]))));
        }
    }
    return frame;
}

/* Writes the products of Legendre's polynomials in the kernel's order, and returns their number. */
static size_t list_polynomials(size_t dimension, size_t degree, const xg_expr *s, xg_expr *list) {
    xg_expr legendre[XGI_MAX_DIMENSION][XGI_MAX_DEGREE + 1];
    for (size_t a = 0; a < XGI_MAX_DIMENSION; a++) {
        legendre[a][0] = xg_const(1);
        for (size_t n = 0; a < dimension && n < degree; n++)
            legendre[a][n + 1] =
                xg_scale(1 / (double)(n + 1), xg_sub(xg_scale((double)(2 * n + 1), xg_mul(s[a], legendre[a][n])),
                                                     xg_scale((double)n, legendre[a][n > 0 ? n - 1 : 0])));
    }
    size_t count = 0;
    for (size_t k = 0; k <= (dimension > 2 ? degree : 0); k++)
        for (size_t j = 0; j <= (dimension > 1 ? degree - k : 0); j++)
            for (size_t i = 0; i + j + k <= degree; i++)
                list[count++] = xg_mul(legendre[0][i], xg_mul(legendre[1][j], legendre[2][k]));
    return count;
}

static void check_polynomials(size_t dimension, size_t degree, size_t order, bool skew, bool weighted) {
    trial *self = trial_new(dimension, order, 100 * dimension + degree);
    xg_expr s[XGI_MAX_DIMENSION] = {0}, list[MOST_COLUMNS] = {0}, sum = xg_const(0);
    double weights[MOST_COLUMNS];
    const xgi_affine_frame frame = draw_frame(self, skew, s);
    const size_t count = list_polynomials(dimension, degree, s, list), columns = weighted ? 1 : count;
    assert_int_equal(count, xgi_polynomial_count(dimension, degree));
    for (size_t c = 0; c < count; c++)
        sum = xg_add(sum, xg_scale(weights[c] = draw(self), list[c]));
    expect(self, 1, columns, weighted ? &sum : list);
    const xgi_polynomials functions = {&frame, degree, 1, weighted ? weights : NULL};
    for (xgi_instruction_set set = XGI_PORTABLE_SET; set <= widest_set(); set++) {
        XGI_PICK(set, xgi_apply_to_polynomials)
        (&functions, &self->points, operator_of(self), fresh_matrix(self, columns));
        assert_expected(self);
    }
    trial_free(self);
}

static void check_all_polynomials(bool weighted) {
    /* A dimension, a degree, and the highest order of a derivative. */
    static const size_t cases[][3] = {
        {1, 1, 2}, {1, XGI_MAX_DEGREE, 2}, {1, 9, 6}, {2, 1, 0}, {2, 2, 4}, {2, 14, 2}, {2, 7, 6}, {3, 1, 1}, {3, 7, 2},
        {3, 4, 4}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++)
        for (int skew = 0; skew <= (cases[k][0] > 1); skew++)
            check_polynomials(cases[k][0], cases[k][1], cases[k][2], skew, weighted);
}

static void polynomials_side_by_side(void **state) {
    (void)state;
    check_all_polynomials(false);
}

static void polynomials_in_a_weighted_sum(void **state) {
    (void)state;
    check_all_polynomials(true);
}

static void ridges(void **state) {
    (void)state;
    enum { COUNT = 5 };
    for (size_t dimension = 1; dimension <= XGI_MAX_DIMENSION; dimension++)
        for (size_t order = 0; order <= 6; order += 2) {
            trial *self = trial_new(dimension, order, 10 * dimension + order);
            xg_expr s[XGI_MAX_DIMENSION] = {0}, list[COUNT];
            double weights[COUNT * (XGI_MAX_DIMENSION + 1)], *next = weights;
            const xgi_affine_frame frame = draw_frame(self, true, s);
            for (size_t c = 0; c < COUNT; c++) {
                xg_expr argument = xg_const(0);
                for (size_t a = 0; a <= dimension; a++)
                    argument = xg_add(argument, xg_scale(*next++ = draw(self), a < dimension ? s[a] : xg_const(1)));
                list[c] = xg_tanh(argument);
            }
            expect(self, 1, COUNT, list);
            xgi_apply_to_ridges(&(xgi_ridges){COUNT, weights}, &frame, 1, NULL, &self->points, operator_of(self),
                                fresh_matrix(self, COUNT));
            assert_expected(self);
            trial_free(self);
        }
}

static xg_complex constant(double complex value) {
    return (xg_complex){xg_const(creal(value)), xg_const(cimag(value))};
}

/* Adds the branch z = t + slope n, in coordinates t along the axis and n across it, and returns log z near the ray at
 * `angle`. Its argument there comes from following z from the axis in small steps. */
static xg_complex add_branch(const trial *self, xgi_series *series, double complex slope, double angle) {
    double complex *gradient = series->gradients[series->branch_count++], z = 1;
    gradient[0] = cos(series->axis) - slope * sin(series->axis);
    gradient[1] = sin(series->axis) + slope * cos(series->axis);
    double argument = 0;
    for (int step = 1; step <= 32; step++) {
        const double turn = (angle - series->axis) * step / 32;
        const double complex next = cos(turn) + slope * sin(turn);
        argument += carg(next / z);
        z = next;
    }
    xg_complex turned = constant(0);
    for (size_t i = 0; i < 2; i++)
        turned = xg_cadd(turned, xg_cmul(constant(gradient[i] * cexp(-I * argument)),
                                         (xg_complex){xg_sub(self->x[i], xg_const(series->origin[i])), xg_const(0)}));
    return xg_cadd(xg_clog(turned), constant(I * argument));
}

static xg_expr monomial_on_tape(xgi_monomial monomial, xg_complex logarithm) {
    const xg_complex conjugate = {logarithm.re, xg_neg(logarithm.im)};
    xg_complex value = xg_cexp(xg_cadd(xg_cmul(constant(monomial.exponent), logarithm),
                                       xg_cmul(constant(monomial.conjugate_exponent), conjugate)));
    for (size_t l = 1; l <= monomial.log; l++)
        value = xg_cmul(value, xg_cmul(constant(1 / (double)l), logarithm));
    return xg_cmul(constant(monomial.coefficient), value).re;
}

static void check_series(size_t order, double turn, uint64_t seed) {
    enum { COLUMNS = 5, TERMS = 4 };
    /* Whole numbers are added to these, so that monomials share stems. */
    const double complex exponents[] = {0, 2.0 / 3, 0.74 + 1.12 * I};
    trial *self = trial_new(2, order, seed);
    xgi_error error = {0};
    xgi_arena arena = {.error = &error};
    xgi_series series = {.column_count = COLUMNS, .axis = 3 * draw(self)};
    const double angle = series.axis + turn;
    series.origin[0] = self->points.anchor[0] - cos(angle);
    series.origin[1] = self->points.anchor[1] - sin(angle);
    xg_complex logarithms[2];
    logarithms[0] = add_branch(self, &series, I, angle);
    logarithms[1] = add_branch(self, &series, 0.4 + 0.8 * I, angle);
    xg_expr sums[FIELDS][COLUMNS];
    for (size_t c = 0; c < COLUMNS; c++) {
        sums[0][c] = sums[1][c] = xg_const(0);
        for (size_t t = 0; t < TERMS; t++) {
            xgi_monomial monomial = {.column = c, .field = t % FIELDS, .branch = draw_below(self, 2)};
            monomial.log = draw_below(self, 3);
            monomial.coefficient = cexp(3 * I * draw(self));
            monomial.exponent = exponents[draw_below(self, 3)];
            monomial.exponent += (double)draw_below(self, 5) - 1;
            monomial.conjugate_exponent = (double)draw_below(self, 5) / 2;
            assert_true(xgi_series_add(&arena, &series, monomial));
            sums[monomial.field][c] =
                xg_add(sums[monomial.field][c], monomial_on_tape(monomial, logarithms[monomial.branch]));
        }
    }
    xgi_jet jets[ENTRIES];
    size_t jet_count = 0;
    for (size_t k = 0; k < ENTRIES; k++) {
        bool known = false;
        for (size_t j = 0; j < jet_count; j++)
            known |= xgi_same_jet(&jets[j], &self->entries[k].jet);
        if (!known)
            jets[jet_count++] = self->entries[k].jet;
    }
    const xgi_series_plan *plan = xgi_plan_series(&arena, &series, jet_count, jets);
    assert_non_null(plan);
    const size_t columns = COLUMNS - seed % 2;
    for (size_t field = 0; field < FIELDS; field++)
        expect(self, field, columns, sums[field]);
    double *scratch = aligned_alloc(64, xgi_padded(xgi_series_scratch(plan)) * sizeof *scratch);
    assert_non_null(scratch);
    for (xgi_instruction_set set = XGI_PORTABLE_SET; set <= widest_set(); set++) {
        XGI_PICK(set, xgi_apply_to_series)
        (&(xgi_series_functions){plan, columns, angle, NULL}, &self->points, operator_of(self), scratch,
         fresh_matrix(self, columns));
        assert_expected(self);
    }
    free(scratch);
    xgi_arena_clear(&arena);
    trial_free(self);
}

/* The turns put the points on the axis, on the cut of the principal logarithm, and on other sheets. */
static void series_on_every_sheet(void **state) {
    (void)state;
    static const double turns[] = {0, 2, M_PI, -M_PI, 5.5, 8};
    for (size_t k = 0; k < sizeof turns / sizeof *turns; k++)
        for (size_t order = 0; order <= 4; order += 2)
            check_series(order, turns[k], 7 * k + order);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(polynomials_side_by_side),
                                       cmocka_unit_test(polynomials_in_a_weighted_sum), cmocka_unit_test(ridges),
                                       cmocka_unit_test(series_on_every_sheet)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
