/* Every primitive's value and first derivative. Derivatives are expressions in the same primitives, so these rules
 * give every order in both modes. The operations that are linear in each operand need no rule beyond that. */
#include "ad/graph/primitives.h"

#include "ad/graph/array_nodes.h"
#include "ad/graph/array_values.h"

#include <math.h>

enum { LARGEST_EXPANDED_POWER = 16 };

#define PARTIAL(name, expression)                                                                                      \
    static xg_expr name##_partial(const xg_expr *a, xg_expr value, size_t i) {                                         \
        (void)a, (void)value, (void)i;                                                                                 \
        return expression;                                                                                             \
    }
#define DIVISOR(name, expression)                                                                                      \
    static xg_expr name##_divisor(const xg_expr *a, xg_expr value) {                                                   \
        (void)a, (void)value;                                                                                          \
        return expression;                                                                                             \
    }
#define QUOTIENT(name, numerator, denominator) PARTIAL(name, numerator) DIVISOR(name, denominator)
#define EXPAND(name, expression)                                                                                       \
    static bool name##_expand(const xg_expr *a, xg_expr *expansion) {                                                  \
        *expansion = expression;                                                                                       \
        return true;                                                                                                   \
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

/* The order that a member of a family of primitives holds in a constant argument. */
static double order_in(xg_expr argument) {
    double order = 0;
    xgi_is_constant(xg_entry(argument, 0, 0), &order);
    return order;
}

static xg_expr next_derivative(xgi_op family, const xg_expr *a, xg_expr value) {
    if (order_in(a[1]) >= XGI_HIGHEST_FAMILY_ORDER)
        return xgi_failure(value.tape, "xg_diff: tanh, sigmoid and lgamma have derivatives up to order 100 only");
    return CALL(family, a[0], plus(1, a[1]));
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
EXPAND(stop_gradient, a[0])

/* a where its logarithm exists, and else NaN. */
EXPAND(nonnegative, xg_select(xg_less(a[0], xg_const(0)), xg_const(NAN), a[0]))
PARTIAL(nonnegative, xg_const(1))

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
QUOTIENT(div, i == 0 ? xg_const(1) : xg_neg(value), a[1])

static double square_value(double a) {
    return a * a;
}
PARTIAL(square, xg_scale(2, a[0]))

/* The product does not cancel near 1, but its derivative would near 0. */
EXPAND(one_minus_square, xg_mul(xg_sub(xg_const(1), a[0]), plus(1, a[0])))
PARTIAL(one_minus_square, xg_scale(-2, a[0]))

/* Powers */

QUOTIENT(sqrt, xg_const(0.5), value)
QUOTIENT(cbrt, xg_const(1.0 / 3), square(value))

/* c = a / hypot(a, b) has the derivative s^2 / hypot(a, b) in a, with s = b / hypot(a, b): 1 - c^2 would cancel. */
static xg_expr cosine_of(const xg_expr *a, size_t i) {
    return CALL(XGI_DIRECTION_COSINE, a[i], a[1 - i]);
}
PARTIAL(hypot, cosine_of(a, i))
EXPAND(direction_cosine, xg_div(a[0], xg_hypot(a[0], a[1])))
QUOTIENT(direction_cosine, i == 0 ? square(cosine_of(a, 1)) : xg_neg(xg_mul(value, cosine_of(a, 1))),
         xg_hypot(a[0], a[1]))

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

/* x dv = v (y dx + x log x dy). An exponent that is not known to be below 1 is lowered by the plain rule instead, as
 * long as it is fixed: x^y may underflow, or be smooth at x = 0. */
QUOTIENT(pow_by_value, xg_mul(value, i == 0 ? a[1] : xg_mul(a[0], xg_log(a[0]))), a[0])

static const xgi_derivative_rule *pow_recurrence(const xg_expr *a) {
    static const xgi_derivative_rule rule = {pow_by_value_partial, pow_by_value_divisor};
    double exponent = 0;
    return xgi_is_constant(a[1], &exponent) && exponent >= 1 ? NULL : &rule;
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
EXPAND(exp_cos, xg_mul(xg_exp(a[0]), xg_cos(a[1])))
PARTIAL(exp_cos, i == 0 ? value : xg_neg(CALL(XGI_EXP_SIN, a[0], a[1])))

EXPAND(exp_sin, xg_mul(xg_exp(a[0]), xg_sin(a[1])))
PARTIAL(exp_sin, i == 0 ? value : CALL(XGI_EXP_COS, a[0], a[1]))

PARTIAL(expm1, xg_exp(a[0]))
QUOTIENT(log, xg_const(1), CALL(XGI_NONNEGATIVE, a[0]))
QUOTIENT(log1p, xg_const(1), CALL(XGI_NONNEGATIVE, plus(1, a[0])))

/* Only saved solutions bring this one. */
EXPAND(log_slope, inverse(CALL(XGI_NONNEGATIVE, a[0])))
QUOTIENT(log_slope, xg_neg(value), a[0])

/* Circular functions */

PARTIAL(sin, xg_cos(a[0]))
PARTIAL(cos, xg_neg(xg_sin(a[0])))
PARTIAL(tan, plus(1, square(value)))
QUOTIENT(asin, xg_const(1), xg_sqrt(CALL(XGI_ONE_MINUS_SQUARE, a[0])))
QUOTIENT(acos, xg_const(-1), asin_divisor(a, value))
QUOTIENT(atan, xg_const(1), plus(1, square(a[0])))
QUOTIENT(atan2, xg_scale(i == 0 ? 1 : -1, cosine_of(a, 1 - i)), xg_hypot(a[0], a[1]))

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
PARTIAL(tanh_slope_by_value, xg_scale(-2, xg_mul(xg_tanh(a[0]), value)))

static const xgi_derivative_rule *tanh_slope_recurrence(const xg_expr *a) {
    static const xgi_derivative_rule rule = {tanh_slope_by_value_partial, NULL};
    (void)a;
    return &rule;
}

/* With t = tanh and s = sech^2, derivative k is the sum of c_j s^j t^(k + 1 - 2 j) over j >= 1, by t' = s and
 * s' = -2 t s. It cancels little anywhere, whereas a polynomial in t alone loses all its digits in the tails. As one
 * primitive it keeps a derivative of a layer down to one term. */
static bool tanh_derivative_expand(const xg_expr *a, xg_expr *expansion) {
    const size_t order = (size_t)order_in(a[1]), terms = (order + 1) / 2;
    double c[XGI_HIGHEST_FAMILY_ORDER / 2 + 2] = {0, 1};
    for (size_t k = 1; k < order; k++)
        for (size_t j = k / 2 + 1; j >= 1; j--)
            c[j] = (double)(k + 3 - 2 * j) * c[j - 1] - 2 * (double)j * c[j];
    const xg_expr t = xg_tanh(a[0]), s = CALL(XGI_TANH_SLOPE, a[0]);
    xg_expr sum = xg_const(c[1]), power = xg_const(1);
    for (size_t j = 2; j <= terms; j++)
        sum = xg_add(xg_mul(sum, square(t)), xg_scale(c[j], power = xg_mul(power, s)));
    if (terms == 2) /* s = 1 - t^2 saves a step, and two terms cancel no more for it */
        sum = plus(c[2], xg_scale(c[1] - c[2], square(t)));
    *expansion = xg_mul(sum, order % 2 ? s : xg_mul(t, s));
    return true;
}
PARTIAL(tanh_derivative, next_derivative(XGI_TANH_DERIVATIVE, a, value))

/* The sigmoid is (1 + tanh(a / 2)) / 2. */
EXPAND(sigmoid, inverse(plus(1, xg_exp(xg_neg(a[0])))))
PARTIAL(sigmoid, xg_scale(0.25, CALL(XGI_TANH_SLOPE, xg_scale(0.5, a[0]))))

/* max(a, 0) + log1p(e^-|a|), with both kinks on one condition, so that they cancel in the derivatives at 0. */
static bool softplus_expand(const xg_expr *a, xg_expr *expansion) {
    const xg_expr negative = xg_less(a[0], xg_const(0));
    *expansion =
        xg_add(xg_select(negative, xg_const(0), a[0]), xg_log1p(xg_exp(xg_select(negative, a[0], xg_neg(a[0])))));
    return true;
}
PARTIAL(softplus, xg_sigmoid(a[0]))

QUOTIENT(asinh, xg_const(1), xg_hypot(a[0], xg_const(1)))
QUOTIENT(acosh, xg_const(1), xg_mul(xg_sqrt(plus(-1, a[0])), xg_sqrt(plus(1, a[0]))))
QUOTIENT(atanh, xg_const(1), CALL(XGI_NONNEGATIVE, CALL(XGI_ONE_MINUS_SQUARE, a[0])))

/* Special functions */

PARTIAL(erf, xg_scale(M_2_SQRTPI, xg_exp(xg_neg(square(a[0])))))
PARTIAL(erfc, xg_neg(erf_partial(a, value, i)))
PARTIAL(lgamma, CALL(XGI_LGAMMA_DERIVATIVE, a[0], xg_const(1)))
PARTIAL(lgamma_derivative, next_derivative(XGI_LGAMMA_DERIVATIVE, a, value))
PARTIAL(bessel_j, i == 0 ? xgi_failure(value.tape, "xg_bessel_j has no derivative in its order")
                         : xg_scale(0.5, xg_sub(xg_bessel_j(plus(-1, a[0]), a[1]), xg_bessel_j(plus(1, a[0]), a[1]))))

/* Linear algebra, whose rules are in modes/matrix_rules.c */

static xgi_id lu_of(xg_tape *tape, xgi_id a) {
    const xgi_shape shape = xgi_shape_of(tape, a);
    return xgi_array_node(tape, XGI_LU, (xgi_shape){shape.rows + 1, shape.columns}, &a);
}

static bool solve_expand(const xg_expr *a, xg_expr *expansion) {
    xg_tape *tape = a[0].tape;
    const bool turned = xgi_at(tape, a[0].node)->op == XGI_TRANSPOSE;
    const xgi_id operands[] = {lu_of(tape, turned ? xgi_operand(tape, a[0].node, 0) : a[0].node), a[1].node};
    const xgi_op op = turned ? XGI_LU_SOLVE_TRANSPOSED : XGI_LU_SOLVE;
    *expansion = xgi_handle(tape, xgi_array_node(tape, op, xgi_shape_of(tape, a[1].node), operands));
    return true;
}

EXPAND(log_det, xg_sum(xg_log(xg_abs(xgi_handle(a->tape, xgi_diagonal_of(a->tape, lu_of(a->tape, a->node)))))))

#define OF_ARRAYS(id) .name = #id, .of_arrays = xgi_##id##_value, .saving = XGI_SAVED_BY_NEW_NAME
#define PLAIN(id) .name = #id, .rule = {id##_partial, NULL}
#define DIVIDED(id) .name = #id, .rule = {id##_partial, id##_divisor}
#define UNARY(function) .arity = 1, .unary = (function)
#define BINARY(function) .arity = 2, .binary = (function)
#define EXPANDED(id, count) .arity = (count), .expand = id##_expand

const xgi_primitive xgi_primitives[XGI_PRIMITIVE_COUNT] = {
    [XGI_CONSTANT] = {.name = "constant"},
    [XGI_INPUT] = {.name = "input"},
    [XGI_SHIFTED] = {.name = "shifted_input"},
    [XGI_JET] = {.name = "jet"},
    [XGI_SEED] = {.name = "seed"},
    [XGI_MOTION] = {.name = "motion"},
    [XGI_BODY] = {.name = "body"},
    [XGI_FILL] = {.name = "fill"},
    [XGI_JOIN] = {.name = "join"},
    [XGI_SLICE] = {.name = "slice"},
    [XGI_TRANSPOSE] = {.name = "transpose"},
    [XGI_SUM] = {.name = "sum"},
    [XGI_PRODUCT] = {.name = "product"},
    [XGI_TOTAL] = {.name = "total"},
    [XGI_BROADCAST] = {OF_ARRAYS(broadcast), .transpose = XGI_AXIS_SUM},
    [XGI_AXIS_SUM] = {OF_ARRAYS(axis_sum), .transpose = XGI_BROADCAST},
    [XGI_GATHER] = {OF_ARRAYS(gather), .flat = 1, .transpose = XGI_SCATTER},
    [XGI_SCATTER] = {OF_ARRAYS(scatter), .flat = 1, .transpose = XGI_GATHER},
    [XGI_COLUMNS] = {OF_ARRAYS(columns), .flat = 1, .transpose = XGI_PAD_COLUMNS},
    [XGI_PAD_COLUMNS] = {OF_ARRAYS(pad_columns), .flat = 1, .transpose = XGI_COLUMNS},
    [XGI_ARGMIN] = {OF_ARRAYS(argmin), .flat = 1},
    [XGI_ARGMAX] = {OF_ARRAYS(argmax), .flat = 1},
    [XGI_SOLVE] = {.name = "solve", .expand = solve_expand, .saving = XGI_SAVED_BY_NEW_NAME},
    [XGI_LOG_DET] = {.name = "log_det", .expand = log_det_expand, .saving = XGI_SAVED_BY_NEW_NAME},
    [XGI_LU] = {.name = "lu", .of_arrays = xgi_lu_value},
    [XGI_LU_SOLVE] = {.name = "lu_solve", .of_arrays = xgi_lu_solve_value},
    [XGI_LU_SOLVE_TRANSPOSED] = {.name = "lu_solve_transposed", .of_arrays = xgi_lu_solve_transposed_value},
    [XGI_CHOLESKY] = {OF_ARRAYS(cholesky)},
    [XGI_LOOP] = {.name = "loop"},
    [XGI_USER] = {.name = "user"},
    [XGI_LOOKUP] = {.name = "lookup", .flat = 2},
    [XGI_SELECT] = {.name = "select", .arity = 3, .flat = 1, .ternary = select_value},
    [XGI_LESS] = {.name = "less", .arity = 2, .flat = 2, .binary = less_value},
    [XGI_PRECEDES] = {.name = "precedes", .arity = 2, .flat = 2, .binary = precedes_value},
    [XGI_ROUND] = {.name = "round", .arity = 1, .flat = 1, .unary = round},
    [XGI_SIGN] = {.name = "sign", .arity = 1, .flat = 1, .unary = sign_value},
    [XGI_STOP_GRADIENT] = {.name = "stop_gradient",
                           .flat = 1,
                           EXPANDED(stop_gradient, 1),
                           .saving = XGI_SAVED_BY_NEW_NAME},
    [XGI_ADD] = {PLAIN(add), BINARY(add_value)},
    [XGI_SUB] = {PLAIN(sub), BINARY(sub_value)},
    [XGI_MUL] = {PLAIN(mul), BINARY(mul_value)},
    [XGI_DIV] = {DIVIDED(div), BINARY(div_value)},
    [XGI_SQUARE] = {PLAIN(square), UNARY(square_value)},
    [XGI_ONE_MINUS_SQUARE] = {PLAIN(one_minus_square), EXPANDED(one_minus_square, 1), .saving = XGI_SAVED_EXPANDED},
    [XGI_NONNEGATIVE] = {PLAIN(nonnegative), EXPANDED(nonnegative, 1), .saving = XGI_SAVED_EXPANDED},
    [XGI_ABS] = {PLAIN(abs), UNARY(fabs)},
    [XGI_SQRT] = {DIVIDED(sqrt), UNARY(sqrt)},
    [XGI_CBRT] = {DIVIDED(cbrt), UNARY(cbrt)},
    [XGI_HYPOT] = {PLAIN(hypot), BINARY(hypot)},
    [XGI_DIRECTION_COSINE] = {DIVIDED(direction_cosine), EXPANDED(direction_cosine, 2), .saving = XGI_SAVED_EXPANDED},
    [XGI_POW] = {PLAIN(pow), BINARY(pow), .recurrence = pow_recurrence, .expand = pow_expand},
    [XGI_POW_LOG] = {PLAIN(pow_log), EXPANDED(pow_log, 3)},
    [XGI_EXP] = {PLAIN(exp), UNARY(exp)},
    [XGI_EXP_COS] = {PLAIN(exp_cos), EXPANDED(exp_cos, 2)},
    [XGI_EXP_SIN] = {PLAIN(exp_sin), EXPANDED(exp_sin, 2)},
    [XGI_EXPM1] = {PLAIN(expm1), UNARY(expm1)},
    [XGI_LOG] = {DIVIDED(log), UNARY(log)},
    [XGI_LOG1P] = {DIVIDED(log1p), UNARY(log1p)},
    [XGI_LOG_SLOPE] = {DIVIDED(log_slope), EXPANDED(log_slope, 1)},
    [XGI_SIN] = {PLAIN(sin), UNARY(sin)},
    [XGI_COS] = {PLAIN(cos), UNARY(cos)},
    [XGI_TAN] = {PLAIN(tan), UNARY(tan)},
    [XGI_ASIN] = {DIVIDED(asin), UNARY(asin)},
    [XGI_ACOS] = {DIVIDED(acos), UNARY(acos)},
    [XGI_ATAN] = {DIVIDED(atan), UNARY(atan)},
    [XGI_ATAN2] = {DIVIDED(atan2), BINARY(atan2)},
    [XGI_SINH] = {PLAIN(sinh), UNARY(sinh)},
    [XGI_COSH] = {PLAIN(cosh), UNARY(cosh)},
    [XGI_TANH] = {PLAIN(tanh), UNARY(tanh)},
    [XGI_TANH_SLOPE] = {PLAIN(tanh_slope), UNARY(tanh_slope_value), .recurrence = tanh_slope_recurrence},
    [XGI_TANH_DERIVATIVE] = {PLAIN(tanh_derivative), EXPANDED(tanh_derivative, 2)},
    [XGI_SIGMOID] = {PLAIN(sigmoid), EXPANDED(sigmoid, 1), .saving = XGI_SAVED_EXPANDED},
    [XGI_SOFTPLUS] = {PLAIN(softplus), EXPANDED(softplus, 1), .saving = XGI_SAVED_EXPANDED},
    [XGI_ASINH] = {DIVIDED(asinh), UNARY(asinh)},
    [XGI_ACOSH] = {DIVIDED(acosh), UNARY(acosh)},
    [XGI_ATANH] = {DIVIDED(atanh), UNARY(atanh)},
    [XGI_ERF] = {PLAIN(erf), UNARY(erf)},
    [XGI_ERFC] = {PLAIN(erfc), UNARY(erfc)},
    [XGI_LGAMMA] = {PLAIN(lgamma), UNARY(xgi_lgamma), .saving = XGI_SAVED_BY_NEW_NAME},
    [XGI_LGAMMA_DERIVATIVE] = {PLAIN(lgamma_derivative), BINARY(xgi_lgamma_derivative),
                               .saving = XGI_SAVED_BY_NEW_NAME},
    [XGI_BESSEL_J] = {PLAIN(bessel_j), BINARY(xgi_bessel_j)},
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
