/* The inner arguments of an expression: the places where a slowly varying quantity can become a narrow feature. */
#include "ad/graph/walk.h"

#include <math.h>

/* A lower power makes no peak much narrower than that of its base. */
static const double high_power = 16;

/* The first operand, for most operations; XGI_ZERO for one that sharpens nothing. */
static xgi_id sharpened(xg_tape *tape, xgi_id id, xgi_argument_kind *kind) {
    *kind = XGI_NEAR_ZERO;
    switch (xgi_at(tape, id)->op) {
    case XGI_EXP:
    case XGI_EXPM1:
    case XGI_EXP_COS:
    case XGI_EXP_SIN:
        *kind = XGI_EXPONENT;
        return xgi_operand(tape, id, 0);
    case XGI_ATAN:
    case XGI_COSH:
    case XGI_TANH:
    case XGI_TANH_SLOPE:
    case XGI_TANH_DERIVATIVE:
    case XGI_SIGMOID:
    case XGI_SOFTPLUS:
    case XGI_ERF:
    case XGI_ERFC:
        *kind = XGI_FRONT;
        return xgi_operand(tape, id, 0);
    case XGI_ABS:
    case XGI_LOG:
    case XGI_POW:
        return xgi_operand(tape, id, 0);
    case XGI_DIV:
        return xgi_operand(tape, id, 1);
    case XGI_DIRECTION_COSINE:
        return xgi_map(tape, XGI_HYPOT, 0, 2, (xgi_id[]){xgi_operand(tape, id, 0), xgi_operand(tape, id, 1)});
    case XGI_LESS:
    case XGI_PRECEDES:
        return xgi_map(tape, XGI_SUB, 0, 2, (xgi_id[]){xgi_operand(tape, id, 0), xgi_operand(tape, id, 1)});
    default:
        return XGI_ZERO;
    }
}

/* The logarithm of a power whose exponent is high or varies; otherwise XGI_ZERO. A constant exponent is rounded up to a
 * power of 2, so that the derivatives of a power share its argument. */
static xgi_id logarithm_of_power(xg_tape *tape, xgi_id id, xgi_argument_kind *kind) {
    if ((xgi_at(tape, id)->op != XGI_POW && xgi_at(tape, id)->op != XGI_POW_LOG) || !xgi_is_scalar(tape, id))
        return XGI_ZERO;
    xg_expr exponent = xgi_handle(tape, xgi_operand(tape, id, 1));
    double power;
    *kind = xgi_is_constant(exponent, &power) ? XGI_HIGH_POWER : XGI_EXPONENT;
    if (*kind == XGI_HIGH_POWER && !(fabs(power) >= high_power))
        return XGI_ZERO;
    if (*kind == XGI_HIGH_POWER)
        exponent = xg_const(copysign(exp2(ceil(log2(fabs(power)))), power));
    const xg_expr logarithm = xg_mul(exponent, xg_log(xg_abs(xgi_handle(tape, xgi_operand(tape, id, 0)))));
    return logarithm.state == XGI_RECORDED ? logarithm.node : XGI_ZERO;
}

/* XGI_ZERO for an operation with one formula. */
static xgi_id switch_of(xg_tape *tape, xgi_id id, xgi_argument_kind *kind) {
    *kind = XGI_NEAR_ZERO;
    switch (xgi_at(tape, id)->op) {
    case XGI_LESS:
    case XGI_PRECEDES:
    case XGI_ROUND:
    case XGI_SIGN:
        return id;
    case XGI_ABS:
        return xgi_map(tape, XGI_SIGN, 0, 1, (xgi_id[]){xgi_operand(tape, id, 0)});
    default:
        return XGI_ZERO;
    }
}

/* What an operation contributes to a list, or XGI_ZERO. */
typedef xgi_id picker(xg_tape *tape, xgi_id id, xgi_argument_kind *kind);

/* Lists, once each, what the pickers find in the operations of an expression. */
static size_t collect(xg_expr expr, size_t picker_count, picker *const *pickers, size_t most, xgi_argument *found) {
    if (expr.state != XGI_RECORDED)
        return 0;
    xg_tape *tape = expr.tape;
    xgi_arena scratch = {.error = &tape->error};
    xgi_walk walk;
    size_t count = 0;
    const bool walked = xgi_walk_from(&scratch, tape, 1, &(xgi_ids){1, &expr.node}, NULL, &walk);
    for (size_t turn = 0; walked && turn < picker_count * walk.count && count < most; turn++) {
        xgi_argument_kind kind = XGI_NEAR_ZERO;
        const xgi_id id = pickers[turn % picker_count](tape, walk.nodes[turn / picker_count], &kind);
        bool wanted = xgi_at(tape, id)->op != XGI_CONSTANT && xgi_is_scalar(tape, id);
        for (size_t k = 0; wanted && k < count; k++)
            wanted = found[k].value.node != id || found[k].kind != kind;
        if (wanted)
            found[count++] = (xgi_argument){xgi_handle(tape, id), kind};
    }
    xgi_arena_clear(&scratch);
    return count;
}

size_t xgi_inner_arguments(xg_expr expr, size_t most, xgi_argument *arguments) {
    return collect(expr, 2, (picker *[]){sharpened, logarithm_of_power}, most, arguments);
}

size_t xgi_switches(xg_expr expr, size_t most, xgi_argument *switches) {
    return collect(expr, 1, (picker *[]){switch_of}, most, switches);
}
