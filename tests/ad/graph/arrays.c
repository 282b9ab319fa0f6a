/* Operations on rows and columns, and linear algebra, against the same written scalar by scalar. */
#include "ad/agreement.h"

enum { MOST = 64 };

/* An array of the given shape in the inputs: one node, or a list of scalars. */
static xg_expr operand(fixture *f, size_t rows, size_t columns, bool list) {
    xg_expr entries[MOST];
    if (!list)
        return xg_sin(xg_array_input(f->tape, rows, columns));
    for (size_t e = 0; e < rows * columns; e++)
        entries[e] = xg_sin(xg_input(f->tape));
    return xg_matrix(rows, columns, entries);
}

/* The matrix whose entry (r, c) is the expression. */
#define BY_ENTRIES(result, rows, columns, expression)                                                                  \
    do {                                                                                                               \
        xg_expr entries[MOST];                                                                                         \
        for (size_t r = 0; r < (rows); r++)                                                                            \
            for (size_t c = 0; c < (columns); c++)                                                                     \
                entries[r * (columns) + c] = expression;                                                               \
        (result) = xg_matrix(rows, columns, entries);                                                                  \
    } while (0)

static void broadcasts_blocks_and_stacks(void **state) {
    fixture *f = *state;
    for (int list = 0; list < 2; list++) {
        new_tape(f);
        const xg_expr a = operand(f, 4, 3, list), row = operand(f, 1, 3, list), column = operand(f, 4, 1, list);
        xg_expr plain;
        BY_ENTRIES(plain, 4, 3, xg_mul(xg_entry(a, r, c), xg_sub(xg_entry(row, 0, c), xg_entry(column, r, 0))));
        check_agreement(f, xg_mul(a, xg_sub(row, column)), plain);
        for (size_t k = 0; k < 6; k++) {
            const size_t rows = 1 + k / 2, columns = 1 + k % 2;
            BY_ENTRIES(plain, rows, columns, xg_entry(a, r + 1, c + 1));
            check_agreement(f, xg_block(a, 1, 1, rows, columns), plain);
        }
        BY_ENTRIES(plain, 5, 3, r < 4 ? xg_entry(a, r, c) : xg_entry(row, 0, c));
        check_agreement(f, xg_stack(2, (xg_expr[]){a, row}, 0), plain);
        BY_ENTRIES(plain, 4, 6, c < 2 ? xg_const(1) : c < 5 ? xg_entry(a, r, c - 2) : xg_entry(column, r, 0));
        check_agreement(f, xg_stack(3, (xg_expr[]){xg_ones(f->tape, 4, 2), a, column}, 1), plain);
        BY_ENTRIES(plain, 4, 4, r == c ? xg_entry(column, r, 0) : xg_const(0));
        check_agreement(f, xg_diagonal(column), plain);
        check_agreement(f, xg_diagonal(xg_add(xg_diagonal(column), xg_zeros(f->tape, 4, 4))), column);
    }
}

static xg_expr fold_line(xg_expr (*combine)(xg_expr, xg_expr), xg_expr a, size_t axis, size_t line) {
    xg_expr result = axis == 0 ? xg_entry(a, 0, line) : xg_entry(a, line, 0);
    for (size_t k = 1; k < (axis == 0 ? xg_rows(a) : xg_columns(a)); k++)
        result = combine(result, axis == 0 ? xg_entry(a, k, line) : xg_entry(a, line, k));
    return result;
}

static void reductions_along_an_axis(void **state) {
    static const size_t shapes[][2] = {{2, 7}, {11, 1}, {1, 3}};
    fixture *f = *state;
    for (size_t k = 0; k < 4 * COUNT(shapes); k++) {
        new_tape(f);
        const xg_expr a = operand(f, shapes[k / 4][0], shapes[k / 4][1], k % 4 >= 2);
        const size_t axis = k % 2, rows = axis == 0 ? 1 : xg_rows(a), columns = axis == 0 ? xg_columns(a) : 1;
        xg_expr plain;
        BY_ENTRIES(plain, rows, columns, fold_line(xg_add, a, axis, r + c));
        check_agreement(f, xg_sum_along(a, axis), plain);
        BY_ENTRIES(plain, rows, columns, fold_line(xg_min, a, axis, r + c));
        check_agreement(f, xg_min_along(a, axis), plain);
        BY_ENTRIES(plain, rows, columns, fold_line(xg_max, a, axis, r + c));
        check_agreement(f, xg_max_along(a, axis), plain);
        BY_ENTRIES(plain, rows, columns, xg_log(fold_line(xg_add, xg_exp(a), axis, r + c)));
        check_agreement(f, xg_logsumexp(a, axis), plain);
    }
}

static void gathers_and_scatters(void **state) {
    static const double picks[] = {3, 0, 3, 1};
    fixture *f = *state;
    for (int k = 0; k < 4; k++) {
        new_tape(f);
        const xg_expr a = operand(f, 4, 3, k % 2), fixed = xg_array(f->tape, 4, 1, picks);
        const xg_expr indices = k < 2 ? fixed : xg_add(fixed, xg_round(xg_scale(0.1, xg_entry(a, 0, 0))));
        xg_expr plain;
        BY_ENTRIES(plain, 4, 3, xg_entry(a, (size_t)picks[r], c));
        check_agreement(f, xg_gather(a, indices), plain);
        BY_ENTRIES(plain, 5, 3,
                   r == 3  ? xg_add(xg_entry(a, 0, c), xg_entry(a, 2, c))
                   : r < 2 ? xg_entry(a, 2 * r + 1, c)
                           : xg_const(0));
        check_agreement(f, xg_scatter(a, indices, 5), plain);
    }
}

/* Few entries of a product are picked, which gives it a scattered adjoint. A select in between hides that. */
static void picks_from_a_product(void **state) {
    enum { ROWS = 33, COLUMNS = 35, ALL = ROWS * COLUMNS };
    static const double places[] = {0, COLUMNS - 1, COLUMNS, ALL - 1, COLUMNS};
    fixture *f = *state;
    for (size_t k = 0; k < 8; k++) {
        new_tape(f);
        const size_t inner = 1 + k / 4;
        const xg_expr x = xg_array_input(f->tape, 2, 1), scale = xg_component(x, 0), shift = xg_component(x, 1);
        const xg_expr a = xg_array(f->tape, ROWS, inner, random_numbers(f, ROWS * inner, -2, 2));
        const xg_expr b = xg_array(f->tape, inner, COLUMNS, random_numbers(f, inner * COLUMNS, -2, 2));
        const xg_expr left = xg_sin(xg_mul(scale, a)), right = xg_cos(xg_add(shift, b));
        const xg_expr offsets = xg_add(xg_sum_along(left, 1), xg_sum_along(right, 0));
        const xg_expr matrix = xg_sub(offsets, xg_scale(3, xg_dot(left, right)));
        xg_expr picked[2];
        for (size_t side = 0; side < 2; side++) {
            const xg_expr all = side ? xg_select(xg_less(matrix, xg_const(99)), matrix, xg_const(0)) : matrix;
            const xg_expr indices = xg_array(f->tape, k % 4 == 2 ? COUNT(places) : 1, 1, places + k % 2);
            picked[side] = k % 4 < 2 ? xg_min_along(all, k % 2) : xg_gather(xg_reshape(all, ALL, 1), indices);
        }
        check_agreement(f, picked[0], picked[1]);
    }
}

static xg_expr determinant_of_three(xg_expr a) {
    xg_expr sum = xg_const(0);
    for (size_t c = 0; c < 3; c++)
        sum = xg_add(
            sum, xg_mul(xg_entry(a, 0, c), xg_sub(xg_mul(xg_entry(a, 1, (c + 1) % 3), xg_entry(a, 2, (c + 2) % 3)),
                                                  xg_mul(xg_entry(a, 1, (c + 2) % 3), xg_entry(a, 2, (c + 1) % 3)))));
    return sum;
}

static xg_expr cholesky_by_scalars(xg_expr a) {
    const size_t n = xg_rows(a);
    xg_expr l[MOST];
    for (size_t e = 0; e < n * n; e++) {
        const size_t r = e / n, c = e % n;
        xg_expr rest = xg_scale(0.5, xg_add(xg_entry(a, r, c), xg_entry(a, c, r)));
        for (size_t k = 0; k < c && c <= r; k++)
            rest = xg_sub(rest, xg_mul(l[r * n + k], l[c * n + k]));
        l[e] = c > r ? xg_const(0) : c == r ? xg_sqrt(rest) : xg_div(rest, l[c * n + c]);
    }
    return xg_matrix(n, n, l);
}

/* The large entries lie off the diagonal, so that elimination must interchange. */
static void linear_algebra(void **state) {
    fixture *f = *state;
    for (int list = 0; list < 2; list++) {
        new_tape(f);
        const xg_expr small = operand(f, 3, 3, list), x = operand(f, 3, 2, list), vector = xg_block(x, 0, 0, 3, 1);
        const xg_expr a = xg_add(small, xg_array(f->tape, 3, 3, (double[]){0, 5, 0, 0, 0, -5, 5, 0, 0}));
        const xg_expr definite = xg_add(small, xg_scale(5, xg_identity(3)));
        check_agreement(f, xg_linear_solve(a, xg_dot(a, x)), x);
        check_agreement(f, xg_dot(xg_transpose(a), xg_linear_solve(xg_transpose(a), vector)), vector);
        check_agreement(f, xg_log_det(a), xg_log(xg_abs(determinant_of_three(a))));
        check_agreement(f, xg_cholesky(definite), cholesky_by_scalars(definite));
    }
}

static void a_large_factorisation(void **state) {
    const size_t n = 150;
    fixture *f = *state;
    new_tape(f);
    const xg_expr b = xg_array_input(f->tape, n, n), identity = xg_diagonal(xg_ones(f->tape, n, 1));
    const xg_expr a = xg_add(xg_dot(b, xg_transpose(b)), identity);
    const xg_expr by_cholesky = xg_scale(2, xg_sum(xg_log(xg_diagonal(xg_cholesky(a)))));
    const double *x = random_numbers(f, n * n, -1, 1);
    double values[2], *gradients[] = {numbers(f, n * n), numbers(f, n * n), numbers(f, n * n)};
    assert_true(xg_function_value_and_gradient(function_of(f, xg_log_det(a)), x, &values[0], gradients[0]));
    assert_true(xg_function_value_and_gradient(function_of(f, by_cholesky), x, &values[1], gradients[1]));
    assert_true(xg_function_value(function_of(f, xg_scale(2, xg_linear_solve(a, b))), x, gradients[2]));
    assert_close(values[0], values[1], 1e-13);
    assert_all_close(n * n, gradients[0], gradients[2], 1e-12);
    assert_all_close(n * n, gradients[1], gradients[2], 1e-12);
}

static void constants_fold_without_a_tape(void **state) {
    (void)state;
    const xg_expr a = xg_matrix(2, 2, (xg_expr[]){xg_const(4), xg_const(2), xg_const(2), xg_const(10)});
    const xg_expr results[] = {xg_exp(xg_log_det(a)), xg_entry(xg_cholesky(a), 1, 1), xg_sum(xg_max_along(a, 1)),
                               xg_component(xg_linear_solve(a, xg_sum_along(a, 1)), 1)};
    const double expected[] = {36, 3, 14, 1};
    for (size_t k = 0; k < COUNT(results); k++) {
        double value = NAN;
        assert_true(xgi_is_constant(results[k], &value));
        assert_close(value, expected[k], 1e-15);
    }
}

static double value_of(fixture *f, xg_expr a, const double *x, double *gradient) {
    double value = 0;
    assert_true(xg_function_value_and_gradient(function_of(f, xg_sum(a)), x, &value, gradient));
    return value;
}

static void ties_infinities_and_entries_not_taken(void **state) {
    fixture *f = *state;
    new_tape(f);
    const xg_expr x = xg_array_input(f->tape, 4, 1), square = xg_reshape(x, 2, 2), roots = xg_sqrt(x);
    double g[4];
    assert_near(value_of(f, xg_max_along(roots, 0), (double[]){0, 4, 4, 1}, g), 2, 0);
    assert_all_close(4, g, (double[]){0, 0.25, 0, 0}, 0);
    assert_near(value_of(f, xg_block(xg_reshape(roots, 2, 2), 0, 1, 2, 1), (double[]){-1, 4, 0, 1}, g), 3, 0);
    assert_all_close(4, g, (double[]){0, 0.25, 0, 0.5}, 0);
    assert_close(value_of(f, xg_logsumexp(x, 0), (double[]){1e4, -INFINITY, 1e4, 0}, g), 1e4 + M_LN2, 1e-15);
    assert_all_close(4, g, (double[]){0.5, 0, 0.5, 0}, 0);
    assert_true(value_of(f, xg_logsumexp(square, 1), (double[]){-INFINITY, -INFINITY, 0, 0}, g) == -INFINITY);
    assert_true(isnan(value_of(f, xg_min_along(x, 0), (double[]){1, NAN, 0, 1}, g)));
    assert_true(isnan(value_of(f, xg_gather(x, xg_component(x, 0)), (double[]){4, 0, 0, 0}, g)));
    assert_true(isnan(value_of(f, xg_scatter(x, x, 4), (double[]){0, 0.5, 0, 0}, g)));
    assert_true(isnan(value_of(f, xg_cholesky(square), (double[]){1, 2, 2, 1}, g)));
    assert_true(value_of(f, xg_log_det(square), (double[]){1, 2, 2, 4}, g) == -INFINITY);
    assert_false(isfinite(value_of(f, xg_linear_solve(square, xg_identity(2)), (double[]){1, 2, 2, 4}, g)));
}

static void a_gradient_is_an_expression(void **state) {
    fixture *f = *state;
    new_tape(f);
    const xg_expr a = xg_array_input(f->tape, 4, 3), t = xg_input(f->tape), u = xg_sum(xg_sin(xg_mul(t, a)));
    const xg_expr in_a = xg_mul(t, xg_cos(xg_mul(t, a)));
    check_agreement(f, xg_gradient_in(u, 1, &a), in_a);
    check_agreement(f, xg_gradient_in(u, 2, (xg_expr[]){t, a}),
                    xg_vector(2, (xg_expr[]){xg_diff(u, t), xg_reshape(in_a, 12, 1)}));
    const xg_expr field = xgi_field(f->tape, 1, &t);
    assert_true(
        xgi_same(xg_gradient_in(xg_add(field, xgi_shifted_input(t)), 1, &t), xg_add(xg_diff(field, t), xg_const(1))));
}

#define assert_mistake(mistake, words)                                                                                 \
    do {                                                                                                               \
        new_tape(f);                                                                                                   \
        const xg_expr a = xg_array_input(f->tape, 4, 3);                                                               \
        const xg_expr later = xg_add(xg_sum(mistake), xg_sum(a));                                                      \
        assert_null(xg_function_new(1, &later));                                                                       \
        assert_mentions(xg_tape_error(f->tape), words);                                                                \
    } while (0)

static void mistakes_name_their_cause(void **state) {
    fixture *f = *state;
    assert_mistake(xg_zeros(f->tape, 0, 3), "xg_zeros: a shape of 0 x 3");
    assert_mistake(xg_ones(NULL, 1, 3), "the tape is NULL");
    assert_mistake(xg_add(a, xg_ones(f->tape, 3, 1)), "xg_add: shapes 4 x 3 and 3 x 1");
    assert_mistake(xg_add(xg_ones(f->tape, 1, 1 << 20), xg_ones(f->tape, 1 << 20, 1)), "too large");
    assert_mistake(xg_broadcast(a, 8, 3), "xg_broadcast: shapes 4 x 3 and 8 x 3");
    assert_mistake(xg_block(a, 1, 1, 2, SIZE_MAX), "xg_block: cannot take");
    assert_mistake(xg_stack(2, (xg_expr[]){a, xg_transpose(a)}, 0), "xg_stack: shapes 4 x 3 and 3 x 4");
    assert_mistake(xg_logsumexp(a, 2), "xg_logsumexp: the axis is 2");
    assert_mistake(xg_gather(a, xg_const(4)), "xg_gather: an index is no whole number below 4");
    assert_mistake(xg_gather(a, a), "xg_gather: the indices are 4 x 3");
    assert_mistake(xg_scatter(a, xg_const(0), 2), "xg_scatter: there are 1 indices for 4 rows");
    assert_mistake(xg_diagonal(a), "xg_diagonal: a 4 x 3 matrix is not square");
    assert_mistake(xg_cholesky(a), "xg_cholesky: a 4 x 3 matrix is not square");
    assert_mistake(xg_log_det(a), "xg_log_det: a 4 x 3 matrix is not square");
    assert_mistake(xg_linear_solve(xg_identity(3), a), "xg_linear_solve: shapes 3 x 3 and 4 x 3");
    assert_mistake(xg_gradient_in(a, 1, &a), "xg_gradient_in: the function is 4 x 3");
    assert_mistake(xg_gradient_in(xg_sum(a), 1, (xg_expr[]){xg_sin(a)}), "xg_gradient_in: variable 0 is not an input");
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(broadcasts_blocks_and_stacks),
                                       TEST(reductions_along_an_axis),
                                       TEST(gathers_and_scatters),
                                       TEST(picks_from_a_product),
                                       TEST(linear_algebra),
                                       TEST(a_large_factorisation),
                                       TEST(constants_fold_without_a_tape),
                                       TEST(ties_infinities_and_entries_not_taken),
                                       TEST(a_gradient_is_an_expression),
                                       TEST(mistakes_name_their_cause)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
