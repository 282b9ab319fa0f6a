/* Logistic functions as users write them. With constants c, k > 0 and w = z + log(k / c),
 *
 *   a / (c + k e^z) = (a / c) sigmoid(-w),   e^z / (c + k e^z) = sigmoid(w) / k,
 *   log(c + k e^z) = log c + softplus(w).
 *
 * Derivatives are taken of the right sides. Those of the left overflow with e^z, and cancel more with each order. */
#include "ad/modes/modes.h"

#include <math.h>

static double positive_number(const xg_tape *tape, xgi_id id) {
    const double value = xgi_at(tape, id)->op == XGI_CONSTANT && xgi_is_scalar(tape, id) ? xgi_number(tape, id, 0) : 0;
    return value > 0 && isnormal(value) ? value : 0;
}

/* Takes a positive constant factor out of a term, and returns it. */
static double take_factor(const xg_tape *tape, xgi_id *term) {
    const double factor = xgi_at(tape, *term)->op == XGI_MUL ? positive_number(tape, xgi_operand(tape, *term, 0)) : 0;
    *term = factor > 0 ? xgi_operand(tape, *term, 1) : *term;
    return factor > 0 ? factor : 1;
}

static xgi_id logistic_form(xg_tape *tape, xgi_id id) {
    const xgi_op op = xgi_at(tape, id)->op;
    if (op != XGI_DIV && op != XGI_LOG && op != XGI_LOG1P)
        return id;
    const xgi_id argument = xgi_operand(tape, id, op == XGI_DIV);
    if (op != XGI_LOG1P && xgi_at(tape, argument)->op != XGI_ADD)
        return id;
    xgi_id power = op == XGI_LOG1P ? argument : xgi_operand(tape, argument, 1), numerator = xgi_operand(tape, id, 0);
    const double c = op == XGI_LOG1P ? 1 : positive_number(tape, xgi_operand(tape, argument, 0));
    const double k = take_factor(tape, &power);
    if (c == 0 || xgi_at(tape, power)->op != XGI_EXP)
        return id;
    const xg_expr w = xg_add(xgi_handle(tape, xgi_operand(tape, power, 0)), xg_const(log(k) - log(c)));
    if (op != XGI_DIV)
        return xg_add(xg_const(log(c)), xg_softplus(w)).node;
    const xg_expr a = xgi_handle(tape, numerator);
    const double factor = take_factor(tape, &numerator);
    if (numerator == power)
        return xg_scale(factor / k, xg_sigmoid(w)).node;
    return xg_mul(xg_div(a, xg_const(c)), xg_sigmoid(xg_neg(w))).node;
}

xgi_id xgi_prepared(xg_tape *tape, xgi_id f) {
    if (tape->has_logistics)
        xgi_rewrite(tape, logistic_form, 1, &f);
    return f;
}
