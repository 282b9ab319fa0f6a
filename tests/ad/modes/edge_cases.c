/* Points where a careless rule gives NaN for a derivative that exists, or a number for one that does not. */
#include "ad/fixture.h"

/* The derivative in x of some order at (x, y), in which forward mode and, for the last step, reverse mode must agree.
 */
static double derivative(fixture *f, xg_expr u, unsigned order, double x, double y) {
    for (unsigned k = 1; k < order; k++)
        u = xg_diff(u, f->x);
    const double forward = value_at(f, xg_diff(u, f->x), x, y);
    double reverse[2] = {0};
    assert_true(xg_function_gradient(function_of(f, u), (double[]){x, y}, reverse));
    if (isfinite(forward))
        assert_near(reverse[0], forward, 1e-15 * fabs(forward));
    else
        assert_false(isfinite(reverse[0]));
    return forward;
}

static void powers_at_zero_and_below(void **state) {
    fixture *f = *state;
    const xg_expr fractional = xg_pow(f->x, xg_const(1.875)),
                  squares[] = {xg_pow(f->x, xg_const(2)), xg_pow(f->x, f->y)};
    assert_near(derivative(f, fractional, 1, 0, 0), 0, 0);
    assert_true(isinf(derivative(f, fractional, 2, 0, 0)));
    assert_true(isnan(derivative(f, fractional, 1, -1, 0)));
    for (size_t k = 0; k < COUNT(squares); k++) {
        assert_near(value_at(f, squares[k], -3, 2), 9, 0);
        assert_near(derivative(f, squares[k], 1, -3, 2), -6, 0);
        assert_near(derivative(f, squares[k], 1, 0, 2), 0, 0);
        assert_near(derivative(f, squares[k], 2, 0, 2), 2, 0);
        assert_near(derivative(f, squares[k], 3, 0, 2), 0, 0);
        assert_near(derivative(f, squares[k], 4, 0, 2), 0, 0);
    }
}

static void exponents_at_a_base_of_zero(void **state) {
    fixture *f = *state;
    const xg_expr power = xg_pow(f->y, f->x), slope = xg_diff(power, f->y);
    assert_near(derivative(f, power, 1, 2.0 / 3, 0), 0, 0);
    assert_near(derivative(f, power, 2, 2.0 / 3, 0), 0, 0);
    assert_near(derivative(f, slope, 1, 1.5, 0), 0, 0);
    assert_near(derivative(f, slope, 1, 0, 4), 0.25, 1e-16);
    assert_false(isfinite(derivative(f, slope, 1, 1, 0)));
    assert_false(isfinite(derivative(f, power, 1, 0, 0)));
    assert_true(isnan(derivative(f, power, 1, 2, -1)));
}

static void a_branch_not_taken_leaks_nothing(void **state) {
    fixture *f = *state;
    const xg_expr positive = xg_less(xg_const(0), f->x), cubic = xg_pow(xg_add(f->x, xg_const(1)), xg_const(3));
    const xg_expr root = xg_sqrt(f->x), weights = xg_array(f->tape, 12, 12, random_numbers(f, 144, -1, 1));
    const xg_expr spread = xg_mul(xg_log(f->x), xg_array(f->tape, 12, 1, random_numbers(f, 12, -1, 1)));
    const xg_expr branches[] = {root,
                                xg_log(f->x),
                                xg_atan2(f->y, f->x),
                                xg_mul(root, xg_div(f->y, f->x)),
                                xg_select(xg_less(f->y, xg_const(1)), root, f->x),
                                xg_sum(xg_sin(xg_dot(weights, xg_exp(spread))))};
    for (size_t k = 0; k < COUNT(branches); k++) {
        const xg_expr u = xg_select(positive, branches[k], cubic);
        double hessian[4];
        assert_near(value_at(f, u, 0, 0), 1, 0);
        assert_near(derivative(f, u, 1, 0, 0), 3, 0);
        assert_near(derivative(f, u, 2, -2, 0), -6, 0);
        assert_near(value_at(f, xg_laplacian_in(u, 2, (xg_expr[]){f->x, f->y}), 0, 0), 6, 0);
        assert_true(xg_function_hessian(function_of(f, u), (double[]){0, 0}, hessian));
        assert_near(fabs(hessian[0] - 6) + fabs(hessian[1]) + fabs(hessian[2]) + fabs(hessian[3]), 0, 0);
    }
    assert_near(derivative(f, xg_max(root, cubic), 1, 0, 0), 3, 0);
}

static void entries_not_taken_leak_nothing(void **state) {
    fixture *f = *state;
    new_tape(f);
    const xg_expr x = xg_array_input(f->tape, 12, 1), roots = xg_sqrt(x);
    const xg_expr sums[] = {xg_sum(xg_slice(roots, 2, 10)),
                            xg_sum(xg_select(xg_less(xg_const(0), x), roots, xg_const(0)))};
    for (size_t k = 0; k < COUNT(sums); k++) {
        double gradient[12];
        assert_true(
            xg_function_gradient(function_of(f, sums[k]), (double[]){0, -1, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4}, gradient));
        for (size_t i = 0; i < 12; i++)
            assert_near(gradient[i], i < 2 ? 0 : 0.25, 0);
    }
}

static void tanh_keeps_its_digits_in_the_tails(void **state) {
    fixture *f = *state;
    const xg_expr u = xg_tanh(f->x);
    for (int side = -1; side <= 1; side += 2) {
        assert_near(value_at(f, u, side * 800, 0), side, 0);
        for (unsigned order = 1; order <= 6; order++) {
            assert_near(derivative(f, u, order, side * 800, 0), 0, 0);
            const double expected = 4 * exp(-600) * pow(-2 * side, order - 1); /* of tanh = 1 - 2 e^-2x + ... */
            assert_near(derivative(f, u, order, side * 300, 0) / expected, 1, 1e-14);
        }
    }
    assert_near(derivative(f, u, 7, 0, 0), -272, 0);
}

static void the_laplacian_of_a_vector(void **state) {
    fixture *f = *state;
    const xg_expr xx = xg_mul(f->x, f->x), yy = xg_mul(f->y, f->y);
    double laplacian[2];
    xg_function *function = function_of(f, xg_vector(2, (xg_expr[]){xg_add(xx, yy), xg_sub(xx, yy)}));
    assert_true(xg_function_laplacian(function, (double[]){0.3, -2}, laplacian));
    assert_near(laplacian[0], 4, 0);
    assert_near(laplacian[1], 0, 0);
}

static void a_missing_derivative_is_no_number(void **state) {
    fixture *f = *state;
    const xg_expr x = f->x, root = xg_sqrt(x), shifted = xg_add(x, xg_const(1)), below = xg_sub(x, xg_const(2));
    const xg_expr at_zero[] = {root,
                               xg_mul(root, root),
                               xg_sqrt(xg_mul(x, x)),
                               xg_cbrt(x),
                               xg_hypot(x, f->y),
                               xg_atan2(f->y, x),
                               xg_log(x),
                               xg_log(below),
                               xg_log1p(below),
                               xg_atanh(below),
                               xg_acosh(below),
                               xg_asin(below),
                               xg_acos(shifted),
                               xg_acosh(shifted),
                               xg_div(f->y, x),
                               xg_bessel_j(xg_const(2.0 / 3), x)};
    for (size_t k = 0; k < COUNT(at_zero); k++)
        assert_false(isfinite(derivative(f, at_zero[k], 1, 0, 0)));
}

static void kinks_follow_their_conventions(void **state) {
    fixture *f = *state;
    const xg_expr twice = xg_scale(2, f->x);
    assert_near(derivative(f, xg_abs(f->x), 1, 0, 0), 0, 0);
    assert_near(derivative(f, xg_min(twice, f->x), 1, 0, 0), 2, 0);
    assert_near(derivative(f, xg_max(f->x, twice), 1, 0, 0), 1, 0);
    assert_near(derivative(f, xg_round(f->x), 1, 0.5, 0), 0, 0);
}

static void slopes_survive_extreme_scales(void **state) {
    fixture *f = *state;
    assert_near(derivative(f, xg_atan2(f->x, f->y), 1, 0, 1e200) * 1e200, 1, 1e-15);
    assert_near(derivative(f, xg_hypot(f->x, f->y), 1, 3e-200, 4e-200), 0.6, 1e-15);
    assert_near(derivative(f, xg_asinh(f->x), 1, 1e200, 0) * 1e200, 1, 1e-15);
    assert_near(derivative(f, xg_expm1(f->x), 1, -100, 0) / exp(-100), 1, 1e-15);
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(powers_at_zero_and_below),           TEST(exponents_at_a_base_of_zero),
                                       TEST(a_branch_not_taken_leaks_nothing),   TEST(entries_not_taken_leak_nothing),
                                       TEST(tanh_keeps_its_digits_in_the_tails), TEST(the_laplacian_of_a_vector),
                                       TEST(a_missing_derivative_is_no_number),  TEST(kinks_follow_their_conventions),
                                       TEST(slopes_survive_extreme_scales)};
    return run_with_all_kernels(tests, COUNT(tests));
}
