/* The chain u <- sin u + y, from u = x, against a plain loop that carries its derivatives. */
#ifndef XGNN_TESTS_AD_DRIVERS_CHAIN_H
#define XGNN_TESTS_AD_DRIVERS_CHAIN_H

#include "ad/fixture.h"

static inline void check_chain(fixture *f, size_t operations) {
    const double at[] = {0.5, 1e-12};
    double u = at[0], slopes[] = {1, 0}, value = 0, gradient[2] = {0}, product = 0;
    xg_expr chain = f->x;
    for (size_t k = 0; k < operations / 2; k++) {
        chain = xg_add(xg_sin(chain), f->y);
        slopes[0] *= cos(u);
        slopes[1] = slopes[1] * cos(u) + 1;
        u = sin(u) + at[1];
    }
    xg_function *function = function_of(f, chain);
    assert_true(xg_function_value(function, at, &value) && xg_function_gradient(function, at, gradient));
    assert_true(xg_function_jvp(function, at, (double[]){0, 1}, &product));
    double compiled[4] = {0}; /* a batch does not sweep the tape */
    assert_true(xg_batch_gradient(function, 2, (double[]){at[0], at[1], at[0], at[1]}, compiled));
    assert_near(compiled[3] / slopes[1], 1, 1e-8);
    assert_near(value / u, 1, 1e-9);
    assert_near(gradient[0] / slopes[0], 1, 1e-8);
    assert_near(gradient[1] / slopes[1], 1, 1e-8);
    assert_near(product / slopes[1], 1, 1e-8);
}

#endif
