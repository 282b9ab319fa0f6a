/* Where an expression may fail to be smooth: on the zeros of one expression for each such operation in it. */
#include "ad/graph/walk.h"

#include <math.h>

static xgi_op op_of(const xg_tape *tape, xgi_id id) {
    return (xgi_op)xgi_at(tape, id)->op;
}

static bool is_sum(xgi_op op) {
    return op == XGI_ADD || op == XGI_SUM || op == XGI_PRODUCT;
}

static bool is_whole_power(const xg_tape *tape, xgi_id id) {
    const xgi_id exponent = xgi_operand(tape, id, 1);
    const double value = op_of(tape, exponent) == XGI_CONSTANT ? xgi_number(tape, exponent, 0) : NAN;
    return value >= 0 && value == round(value);
}

/* In round(c (table - angle)) a table picks the branch of an angle, whose cut is then none. Returns that angle, or
 * XGI_ZERO. */
static xgi_id continued_angle(const xg_tape *tape, xgi_id id) {
    if (op_of(tape, id) != XGI_ROUND || op_of(tape, xgi_operand(tape, id, 0)) != XGI_MUL)
        return XGI_ZERO;
    const xgi_id difference = xgi_operand(tape, xgi_operand(tape, id, 0), 1);
    return op_of(tape, difference) == XGI_SUB && op_of(tape, xgi_operand(tape, difference, 0)) == XGI_LOOKUP
               ? xgi_operand(tape, difference, 1)
               : XGI_ZERO;
}

static bool is_continued(const xg_tape *tape, const xgi_walk *walk, xgi_id angle) {
    for (size_t place = 0; place < walk->count; place++)
        if (continued_angle(tape, walk->nodes[place]) == angle)
            return true;
    return false;
}

/* The constant 1 for a smooth operation, and 0 for one of which nothing is known. */
static xg_expr break_of(xg_tape *tape, const xgi_walk *walk, xgi_id id, bool with_cones) {
    const xgi_op op = op_of(tape, id);
    const xg_expr smooth = xg_const(1), unknown = xg_const(0);
    if (op == XGI_GATHER || op == XGI_SCATTER)
        return xgi_constant_entries(tape, xgi_operand(tape, id, 0), NULL) ? smooth : unknown;
    if (op >= XGI_ARGMIN && op < XGI_USER)
        return unknown;
    if (op < XGI_USER || op == XGI_LOOKUP || op == XGI_ADD || op == XGI_SUB || op == XGI_MUL || op == XGI_SQUARE)
        return smooth;
    if (op == XGI_USER || !xgi_is_scalar(tape, id))
        return unknown;
    const xgi_id first = xgi_operand(tape, id, 0);
    const xg_expr a = xgi_handle(tape, first);
    const xg_expr b = xgi_at(tape, id)->arity > 1 ? xgi_handle(tape, xgi_operand(tape, id, 1)) : a;
    switch (op) {
    case XGI_SIGN:
    case XGI_ABS:
    case XGI_CBRT:
    case XGI_LOG:
    case XGI_POW_LOG:
        return a;
    case XGI_POW:
        return is_whole_power(tape, id) ? smooth : a;
    case XGI_SQRT:
        return with_cones || !is_sum(op_of(tape, first)) ? a : smooth;
    case XGI_HYPOT:
        return with_cones ? xg_hypot(a, b) : smooth;
    case XGI_DIRECTION_COSINE:
        return xg_hypot(a, b);
    case XGI_LGAMMA:
    case XGI_LGAMMA_DERIVATIVE:
        return xg_sin(xg_scale(M_PI, xg_min(a, xg_const(0.5))));
    case XGI_DIV:
    case XGI_BESSEL_J:
        return b;
    case XGI_LESS:
    case XGI_PRECEDES:
        return xg_sub(a, b);
    case XGI_LOG1P:
        return xg_add(a, xg_const(1));
    case XGI_ASIN:
    case XGI_ACOS:
    case XGI_ACOSH:
    case XGI_ATANH:
        return xg_sub(xg_abs(a), xg_const(1));
    case XGI_TAN:
        return xg_cos(a);
    case XGI_ROUND:
        return continued_angle(tape, id) != XGI_ZERO ? smooth : xg_cos(xg_scale(M_PI, a));
    case XGI_ATAN2:
        return is_continued(tape, walk, id) ? smooth : xg_add(xg_abs(a), xg_max(b, xg_const(0)));
    default:
        return smooth;
    }
}

xg_expr *xgi_breaks(xgi_arena *arena, xg_expr expr, bool with_cones, size_t *count) {
    xgi_walk walk = {0};
    *count = 0;
    if (expr.state == XGI_RECORDED && !xgi_walk_from(arena, expr.tape, 1, &(xgi_ids){1, &expr.node}, NULL, &walk))
        return NULL;
    xg_expr *breaks = XGI_NEW(arena, xg_expr, walk.count);
    for (size_t place = 0; breaks && place < walk.count; place++) {
        double value;
        breaks[*count] = break_of(expr.tape, &walk, walk.nodes[place], with_cones);
        *count += !xgi_is_constant(breaks[*count], &value) || value == 0;
    }
    return breaks;
}
