#include "ad/replay/wide.h"

#include <math.h>

enum {
    FAR = 1000, /* an exponent beyond this is near the end of the range of doubles, or past it */
    STEEP = 600 /* an argument of exp beyond this gives nearly such an exponent */
};

static bool is_ordinary(xgi_wide a) {
    return isnormal(a.mantissa);
}

static xgi_wide scaled(double value, double exponent) {
    int own = 0;
    const double mantissa = frexp(value, &own);
    return (xgi_wide){mantissa, isnormal(mantissa) ? exponent + own : 0};
}

xgi_wide xgi_widen(double value) {
    return scaled(value, 0);
}

static double shifted(double mantissa, double exponent) {
    return ldexp(mantissa, exponent > 2 * FAR ? 2 * FAR : exponent > -2 * FAR ? (int)exponent : -2 * FAR);
}

double xgi_narrow(xgi_wide a) {
    return shifted(a.mantissa, a.exponent);
}

static xgi_wide negated(xgi_wide a) {
    return (xgi_wide){-a.mantissa, a.exponent};
}

static xgi_wide magnitude(xgi_wide a) {
    return (xgi_wide){fabs(a.mantissa), a.exponent};
}

static xgi_wide times(xgi_wide a, xgi_wide b) {
    return scaled(a.mantissa * b.mantissa, a.exponent + b.exponent);
}

/* A function that is homogeneous in its two arguments together. */
static xgi_wide homogeneous(xgi_op op, double degree, xgi_wide a, xgi_wide b) {
    const double top = !is_ordinary(b) || (is_ordinary(a) && a.exponent > b.exponent) ? a.exponent : b.exponent;
    const double value =
        xgi_primitives[op].binary(shifted(a.mantissa, a.exponent - top), shifted(b.mantissa, b.exponent - top));
    return scaled(value, degree * top);
}

static xgi_wide plus(xgi_wide a, xgi_wide b) {
    return homogeneous(XGI_ADD, 1, a, b);
}

/* Beyond 2^50 the exponent would not be a whole number for long, and the result counts as 0 or infinite. */
static xgi_wide exponential(double x) {
    const double ln2_rest = 0x1.abc9e3b39803fp-56, whole = round(x * M_LOG2E);
    return fabs(x) < 0x1p50 ? scaled(exp(fma(-whole, M_LN2, x) - whole * ln2_rest), whole) : xgi_widen(exp(x));
}

static double logarithm(xgi_wide a) {
    return log(a.mantissa) + a.exponent * M_LN2;
}

static xgi_wide root(double (*function)(double), double degree, xgi_wide a) {
    const double exponent = floor(a.exponent / degree);
    return scaled(function(shifted(a.mantissa, a.exponent - degree * exponent)), exponent);
}

static xgi_wide power(xgi_wide a, double y) {
    const double direct = pow(xgi_narrow(a), y), exponent = a.exponent * y, whole = round(exponent);
    if (!is_ordinary(a) || !(fabs(exponent) < 0x1p50) || (fabs(a.exponent) < FAR && isnormal(direct)))
        return xgi_widen(direct);
    const xgi_wide part = fabs(y) < FAR ? xgi_widen(pow(fabs(a.mantissa), y)) : exponential(y * log(fabs(a.mantissa)));
    return times(part, scaled(pow(copysign(1, a.mantissa), y) * exp2(fma(a.exponent, y, -whole)), whole));
}

/* erfc x = e^(-x^2) / (x sqrt pi) (1 - 1 / (2 x^2) + 3 / (2 x^2)^2 - ...), for x > 25 */
static xgi_wide erfc_tail(double x) {
    double sum = 1;
    for (int k = 15; k > 0; k -= 2)
        sum = 1 - sum * k / (2 * x * x);
    return times(exponential(-x * x), xgi_widen(sum * M_2_SQRTPI / (2 * x)));
}

/* The asymptotic form where the argument or the value is out of range, and else the plain value. */
static xgi_wide elementary(xgi_op op, xgi_wide a, xgi_wide b) {
    const double x = xgi_narrow(a);
    const bool huge = a.exponent > FAR, tiny = a.exponent < -FAR;
    const bool like_x = op == XGI_EXPM1 || op == XGI_LOG1P || op == XGI_SIN || op == XGI_TAN || op == XGI_ASIN ||
                        op == XGI_ATAN || op == XGI_SINH || op == XGI_TANH || op == XGI_ASINH || op == XGI_ATANH;
    if (tiny && (like_x || op == XGI_ERF))
        return like_x ? a : times(a, xgi_widen(M_2_SQRTPI));
    if ((op == XGI_LOG && (tiny || huge)) || (op == XGI_LOG1P && huge))
        return xgi_widen(logarithm(a));
    if (huge && (op == XGI_ASINH || (op == XGI_ACOSH && x > 0)))
        return xgi_widen(copysign(logarithm(magnitude(a)) + M_LN2, x));
    if (op == XGI_EXP || (op == XGI_EXPM1 && x > STEEP))
        return exponential(x);
    if ((op == XGI_SINH || op == XGI_COSH) && fabs(x) > STEEP)
        return times(exponential(fabs(x)), xgi_widen(op == XGI_SINH && x < 0 ? -0.5 : 0.5));
    if (op == XGI_TANH_SLOPE && 2 * fabs(x) > STEEP)
        return times(exponential(-2 * fabs(x)), xgi_widen(4));
    if (op == XGI_ERFC && x > 0 && x * x > STEEP)
        return erfc_tail(x);
    return xgi_widen(xgi_primitive_value(op, (double[]){x, xgi_narrow(b), 0}));
}

xgi_wide xgi_wide_value(xgi_op op, xgi_wide a, xgi_wide b, xgi_wide c) {
    switch (op) {
    case XGI_FILL:
        return a;
    case XGI_SELECT:
        return a.mantissa != 0 ? b : c;
    case XGI_SIGN:
        return xgi_widen(xgi_primitives[op].unary(a.mantissa));
    case XGI_ABS:
        return magnitude(a);
    case XGI_LESS:
    case XGI_PRECEDES:
    case XGI_ATAN2:
        return homogeneous(op, 0, a, b);
    case XGI_ADD:
    case XGI_SUB:
    case XGI_HYPOT:
        return homogeneous(op, 1, a, b);
    case XGI_MUL:
        return times(a, b);
    case XGI_DIV:
        return scaled(a.mantissa / b.mantissa, a.exponent - b.exponent);
    case XGI_MUL_ADD:
        return plus(times(a, b), c);
    case XGI_MUL_SUB:
        return plus(times(a, b), negated(c));
    case XGI_SUB_MUL:
        return plus(negated(times(a, b)), c);
    case XGI_SQRT:
        return root(sqrt, 2, a);
    case XGI_CBRT:
        return root(cbrt, 3, a);
    case XGI_POW:
        return power(a, xgi_narrow(b));
    default:
        return elementary(op, a, b);
    }
}
