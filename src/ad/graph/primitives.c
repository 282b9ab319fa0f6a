/* Every primitive's value and first derivative. Derivatives are expressions in the same primitives, so these rules
 * give every order in both modes. The operations that are linear in each operand need no rule beyond that. */
#include "ad/graph/primitives.h"

#include "ad/symbolic.h"

#include <math.h>

enum { LARGEST_EXPANDED_POWER = 16, HIGHEST_TANH_DERIVATIVE = 100 };

#define PARTIAL(name, expression)                                                                                      \
    static xg_expr name##_partial(const xg_expr *a, xg_expr value, size_t i) {                                         \
        (void)a, (void)value, (void)i;                                                                                 \
        return expression;                                                                                             \
    }
#define CALL(op, ...) xgi_entrywise("a derivative", op, (xg_expr[]){__VA_ARGS__})

static xg_expr square(xg_expr a) {
    return xg_mul(a, a);
}

static xg_expr inverse(xg_expr a) {
    return xg_div(xg_const(1), a);
}

static xg_expr plus(double shift, xg_expr a) {
    return xg_add(xg_const(shift), a);
}

/* 1 - a^2, without cancellation near 1. */
static xg_expr one_minus_square(xg_expr a) {
    return xg_mul(xg_sub(xg_const(1), a), plus(1, a));
}

/* The order that a member of a family of primitives holds in a constant argument. */
static double order_in(xg_expr argument) {
    double order = 0;
    xgi_is_constant(xg_entry(argument, 0, 0), &order);
    return order;
}

/* Choices */

static double select_value(double condition, double then, double otherwise) {
    return condition != 0 ? then : otherwise;
}

static double less_value(double a, double b) {
    return a < b;
}

/* The condition on which min chooses a: also at a tie, and if a is NaN. */
static double precedes_value(double a, double b) {
    return a <= b || isnan(a);
}

static double sign_value(double a) {
    return a > 0 ? 1 : a < 0 ? -1 : a;
}

PARTIAL(abs, CALL(XGI_SIGN, a[0]))

/* Arithmetic */

static double add_value(double a, double b) {
    return a + b;
}
PARTIAL(add, xg_const(1))

static double sub_value(double a, double b) {
    return a - b;
}
PARTIAL(sub, xg_const(i == 0 ? 1 : -1))

static double mul_value(double a, double b) {
    return a * b;
}
PARTIAL(mul, a[1 - i])

static double div_value(double a, double b) {
    return a / b;
}
PARTIAL(div, i == 0 ? inverse(a[1]) : xg_neg(xg_mul(value, inverse(a[1]))))

static double square_value(double a) {
    return a * a;
}
PARTIAL(square, xg_scale(2, a[0]))

/* Powers */

PARTIAL(sqrt, xg_div(xg_const(0.5), value))
PARTIAL(cbrt, xg_div(xg_const(1.0 / 3), square(value)))
PARTIAL(hypot, xg_div(a[i], value))

/* The derivatives of x^y in y are x^y log^k x. They are a family of primitives, as the product would be 0 times
 * infinity at x = 0, where for y > 0 the limit is 0. */
static xg_expr pow_log(xg_expr x, xg_expr y, double k) {
    return k == 0 ? xg_pow(x, y) : CALL(XGI_POW_LOG, x, y, xg_const(k));
}

static bool pow_log_expand(const xg_expr *a, xg_expr *expansion) {
    const xg_expr product = xg_mul(xg_pow(a[0], a[1]), xg_pow(xg_log(a[0]), a[2]));
    *expansion = xg_select(a[0], product, xg_select(xg_less(xg_const(0), a[1]), xg_const(0), product));
    return true;
}

static xg_expr pow_log_partial(const xg_expr *a, xg_expr value, size_t i) {
    (void)value;
    const double k = order_in(a[2]);
    if (i == 1)
        return pow_log(a[0], a[1], k + 1);
    const xg_expr lower = plus(-1, a[1]);
    return xg_add(xg_mul(a[1], pow_log(a[0], lower, k)), xg_scale(k, pow_log(a[0], lower, k - 1)));
}

/* y x^(y - 1). At x = y = 0 the exponent stays 0, so that the derivatives of x^2 end in 0, not in 0 times infinity. */
static xg_expr pow_partial(const xg_expr *a, xg_expr value, size_t i) {
    (void)value;
    if (i == 1)
        return pow_log(a[0], a[1], 1);
    const xg_expr lower = plus(-1, a[1]);
    return xg_mul(a[1], xg_pow(a[0], xg_select(a[1], lower, xg_select(a[0], lower, xg_const(0)))));
}

static bool pow_expand(const xg_expr *a, xg_expr *expansion) {
    double exponent = 0;
    if (!xgi_is_constant(a[1], &exponent) || exponent != rint(exponent) || fabs(exponent) > LARGEST_EXPANDED_POWER)
        return false;
    xg_expr product = xg_const(1), factor = exponent < 0 ? inverse(a[0]) : a[0];
    for (unsigned bits = (unsigned)fabs(exponent); bits > 0; bits /= 2, factor = square(factor))
        if (bits % 2)
            product = xg_mul(product, factor);
    *expansion = product;
    return true;
}

/* Exponentials and logarithms */

PARTIAL(exp, value)

/* The two parts of exp(a + i b). As primitives, their derivatives reuse both values. */
static bool exp_cos_expand(const xg_expr *a, xg_expr *expansion) {
    *expansion = xg_mul(xg_exp(a[0]), xg_cos(a[1]));
    return true;
}
PARTIAL(exp_cos, i == 0 ? value : xg_neg(CALL(XGI_EXP_SIN, a[0], a[1])))

static bool exp_sin_expand(const xg_expr *a, xg_expr *expansion) {
    *expansion = xg_mul(xg_exp(a[0]), xg_sin(a[1]));
    return true;
}
PARTIAL(exp_sin, i == 0 ? value : CALL(XGI_EXP_COS, a[0], a[1]))

PARTIAL(expm1, xg_exp(a[0]))
PARTIAL(log, CALL(XGI_LOG_SLOPE, a[0]))
PARTIAL(log1p, CALL(XGI_LOG_SLOPE, plus(1, a[0])))

/* 1/a where the logarithm exists. */
static double log_slope_value(double a) {
    return a < 0 ? NAN : 1 / fabs(a);
}
PARTIAL(log_slope, xg_neg(square(value)))

/* Circular functions */

PARTIAL(sin, xg_cos(a[0]))
PARTIAL(cos, xg_neg(xg_sin(a[0])))
PARTIAL(tan, plus(1, square(value)))
PARTIAL(asin, inverse(xg_sqrt(one_minus_square(a[0]))))
PARTIAL(acos, xg_neg(asin_partial(a, value, i)))
PARTIAL(atan, inverse(plus(1, square(a[0]))))

static xg_expr atan2_partial(const xg_expr *a, xg_expr value, size_t i) {
    (void)value;
    const xg_expr reciprocal = inverse(xg_hypot(a[1], a[0])); /* x^2 + y^2 could overflow or vanish */
    return xg_scale(i == 0 ? 1 : -1, xg_mul(xg_mul(a[1 - i], reciprocal), reciprocal));
}

/* Hyperbolic functions */

PARTIAL(sinh, xg_cosh(a[0]))
PARTIAL(cosh, xg_sinh(a[0]))
PARTIAL(tanh, CALL(XGI_TANH_SLOPE, a[0]))

/* sech^2, which unlike 1 - tanh^2 keeps its digits in the tails. */
static double tanh_slope_value(double a) {
    const double decay = exp(-2 * fabs(a));
    return 4 * decay / ((1 + decay) * (1 + decay));
}
PARTIAL(tanh_slope, CALL(XGI_TANH_DERIVATIVE, a[0], xg_const(2)))

/* Derivative k of t = tanh is P_k(t) sech^2, with P_1 = 1 and P_{k+1} = ((1 - t^2) P_k)'. As one primitive it keeps a
 * derivative of a layer down to one term. */
static bool tanh_derivative_expand(const xg_expr *a, xg_expr *expansion) {
    const size_t order = (size_t)order_in(a[1]);
    double p[HIGHEST_TANH_DERIVATIVE + 2] = {1}; /* P_k has the parity of k - 1, so P_{k+1} fits in its gaps */
    for (size_t k = 1; k < order; k++)
        for (size_t j = k % 2; j <= k; j += 2)
            p[j] = (double)(j + 1) * (p[j + 1] - (j > 0 ? p[j - 1] : 0));
    const xg_expr t = xg_tanh(a[0]), slope = CALL(XGI_TANH_SLOPE, a[0]);
    xg_expr even = xg_const(p[order - 1]);
    for (size_t j = order - 1; j >= 2; j -= 2)
        even = plus(p[j - 2], xg_mul(even, square(t)));
    *expansion = xg_mul(even, order % 2 ? slope : xg_mul(t, slope));
    return true;
}
PARTIAL(tanh_derivative, order_in(a[1]) < HIGHEST_TANH_DERIVATIVE
                             ? CALL(XGI_TANH_DERIVATIVE, a[0], plus(1, a[1]))
                             : xgi_failure(value.tape, "xg_diff: tanh has derivatives up to order 100 only"))

PARTIAL(asinh, inverse(xg_hypot(a[0], xg_const(1))))
PARTIAL(acosh, inverse(xg_mul(xg_sqrt(plus(-1, a[0])), xg_sqrt(plus(1, a[0])))))
PARTIAL(atanh, CALL(XGI_LOG_SLOPE, one_minus_square(a[0])))

/* Special functions */

PARTIAL(erf, xg_scale(M_2_SQRTPI, xg_exp(xg_neg(square(a[0])))))
PARTIAL(erfc, xg_neg(erf_partial(a, value, i)))
PARTIAL(bessel_j, i == 0 ? xgi_failure(value.tape, "xg_bessel_j has no derivative in its order")
                         : xg_scale(0.5, xg_sub(xg_bessel_j(plus(-1, a[0]), a[1]), xg_bessel_j(plus(1, a[0]), a[1]))))

#define UNARY(op, id, function) [op] = {.name = #id, .arity = 1, .unary = (function), .partial = id##_partial}
#define BINARY(op, id, function) [op] = {.name = #id, .arity = 2, .binary = (function), .partial = id##_partial}

const xgi_primitive xgi_primitives[XGI_PRIMITIVE_COUNT] = {
    [XGI_CONSTANT] = {.name = "constant"},
    [XGI_INPUT] = {.name = "input"},
    [XGI_SHIFTED] = {.name = "shifted_input"},
    [XGI_JET] = {.name = "jet"},
    [XGI_SEED] = {.name = "seed"},
    [XGI_MOTION] = {.name = "motion"},
    [XGI_FILL] = {.name = "fill"},
    [XGI_JOIN] = {.name = "join"},
    [XGI_SLICE] = {.name = "slice"},
    [XGI_TRANSPOSE] = {.name = "transpose"},
    [XGI_SUM] = {.name = "sum"},
    [XGI_PRODUCT] = {.name = "product"},
    [XGI_TOTAL] = {.name = "total"},
    [XGI_USER] = {.name = "user"},
    [XGI_LOOKUP] = {.name = "lookup", .flat = 2},
    [XGI_SELECT] = {.name = "select", .arity = 3, .flat = 1, .ternary = select_value},
    [XGI_LESS] = {.name = "less", .arity = 2, .flat = 2, .binary = less_value},
    [XGI_PRECEDES] = {.name = "precedes", .arity = 2, .flat = 2, .binary = precedes_value},
    [XGI_ROUND] = {.name = "round", .arity = 1, .flat = 1, .unary = round},
    [XGI_SIGN] = {.name = "sign", .arity = 1, .flat = 1, .unary = sign_value},
    BINARY(XGI_ADD, add, add_value),
    BINARY(XGI_SUB, sub, sub_value),
    BINARY(XGI_MUL, mul, mul_value),
    BINARY(XGI_DIV, div, div_value),
    UNARY(XGI_SQUARE, square, square_value),
    UNARY(XGI_ABS, abs, fabs),
    UNARY(XGI_SQRT, sqrt, sqrt),
    UNARY(XGI_CBRT, cbrt, cbrt),
    BINARY(XGI_HYPOT, hypot, hypot),
    [XGI_POW] = {.name = "pow", .arity = 2, .binary = pow, .partial = pow_partial, .expand = pow_expand},
    [XGI_POW_LOG] = {.name = "pow_log", .arity = 3, .partial = pow_log_partial, .expand = pow_log_expand},
    UNARY(XGI_EXP, exp, exp),
    [XGI_EXP_COS] = {.name = "exp_cos", .arity = 2, .partial = exp_cos_partial, .expand = exp_cos_expand},
    [XGI_EXP_SIN] = {.name = "exp_sin", .arity = 2, .partial = exp_sin_partial, .expand = exp_sin_expand},
    UNARY(XGI_EXPM1, expm1, expm1),
    UNARY(XGI_LOG, log, log),
    UNARY(XGI_LOG1P, log1p, log1p),
    UNARY(XGI_LOG_SLOPE, log_slope, log_slope_value),
    UNARY(XGI_SIN, sin, sin),
    UNARY(XGI_COS, cos, cos),
    UNARY(XGI_TAN, tan, tan),
    UNARY(XGI_ASIN, asin, asin),
    UNARY(XGI_ACOS, acos, acos),
    UNARY(XGI_ATAN, atan, atan),
    BINARY(XGI_ATAN2, atan2, atan2),
    UNARY(XGI_SINH, sinh, sinh),
    UNARY(XGI_COSH, cosh, cosh),
    UNARY(XGI_TANH, tanh, tanh),
    UNARY(XGI_TANH_SLOPE, tanh_slope, tanh_slope_value),
    [XGI_TANH_DERIVATIVE] = {.name = "tanh_derivative",
                             .arity = 2,
                             .partial = tanh_derivative_partial,
                             .expand = tanh_derivative_expand},
    UNARY(XGI_ASINH, asinh, asinh),
    UNARY(XGI_ACOSH, acosh, acosh),
    UNARY(XGI_ATANH, atanh, atanh),
    UNARY(XGI_ERF, erf, erf),
    UNARY(XGI_ERFC, erfc, erfc),
    BINARY(XGI_BESSEL_J, bessel_j, xgi_bessel_j),
};

double xgi_primitive_value(xgi_op op, const double *a) {
    const xgi_primitive *primitive = &xgi_primitives[op];
    if (primitive->unary)
        return primitive->unary(a[0]);
    if (primitive->binary)
        return primitive->binary(a[0], a[1]);
    if (primitive->ternary)
        return primitive->ternary(a[0], a[1], a[2]);
    xg_expr arguments[3], expansion;
    for (size_t i = 0; i < primitive->arity; i++)
        arguments[i] = xg_const(a[i]);
    double value = NAN;
    if (primitive->expand(arguments, &expansion))
        xgi_is_constant(expansion, &value);
    return value;
}
