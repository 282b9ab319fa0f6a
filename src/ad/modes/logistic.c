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

typedef struct {
    double c, k;
    xgi_id power;  /* e^z */
    double factor; /* of a numerator that is a multiple of e^z, else 0 */
} logistic;

static bool match(const xg_tape *tape, xgi_id id, logistic *l) {
    const xgi_op op = xgi_at(tape, id)->op;
    if (op != XGI_DIV && op != XGI_LOG && op != XGI_LOG1P)
        return false;
    const xgi_id argument = xgi_operand(tape, id, op == XGI_DIV);
    if (op != XGI_LOG1P && xgi_at(tape, argument)->op != XGI_ADD)
        return false;
    l->power = op == XGI_LOG1P ? argument : xgi_operand(tape, argument, 1);
    l->c = op == XGI_LOG1P ? 1 : positive_number(tape, xgi_operand(tape, argument, 0));
    l->k = take_factor(tape, &l->power);
    xgi_id numerator = xgi_operand(tape, id, 0);
    const double factor = take_factor(tape, &numerator);
    l->factor = op == XGI_DIV && numerator == l->power ? factor : 0;
    return l->c > 0 && xgi_at(tape, l->power)->op == XGI_EXP;
}

static xgi_id logistic_form(xg_tape *tape, xgi_id id) {
    logistic l;
    if (!match(tape, id, &l))
        return id;
    const xg_expr w = xg_add(xgi_handle(tape, xgi_operand(tape, l.power, 0)), xg_const(log(l.k) - log(l.c)));
    if (xgi_at(tape, id)->op != XGI_DIV)
        return xg_add(xg_const(log(l.c)), xg_softplus(w)).node;
    if (l.factor > 0)
        return xg_scale(l.factor / l.k, xg_sigmoid(w)).node;
    return xg_mul(xg_div(xgi_handle(tape, xgi_operand(tape, id, 0)), xg_const(l.c)), xg_sigmoid(xg_neg(w))).node;
}

/* The slope of the second form cancels by the factor e^w, and that of the first passes through e^-2w. */
bool xgi_needs_logistic_form(const xg_tape *tape, xgi_id id, const double *values) {
    logistic l;
    return match(tape, id, &l) && l.k * values[l.power] > l.c * (l.factor > 0 ? 100 : 1e100);
}

xgi_id xgi_prepared(xg_tape *tape, xgi_id f) {
    if (tape->has_logistics)
        xgi_rewrite(tape, logistic_form, 1, &f);
    return f;
}
