/* The identities that are applied as an entrywise operation is recorded,
 *
 *   x + 0 = x - 0 = 1 x = x / 1 = x^1 = x,   0 x = 0 / x = x - x = 0,   x + x = 2 x,   a (b x) = (a b) x,
 *
 * the last only if a b is exact and, in what a user writes, a or b is -1. So a derivative that is zero by its structure
 * is the constant 0. They are inline because a long tape spends its recording here, and a caller that knows its
 * operation needs few of them. */
#ifndef XGNN_AD_GRAPH_RULES_H
#define XGNN_AD_GRAPH_RULES_H

#include "ad/graph/tape.h"

#include <math.h>

#define XGI_NO_RULE UINT32_MAX

XGI_INLINE bool xgi_is_number(const xg_tape *tape, xgi_id id) {
    return xgi_at(tape, id)->op == XGI_CONSTANT && xgi_is_scalar(tape, id);
}

XGI_INLINE xgi_id xgi_square(xg_tape *tape, xgi_id a) {
    return xgi_is_scalar(tape, a) ? xgi_intern_unary(tape, XGI_SQUARE, a) : xgi_map(tape, XGI_SQUARE, 0, 1, &a);
}

XGI_INLINE xgi_id xgi_product_rule(xg_tape *tape, xgi_id a, xgi_id b) {
    if (a == XGI_ZERO || a == XGI_ONE)
        return a == XGI_ZERO ? a : b;
    if (a == b)
        return xgi_square(tape, a);
    if (xgi_at(tape, b)->op != XGI_MUL || !xgi_is_number(tape, a) || !xgi_is_number(tape, xgi_operand(tape, b, 0)))
        return XGI_NO_RULE;
    const double outer = xgi_number(tape, a, 0), inner = xgi_number(tape, xgi_operand(tape, b, 0), 0);
    if (tape->marks_given & XGI_ORDERED && outer != -1 && inner != -1)
        return XGI_NO_RULE;
    if (!isnormal(outer * inner) || fma(outer, inner, -outer * inner) != 0)
        return XGI_NO_RULE;
    return xgi_mul(tape, xgi_scalar(tape, outer * inner), xgi_operand(tape, b, 1));
}

/* The operands of a sum, a product or a hypotenuse are put in order: a number first, else the older. */
XGI_INLINE xgi_id xgi_apply_rule(xg_tape *tape, xgi_op op, xgi_id *x) {
    if ((op == XGI_ADD || op == XGI_MUL || op == XGI_HYPOT) && !xgi_is_number(tape, x[0]) &&
        (x[1] < x[0] || xgi_is_number(tape, x[1]))) {
        const xgi_id first = x[1];
        x[1] = x[0];
        x[0] = first;
    }
    switch (op) {
    case XGI_ADD:
        return x[0] == XGI_ZERO ? x[1] : x[0] == x[1] ? xgi_mul(tape, xgi_scalar(tape, 2), x[0]) : XGI_NO_RULE;
    case XGI_SUB:
        if (x[0] == XGI_ZERO)
            return xgi_mul(tape, xgi_scalar(tape, -1), x[1]);
        return x[1] == XGI_ZERO ? x[0] : x[0] == x[1] ? XGI_ZERO : XGI_NO_RULE;
    case XGI_MUL:
        return xgi_product_rule(tape, x[0], x[1]);
    case XGI_DIV:
        return x[0] == XGI_ZERO || x[1] == XGI_ONE ? x[0] : XGI_NO_RULE;
    case XGI_POW:
        if (x[1] == XGI_ZERO || x[1] == XGI_ONE)
            return x[1] == XGI_ZERO ? XGI_ONE : x[0];
        return xgi_is_number(tape, x[1]) && xgi_number(tape, x[1], 0) == 2 ? xgi_square(tape, x[0]) : XGI_NO_RULE;
    case XGI_SELECT:
        return x[0] == XGI_ZERO ? x[2] : x[1] == x[2] || xgi_is_nowhere_zero(tape, x[0]) ? x[1] : XGI_NO_RULE;
    default:
        return XGI_NO_RULE;
    }
}

/* xgi_map for two operands. */
XGI_INLINE xgi_id xgi_binary(xg_tape *tape, xgi_op op, xgi_id a, xgi_id b) {
    if (!xgi_is_scalar(tape, a) || !xgi_is_scalar(tape, b) || (xgi_is_number(tape, a) && xgi_is_number(tape, b)))
        return xgi_map(tape, op, 0, 2, (xgi_id[]){a, b});
    xgi_id operands[3] = {a, b};
    const xgi_id result = xgi_apply_rule(tape, op, operands);
    return result == XGI_NO_RULE ? xgi_intern_binary(tape, op, operands[0], operands[1]) : result;
}

#endif
