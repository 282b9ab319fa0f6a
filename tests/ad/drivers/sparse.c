/* Sparse derivatives: patterns as tight as the structure, few colours, and the entries of the dense drivers. */
#include "ad/agreement.h"

static void check_size(const xg_pattern *pattern, size_t entries, size_t most_colours) {
    assert_non_null(pattern);
    assert_int_equal(pattern->starts[pattern->rows], entries);
    assert_in_range(pattern->colours, entries > 0, most_colours);
}

static void a_five_point_stencil(void **state) {
    const size_t n = 40;
    fixture *f = *state;
    new_tape(f);
    const xg_expr u = xg_array_input(f->tape, n + 2, n + 2), centre = xg_block(u, 1, 1, n, n);
    const xg_expr around = xg_add(xg_add(xg_block(u, 0, 1, n, n), xg_block(u, 2, 1, n, n)),
                                  xg_add(xg_block(u, 1, 0, n, n), xg_block(u, 1, 2, n, n)));
    xg_function *function = function_of(f, xg_sub(around, xg_exp(centre)));
    const xg_pattern *pattern = xg_function_jacobian_pattern(function);
    check_size(pattern, 5 * n * n, 5);
    const double *x = random_numbers(f, (n + 2) * (n + 2), -1, 1);
    double *entries = numbers(f, 5 * n * n);
    assert_true(xg_function_sparse_jacobian(function, x, entries));
    for (size_t e = 0; e < 5 * n * n; e++) {
        const size_t middle = (e / 5 / n + 1) * (n + 2) + e / 5 % n + 1;
        const size_t columns[] = {middle - n - 2, middle - 1, middle, middle + 1, middle + n + 2};
        assert_int_equal(pattern->indices[e], columns[e % 5]);
        assert_close(entries[e], e % 5 == 2 ? -exp(x[middle]) : 1, 1e-15);
    }
}

static void a_chain_of_scalars_has_a_tridiagonal_hessian(void **state) {
    const size_t n = 60;
    fixture *f = *state;
    new_tape(f);
    xg_expr sum = xg_const(0), last = xg_input(f->tape);
    for (size_t i = 1; i < n; i++) {
        const xg_expr next = xg_input(f->tape);
        sum = xg_add(sum, xg_sin(xg_mul(last, next)));
        last = next;
    }
    xg_function *function = function_of(f, sum);
    check_size(xg_function_hessian_pattern(function), 3 * n - 2, 3);
    check_sparse_against_dense(f, function, true, random_numbers(f, n, -1, 1));
}

static void a_full_row_is_coloured_by_rows(void **state) {
    const size_t n = 50;
    fixture *f = *state;
    new_tape(f);
    const xg_expr x = xg_array_input(f->tape, n, 1);
    xg_function *function = function_of(f, xg_vector(2, (xg_expr[]){xg_exp(x), xg_dot(x, x)}));
    check_size(xg_function_jacobian_pattern(function), 2 * n, 2);
    check_sparse_against_dense(f, function, false, random_numbers(f, n, -1, 1));
}

static void the_zeros_of_constants_count(void **state) {
    const size_t n = 30;
    fixture *f = *state;
    new_tape(f);
    double *band = numbers(f, n * n);
    for (size_t r = 0; r + 1 < n; r++)
        band[r * n + r] = -(band[r * n + r + 1] = (double)r + 1);
    const xg_expr x = xg_array_input(f->tape, n, 1), differences = xg_dot(xg_array(f->tape, n, n, band), x);
    xg_function *function = function_of(f, xg_sum(xg_cos(differences)));
    check_size(xg_function_jacobian_pattern(function_of(f, differences)), 2 * n - 2, 2);
    check_size(xg_function_hessian_pattern(function), 3 * n - 2, 3);
    check_sparse_against_dense(f, function, true, random_numbers(f, n, -1, 1));
    check_size(xg_function_hessian_pattern(function = function_of(f, xg_sum(differences))), 0, 0);
    check_sparse_against_dense(f, function, true, random_numbers(f, n, -1, 1));
}

static void a_pattern_holds_for_both_branches(void **state) {
    fixture *f = *state;
    xg_function *function = function_of(f, xg_vector(2, (xg_expr[]){xg_max(f->x, f->y), xg_round(f->x)}));
    check_size(xg_function_jacobian_pattern(function), 2, 1);
    double entries[2];
    assert_true(xg_function_sparse_jacobian(function, (double[]){1, 2}, entries));
    assert_all_close(2, entries, (double[]){0, 1}, 0);
    assert_null(xg_function_hessian_pattern(function));
    assert_mentions(xg_function_error(function),
                    "xg_function_hessian_pattern: the function must have one scalar output");
    assert_false(xg_function_sparse_jacobian(function, (double[]){1, 2}, entries));
    assert_true(isnan(entries[1]));
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(a_five_point_stencil), TEST(a_chain_of_scalars_has_a_tridiagonal_hessian),
                                       TEST(a_full_row_is_coloured_by_rows), TEST(the_zeros_of_constants_count),
                                       TEST(a_pattern_holds_for_both_branches)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
