/* Every driver of an expression against every driver of an equal one, and the first derivatives against differences. */
#ifndef XGNN_TESTS_AD_AGREEMENT_H
#define XGNN_TESTS_AD_AGREEMENT_H

#include "ad/fixture.h"

static inline void assert_all_close(size_t count, const double *values, const double *expected, double tolerance) {
    double size = 1;
    for (size_t e = 0; e < count; e++)
        size = fmax(size, fabs(expected[e]));
    for (size_t e = 0; e < count; e++)
        assert_near(values[e], expected[e], tolerance * size);
}

static inline double *expand_sparse(fixture *f, const xg_pattern *pattern, const double *entries) {
    double *dense = numbers(f, pattern->rows * pattern->columns);
    for (size_t r = 0; r < pattern->rows; r++)
        for (size_t e = pattern->starts[r]; e < pattern->starts[r + 1]; e++) {
            assert_true(e == pattern->starts[r] || pattern->indices[e - 1] < pattern->indices[e]);
            dense[r * pattern->columns + pattern->indices[e]] = entries[e];
        }
    return dense;
}

static inline void check_sparse_against_dense(fixture *f, xg_function *function, bool hessian, const double *x) {
    const xg_pattern *pattern = (hessian ? xg_function_hessian_pattern : xg_function_jacobian_pattern)(function);
    assert_non_null(pattern);
    double *entries = numbers(f, pattern->starts[pattern->rows]), *dense = numbers(f, pattern->rows * pattern->columns);
    assert_true((hessian ? xg_function_sparse_hessian : xg_function_sparse_jacobian)(function, x, entries));
    assert_true((hessian ? xg_function_hessian : xg_function_jacobian)(function, x, dense));
    assert_all_close(pattern->rows * pattern->columns, expand_sparse(f, pattern, entries), dense, 1e-12);
}

static inline xg_expr weighted_sines(fixture *f, xg_expr a, const double *weights) {
    return xg_sum(xg_mul(xg_array(f->tape, xg_rows(a), xg_columns(a), weights), xg_sin(a)));
}

static inline void check_agreement(fixture *f, xg_expr tested, xg_expr plain) {
    enum { POINTS = 5, ORDER = 5, DRIVERS = 7 };
    assert_true(xg_rows(tested) == xg_rows(plain) && xg_columns(tested) == xg_columns(plain));
    xg_function *whole[] = {function_of(f, tested), function_of(f, plain)};
    const size_t n = xg_function_inputs(*whole), m = xg_function_outputs(*whole);
    const size_t sizes[DRIVERS] = {m, m * n, n, n, m, (ORDER + 1) * m, n * n};
    const double *x = random_numbers(f, POINTS * n, -1, 1), *v = random_numbers(f, POINTS * (n + m), -1, 1);
    double *results[2][DRIVERS];
    for (size_t side = 0; side < 2; side++) {
        xg_function *scalar = function_of(f, weighted_sines(f, side == 0 ? tested : plain, v));
        double **out = results[side];
        for (size_t k = 0; k < DRIVERS; k++)
            out[k] = numbers(f, POINTS * sizes[k]);
        assert_true(xg_batch_value(whole[side], POINTS, x, out[0]) &&
                    xg_batch_jacobian(whole[side], POINTS, x, out[1]));
        assert_true(xg_batch_vjp(whole[side], POINTS, x, v, out[2]) && xg_batch_gradient(scalar, POINTS, x, out[3]));
        assert_true(xg_batch_laplacian(whole[side], POINTS, x, out[4]));
        assert_true(xg_batch_taylor(whole[side], ORDER, POINTS, x, v, out[5]) &&
                    xg_batch_hessian(scalar, POINTS, x, out[6]));
        if (side == 0)
            check_sparse_against_dense(f, scalar, true, x);
    }
    for (size_t k = 0; k < DRIVERS; k++)
        assert_all_close(POINTS * sizes[k], results[0][k], results[1][k], 1e-11);
    assert_below(xg_function_check(*whole, x).error, 1e-7);
    check_sparse_against_dense(f, *whole, false, x);
}

#endif
