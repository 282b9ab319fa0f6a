/* Values round as they are written, and derivatives keep their digits over the range of doubles and at high orders. */
#include "ad/fixture.h"

#include <float.h>

#define assert_relative(value, expected, tolerance) assert_near(value, expected, (tolerance)*fabs(expected))

enum { ENTRIES = 20, POINTS = 400 };

static double partial_at(fixture *f, xg_expr u, unsigned in_x, unsigned in_y, double x, double y) {
    double partial = NAN;
    assert_true(xg_function_partial(function_of(f, u), (unsigned[]){in_x, in_y}, (double[]){x, y}, &partial));
    return partial;
}

/* Forward mode, forward over reverse, Taylor mode and xg_diff must all give it. */
static void check_second(fixture *f, xg_expr u, double x, double y, double expected, double tolerance) {
    double hessian[4], series[3];
    assert_true(xg_function_hessian(function_of(f, u), (double[]){x, y}, hessian));
    assert_true(xg_function_taylor(function_of(f, u), 2, (double[]){x, y}, (double[]){1, 0}, series));
    assert_relative(partial_at(f, u, 2, 0, x, y), expected, tolerance);
    assert_relative(hessian[0], expected, tolerance);
    assert_relative(2 * series[2], expected, tolerance);
    assert_relative(value_at(f, xg_diff(xg_diff(u, f->x), f->x), x, y), expected, tolerance);
}

/* A random sum of products of arrays, and the same arithmetic in C on each entry. */
static xg_expr random_polynomial(fixture *f, const xg_expr *leaves, const double *at, int depth, double *values) {
    const size_t choice = (size_t)xgi_random_uniform(&f->random, 0, 3);
    if (depth == 0) {
        memcpy(values, at + choice * ENTRIES, ENTRIES * sizeof *values);
        return leaves[choice];
    }
    double right[ENTRIES];
    const xg_expr a = random_polynomial(f, leaves, at, depth - 1, values);
    const xg_expr b = random_polynomial(f, leaves, at, (int)xgi_random_uniform(&f->random, 0, depth), right);
    for (size_t e = 0; e < ENTRIES; e++)
        values[e] = choice == 0 ? values[e] + right[e] : choice == 1 ? values[e] - right[e] : values[e] * right[e];
    return (choice == 0 ? xg_add : choice == 1 ? xg_sub : xg_mul)(a, b);
}

static void arrays_round_in_the_order_written(void **state) {
    fixture *f = *state;
    for (int trial = 0; trial < 200; trial++) {
        new_tape(f);
        xg_expr leaves[3];
        for (size_t k = 0; k < 3; k++)
            leaves[k] = xg_array_input(f->tape, ENTRIES, 1);
        const double *at = random_numbers(f, (size_t)3 * ENTRIES, -2, 2);
        double expected[ENTRIES], values[ENTRIES];
        assert_true(xg_function_value(function_of(f, random_polynomial(f, leaves, at, 5, expected)), at, values));
        for (size_t e = 0; e < ENTRIES; e++)
            assert_near(values[e], expected[e], 0);
    }
}

static void small_terms_and_extreme_factors_survive(void **state) {
    fixture *f = *state;
    const xg_expr ones = xg_array(f->tape, ENTRIES, 1, (double[ENTRIES]){1, 2});
    const xg_expr x = xg_mul(f->x, ones), y = xg_mul(f->y, ones);
    assert_near(value_at(f, xg_component(xg_add(xg_sub(x, ones), xg_mul(x, y)), 0), 1, 1e-20), 1e-20, 0);
    assert_near(value_at(f, xg_component(xg_mul(xg_scale(1e200, x), xg_scale(1e200, y)), 0), 1e-200, 1e-200), 1, 1e-15);
    const xg_expr root = xg_sqrt(xg_sub(xg_mul(f->x, f->x), xg_mul(f->y, f->y)));
    for (int k = 1; k < 20; k++)
        assert_near(value_at(f, root, 0.1 * k, 0.1 * k), 0, 0);
}

static void compositions_stay_in_range(void **state) {
    fixture *f = *state;
    const xg_expr x = f->x, y = f->y, one = xg_const(1), both = xg_log(xg_add(xg_exp(x), xg_exp(y)));
    check_second(f, xg_log1p(xg_exp(x)), 400, 0, exp(-400), 1e-14);
    check_second(f, both, 400, 400, 0.25, 1e-15);
    check_second(f, both, 800, 800, 0.25, 1e-15);
    check_second(f, xg_log(xg_erfc(x)), 20, 0, -1.9975185571786867, 1e-11);
    check_second(f, xg_hypot(x, y), 1, 1e-9, 1e-18, 1e-15);
    check_second(f, xg_div(y, x), 1e-160, 1e-250, 2e230, 1e-15);
    check_second(f, xg_exp(xg_neg(xg_exp(x))), 800, 0, 0, 0);
    const xg_expr flat[] = {xg_div(one, xg_add(one, xg_exp(xg_neg(x)))), xg_div(one, xg_cosh(x)),
                            xg_log(xg_div(one, xg_max(xg_const(1e-200), x)))};
    for (size_t k = 0; k < COUNT(flat); k++) {
        double gradient[2];
        assert_true(xg_function_gradient(function_of(f, flat[k]), (double[]){-800, 0}, gradient));
        assert_near(gradient[0], 0, 0);
        assert_near(partial_at(f, flat[k], 1, 0, -800, 0), 0, 0);
    }
}

/* With d = e^-|w|, the derivatives of the sigmoid are d / (1 + d)^2 and -tanh(w / 2) times that. */
static void a_steep_logistic_has_derivatives_everywhere(void **state) {
    fixture *f = *state;
    const double width = 5e-4, *at = random_numbers(f, (size_t)2 * POINTS, 0, 1);
    const xg_expr decay = xg_exp(xg_div(xg_sub(xg_const(0.6), f->x), xg_const(width)));
    const xg_expr slope = xg_diff(xg_div(xg_const(1), xg_add(xg_const(1), decay)), f->x);
    double found[POINTS][2];
    assert_true(
        xg_batch_value(function_of(f, xg_vector(2, (xg_expr[]){slope, xg_diff(slope, f->x)})), POINTS, at, found[0]));
    for (size_t p = 0; p < POINTS; p++) {
        const double w = (at[2 * p] - 0.6) / width, d = exp(-fabs(w)), first = d / ((1 + d) * (1 + d) * width);
        assert_near(found[p][0], first, 1e-14 * first + 1e-295);
        assert_near(found[p][1], -tanh(w / 2) * first / width, 1e-14 * first / width + 1e-295);
    }
}

/* X(function, value, slope, second derivative, least x, greatest x), in long double. */
#define CLOSED_FORMS(X)                                                                                                \
    X(sqrt, sqrtl(x), 0.5L / sqrtl(x), -0.25L / (x * sqrtl(x)), 0, DBL_MAX)                                            \
    X(cbrt, cbrtl(x), cbrtl(x) / (3 * x), -2 * cbrtl(x) / (9 * x * x), -DBL_MAX, DBL_MAX)                              \
    X(exp, expl(x), expl(x), expl(x), -710, 710)                                                                       \
    X(expm1, expm1l(x), expl(x), expl(x), -710, 710)                                                                   \
    X(log, logl(x), 1 / x, -1 / (x * x), 0, DBL_MAX)                                                                   \
    X(log1p, log1pl(x), 1 / (1 + x), -1 / ((1 + x) * (1 + x)), -1, DBL_MAX)                                            \
    X(sin, sinl(x), cosl(x), -sinl(x), -DBL_MAX, DBL_MAX)                                                              \
    X(cos, cosl(x), -sinl(x), -cosl(x), -DBL_MAX, DBL_MAX)                                                             \
    X(tan, tanl(x), powl(cosl(x), -2), 2 * tanl(x) * powl(cosl(x), -2), -DBL_MAX, DBL_MAX)                             \
    X(asin, asinl(x), powl((1 - x) * (1 + x), -0.5L), (x * powl((1 - x) * (1 + x), -1.5L)), -1, 1)                     \
    X(acos, acosl(x), -powl((1 - x) * (1 + x), -0.5L), (-x * powl((1 - x) * (1 + x), -1.5L)), -1, 1)                   \
    X(atan, atanl(x), 1 / (1 + x * x), -2 * x * powl(1 + x * x, -2), -DBL_MAX, DBL_MAX)                                \
    X(sinh, sinhl(x), coshl(x), sinhl(x), -710.4, 710.4)                                                               \
    X(cosh, coshl(x), sinhl(x), coshl(x), -710.4, 710.4)                                                               \
    X(tanh, tanhl(x), powl(coshl(x), -2), -2 * tanhl(x) * powl(coshl(x), -2), -DBL_MAX, DBL_MAX)                       \
    X(asinh, asinhl(x), powl(1 + x * x, -0.5L), (-x * powl(1 + x * x, -1.5L)), -DBL_MAX, DBL_MAX)                      \
    X(acosh, acoshl(x), powl((x - 1) * (x + 1), -0.5L), (-x * powl((x - 1) * (x + 1), -1.5L)), 1, DBL_MAX)             \
    X(atanh, atanhl(x), 1 / ((1 - x) * (1 + x)), 2 * x * powl((1 - x) * (1 + x), -2), -1, 1)                           \
    X(erf, erfl(x), M_2_SQRTPI *expl(-x *x), -2 * x * M_2_SQRTPI * expl(-x * x), -4, 4)                                \
    X(sigmoid, 1 / (1 + expl(-x)), powl(2 * coshl(x / 2), -2), -tanhl(x / 2) * powl(2 * coshl(x / 2), -2), -DBL_MAX,   \
      DBL_MAX)                                                                                                         \
    X(softplus, fmaxl(x, 0) + log1pl(expl(-fabsl(x))), 1 / (1 + expl(-x)), powl(2 * coshl(x / 2), -2), -DBL_MAX,       \
      DBL_MAX)

#define DEFINE_FORM(name, value, slope, second, low, high)                                                             \
    static long double name##_form(long double x, size_t order) {                                                      \
        const long double derivatives[] = {value, slope, second};                                                      \
        return derivatives[order];                                                                                     \
    }
#define LIST_FORM(name, value, slope, second, low, high) {#name, xg_##name, name##_form, low, high},
CLOSED_FORMS(DEFINE_FORM)

static const struct {
    const char *name;
    xg_expr (*function)(xg_expr);
    long double (*form)(long double, size_t);
    double low, high;
} forms[] = {CLOSED_FORMS(LIST_FORM)};

/* In turn of any size, of a moderate one, and close to an end of the interval. */
static double spread_point(fixture *f, size_t turn, double low, double high) {
    for (;;) {
        const double side = xgi_random_uniform(&f->random, -1, 1), reach = turn % 3 == 0 ? 308 : 3;
        const double x = turn % 3 < 2 ? copysign(pow(10, xgi_random_uniform(&f->random, -reach, reach)), side)
                                      : (side < 0 ? low : high) * (1 + side * pow(10, -15 * fabs(side)));
        const double nudged = turn % 3 == 2 && !(x > low && x < high) ? (side < 0 ? low : high) * (1 - fabs(side)) : x;
        if (nudged > low && nudged < high)
            return nudged;
    }
}

static void primitives_hold_over_the_range_of_doubles(void **state) {
    fixture *f = *state;
    if (LDBL_MAX_EXP == DBL_MAX_EXP)
        skip();
    for (size_t k = 0; k < COUNT(forms); k++) {
        double at[POINTS][2] = {{0}}, found[POINTS][3];
        for (size_t p = 0; p < POINTS; p++)
            at[p][0] = spread_point(f, p, forms[k].low, forms[k].high);
        const xg_expr u = forms[k].function(f->x), slope = xg_diff(u, f->x);
        xg_function *all = function_of(f, xg_vector(3, (xg_expr[]){u, slope, xg_diff(slope, f->x)}));
        assert_true(xg_batch_value(all, POINTS, at[0], found[0]));
        for (size_t i = 0; i < (size_t)3 * POINTS; i++) {
            const double expected = (double)forms[k].form(at[i / 3][0], i % 3), value = found[i / 3][i % 3];
            const double bound = isfinite(expected) ? 16 * DBL_EPSILON * fabs(expected) + 1e-300 : 0;
            if (value != expected && !(fabs(value - expected) <= bound))
                fail_msg("derivative %zu of %s at %.17g is %.17g, not %.17g", i % 3, forms[k].name, at[i / 3][0], value,
                         expected);
        }
    }
}

static xg_expr self_power(xg_expr x) {
    return xg_pow(x, x);
}

/* The values are from mpmath, at 120 digits. */
static void high_orders_keep_their_digits(void **state) {
    static const struct {
        xg_expr (*function)(xg_expr);
        double x;
        unsigned order;
        double derivative;
    } cases[] = {
        {xg_tanh, 5, 24, 311743.45715066898},          {xg_tanh, 0.3, 31, -4.7662084548718459e+27},
        {self_power, 1.5, 32, 1.1057378900964387e+27}, {xg_tan, 1, 25, 3.3276318120755463e+31},
        {xg_asin, 0.5, 20, 8.1735210015549935e+21},    {xg_atan, 2, 21, -34181033017.508458},
        {xg_erf, 1.5, 22, 511038174110.74912},         {xg_sigmoid, -3, 18, 9138.3374425754524},
        {xg_softplus, 30, 12, 9.3576229670468412e-14}, {xg_lgamma, 2.5, 15, -94223.310083600872},
        {xg_lgamma, -2.3, 9, 2047472533.0226317},      {xg_lgamma, 0.25, 1, -4.2274535333762654},
        {xg_lgamma, -7.6, 1, 1.071732116277544},       {xg_lgamma, 1000000.0, 2, 1.0000005000001667e-6},
        {xg_cbrt, 3, 30, -4943529702686270.6},         {xg_acosh, 1.5, 16, -6217546366685407.4},
        {xg_asinh, 0.7, 16, -567256940.39315611},
    };
    fixture *f = *state;
    for (size_t k = 0; k < COUNT(cases); k++)
        assert_relative(partial_at(f, cases[k].function(f->x), cases[k].order, 0, cases[k].x, 0), cases[k].derivative,
                        1e-12);
    xg_expr repeated = xg_tanh(f->x);
    for (int k = 0; k < 24; k++)
        repeated = xg_diff(repeated, f->x);
    assert_relative(value_at(f, repeated, 5, 0), cases[0].derivative, 1e-12);
}

static void a_stopped_gradient_is_a_constant(void **state) {
    fixture *f = *state;
    const xg_expr u = xg_mul(xg_stop_gradient(xg_exp(f->x)), xg_mul(f->x, f->x));
    assert_relative(value_at(f, u, 3, 0), 9 * exp(3), 1e-15);
    check_second(f, u, 3, 0, 2 * exp(3), 1e-15);
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(arrays_round_in_the_order_written),
                                       TEST(small_terms_and_extreme_factors_survive),
                                       TEST(compositions_stay_in_range),
                                       TEST(a_steep_logistic_has_derivatives_everywhere),
                                       TEST(primitives_hold_over_the_range_of_doubles),
                                       TEST(high_orders_keep_their_digits),
                                       TEST(a_stopped_gradient_is_a_constant)};
    return run_with_all_kernels(tests, COUNT(tests));
}
