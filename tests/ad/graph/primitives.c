/* One harness for every primitive, with every set of kernels: values against libm, forward against reverse mode, and
 * both against differences, on seeded random input. */
#include "ad/fixture.h"
#include "ad/graph/tape.h"

#include <float.h>

enum { POINTS = 203 };

typedef struct {
    const char *name;
    xg_expr (*unary)(xg_expr);
    double (*unary_reference)(double);
    xg_expr (*binary)(xg_expr, xg_expr);
    double (*binary_reference)(double, double);
    double low, high;
} sample;

#define PAIR(name, expression, number)                                                                                 \
    static xg_expr name##_expr(xg_expr a, xg_expr b) {                                                                 \
        (void)b;                                                                                                       \
        return expression;                                                                                             \
    }                                                                                                                  \
    static double name##_number(double a, double b) {                                                                  \
        (void)b;                                                                                                       \
        return number;                                                                                                 \
    }
PAIR(add, xg_add(a, b), a + b)
PAIR(sub, xg_sub(a, b), a - b)
PAIR(mul, xg_mul(a, b), (a * b))
PAIR(div, xg_div(a, b), a / b)
PAIR(neg, xg_neg(a), -a)
PAIR(square, xg_mul(a, a), (a * a))
PAIR(fifth, xg_pow(a, xg_const(5)), pow(a, 5))
PAIR(inverse_cube, xg_pow(a, xg_const(-3)), pow(a, -3))
PAIR(less, xg_less(a, b), a < b)
PAIR(min, xg_min(a, b), isnan(a) || isnan(b) ? NAN : fmin(a, b))
PAIR(max, xg_max(a, b), isnan(a) || isnan(b) ? NAN : fmax(a, b))
PAIR(select, xg_select(xg_less(a, b), xg_exp(a), b), a < b ? exp(a) : b)
PAIR(bessel, xg_bessel_j(xg_const(3), a), jn(3, a))
PAIR(exp_cos, xg_cexp((xg_complex){a, b}).re, exp(a) * cos(b))
PAIR(exp_sin, xg_cexp((xg_complex){a, b}).im, exp(a) * sin(b))
PAIR(sigmoid, xg_sigmoid(a), 1 / (1 + exp(-a)))
PAIR(softplus, xg_softplus(a), a > 40 ? a : log1p(exp(a)))
PAIR(stopped, xg_add(xg_stop_gradient(xg_round(a)), b), round(a) + b)
PAIR(slope, xg_diff(xg_tanh(a), a), 1 / (cosh(a) * cosh(a)))

#define UNARY(name, reference, low, high)                                                                              \
    { #name, xg_##name, reference, NULL, NULL, low, high }
#define BINARY(name, low, high)                                                                                        \
    { #name, NULL, NULL, xg_##name, name, low, high }
#define OWN(name, low, high)                                                                                           \
    { #name, NULL, NULL, name##_expr, name##_number, low, high }

static const sample samples[] = {OWN(add, -3, 3),
                                 OWN(sub, -3, 3),
                                 OWN(mul, -3, 3),
                                 OWN(div, 0.2, 3),
                                 OWN(neg, -3, 3),
                                 OWN(square, -3, 3),
                                 OWN(fifth, -2, 2),
                                 OWN(inverse_cube, -3, -0.5),
                                 OWN(less, -3, 3),
                                 OWN(min, -3, 3),
                                 OWN(max, -3, 3),
                                 OWN(select, -3, 3),
                                 OWN(bessel, -4, 4),
                                 OWN(slope, -30, 30),
                                 OWN(sigmoid, -9, 9),
                                 OWN(softplus, -9, 9),
                                 OWN(stopped, -3, 3),
                                 UNARY(lgamma, lgamma, 0.2, 9),
                                 UNARY(lgamma, lgamma, -3.8, -3.2),
                                 OWN(exp_cos, -3, 3),
                                 OWN(exp_sin, -3, 3),
                                 BINARY(pow, 0.2, 3),
                                 BINARY(atan2, -3, 3),
                                 BINARY(hypot, -3, 3),
                                 UNARY(abs, fabs, -3, 3),
                                 UNARY(round, round, -9, 9),
                                 UNARY(sqrt, sqrt, 0.1, 9),
                                 UNARY(cbrt, cbrt, -9, -0.1),
                                 UNARY(exp, exp, -9, 9),
                                 UNARY(expm1, expm1, -1, 1),
                                 UNARY(log, log, 0.1, 9),
                                 UNARY(log1p, log1p, -0.9, 3),
                                 UNARY(log2, log2, 0.1, 9),
                                 UNARY(log10, log10, 0.1, 9),
                                 UNARY(sin, sin, -30, 30),
                                 UNARY(cos, cos, -30, 30),
                                 UNARY(tan, tan, -1.4, 1.4),
                                 UNARY(asin, asin, -0.9, 0.9),
                                 UNARY(acos, acos, -0.9, 0.9),
                                 UNARY(atan, atan, -9, 9),
                                 UNARY(sinh, sinh, -9, 9),
                                 UNARY(cosh, cosh, -9, 9),
                                 UNARY(tanh, tanh, -4, 4),
                                 UNARY(tanh, tanh, -1e-3, 1e-3),
                                 UNARY(asinh, asinh, -9, 9),
                                 UNARY(acosh, acosh, 1.1, 9),
                                 UNARY(atanh, atanh, -0.9, 0.9),
                                 UNARY(erf, erf, -3, 3),
                                 UNARY(erfc, erfc, -3, 9)};

static xg_expr expression_of(const sample *s, xg_expr a, xg_expr b) {
    return s->unary ? s->unary(a) : s->binary(a, b);
}

static double reference_of(const sample *s, double a, double b) {
    return s->unary ? s->unary_reference(a) : s->binary_reference(a, b);
}

static void check_value(const sample *s, const double *at, double value) {
    const double expected = reference_of(s, at[0], at[1]);
    if (value != expected && !(isnan(value) && isnan(expected)) &&
        !(fabs(value - expected) <= 4 * DBL_EPSILON * fabs(expected) + 1e-300 && isfinite(expected)))
        fail_msg("%s(%.17g, %.17g) = %.17g, not %.17g", s->name, at[0], at[1], value, expected);
}

/* In a batch, at a single point to the same bits, and folded from constants. */
static void check_values(fixture *f, const sample *s, size_t count, const double *points) {
    xg_function *function = function_of(f, expression_of(s, f->x, f->y));
    double *values = numbers(f, count);
    assert_true(xg_batch_value(function, count, points, values));
    for (size_t p = 0; p < count; p++) {
        double single = 0;
        check_value(s, points + 2 * p, values[p]);
        assert_true(xg_function_value(function, points + 2 * p, &single));
        assert_true(single == values[p] || (isnan(single) && isnan(values[p])));
    }
}

static void values_match_libm(void **state) {
    fixture *f = *state;
    for (const sample *s = samples; s < samples + COUNT(samples); s++) {
        const double *points = random_numbers(f, (size_t)2 * POINTS, s->low, s->high);
        check_values(f, s, POINTS, points);
        const xg_expr constants[] = {xg_const(points[0]), xg_const(points[1])};
        double folded = NAN;
        assert_true(xgi_is_constant(xgi_substitute(expression_of(s, f->x, f->y), 2, (xg_expr[]){f->x, f->y}, constants),
                                    &folded));
        check_value(s, points, folded);
    }
}

static void special_values_match_libm(void **state) {
    static const double special[] = {0, 1, -1, 2, -0.5, 1e-200, -1e200, 800, -800, INFINITY, -INFINITY, NAN};
    double points[COUNT(special) * COUNT(special)][2];
    for (size_t p = 0; p < COUNT(points); p++) {
        points[p][0] = special[p % COUNT(special)];
        points[p][1] = special[p / COUNT(special)];
    }
    for (const sample *s = samples; s < samples + COUNT(samples); s++)
        if (s->binary != bessel_expr) /* near its zeros no relative bound holds */
            check_values(*state, s, COUNT(points), points[0]);
}

static void check_derivatives(fixture *f, const sample *s) {
    const double *points = random_numbers(f, (size_t)2 * POINTS, s->low, s->high), step = 1e-6;
    const xg_expr value = expression_of(s, f->x, f->y), slopes[] = {xg_diff(value, f->x), xg_diff(value, f->y)};
    xg_function *forward = function_of(f, xg_vector(2, slopes)), *function = function_of(f, value);
    double by_forward[POINTS][2], by_reverse[POINTS][2];
    assert_true(xg_batch_value(forward, POINTS, points, by_forward[0]));
    assert_true(xg_batch_gradient(function, POINTS, points, by_reverse[0]));
    for (size_t i = 0; i < (size_t)2 * POINTS; i++) {
        const double *at = points + i / 2 * 2, dx = i % 2 ? 0 : step, dy = step - dx;
        const double difference =
            (reference_of(s, at[0] + dx, at[1] + dy) - reference_of(s, at[0] - dx, at[1] - dy)) / (2 * step);
        assert_close(by_forward[i / 2][i % 2], by_reverse[i / 2][i % 2], 1e-15);
        assert_close(by_forward[i / 2][i % 2], difference, 1e-7);
    }
    xg_function *third = function_of(f, xg_vector(2, (xg_expr[]){xg_diff(slopes[0], f->x), xg_diff(slopes[1], f->y)}));
    for (size_t p = 0; p < 10; p++) {
        assert_below(xg_function_check(forward, points + 2 * p).error, 1e-7);
        assert_below(xg_function_check(third, points + 2 * p).error, 1e-7);
    }
}

static void derivatives_agree_and_no_primitive_is_left_out(void **state) {
    fixture *f = *state;
    for (const sample *s = samples; s < samples + COUNT(samples); s++)
        check_derivatives(f, s);
    bool seen[XGI_PRIMITIVE_COUNT] = {[XGI_LOG_SLOPE] = true}; /* which only saved solutions bring */
    for (xgi_id id = 0; id < f->tape->nodes.count; id++)
        seen[xgi_at(f->tape, id)->op] = true;
    for (size_t op = 0; op < XGI_PRIMITIVE_COUNT; op++) {
        if (xgi_primitives[op].arity > 0 && !seen[op])
            fail_msg("no sample covers %s", xgi_primitives[op].name);
        for (size_t other = 0; other < op; other++)
            assert_string_not_equal(xgi_primitives[op].name, xgi_primitives[other].name);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(values_match_libm), TEST(special_values_match_libm),
                                       TEST(derivatives_agree_and_no_primitive_is_left_out)};
    return run_with_all_kernels(tests, COUNT(tests));
}
