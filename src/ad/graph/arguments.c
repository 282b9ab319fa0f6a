/* The inner arguments of an expression: the places where a slowly varying quantity can become a narrow feature. */
#include "ad/graph/walk.h"

/* The first operand, for most operations; XGI_ZERO for one that sharpens nothing. */
static xgi_id sharpened(xg_tape *tape, xgi_id id, double *unit) {
    *unit = 0;
    switch (xgi_at(tape, id)->op) {
    case XGI_EXP:
    case XGI_EXPM1:
    case XGI_ATAN:
    case XGI_COSH:
    case XGI_TANH:
    case XGI_TANH_SLOPE:
    case XGI_ERF:
    case XGI_ERFC:
        *unit = 1;
        return xgi_operand(tape, id, 0);
    case XGI_ABS:
    case XGI_LOG:
    case XGI_POW:
        return xgi_operand(tape, id, 0);
    case XGI_DIV:
        return xgi_operand(tape, id, 1);
    case XGI_LESS:
    case XGI_PRECEDES:
        return xgi_map(tape, XGI_SUB, 0, 2, (xgi_id[]){xgi_operand(tape, id, 0), xgi_operand(tape, id, 1)});
    default:
        return XGI_ZERO;
    }
}

size_t xgi_inner_arguments(xg_expr expr, size_t most, xgi_argument *arguments) {
    if (expr.state != XGI_RECORDED)
        return 0;
    xg_tape *tape = expr.tape;
    xgi_arena scratch = {.error = &tape->error};
    xgi_walk walk;
    size_t count = 0;
    const bool walked = xgi_walk_from(&scratch, tape, 1, &(xgi_ids){1, &expr.node}, NULL, &walk);
    for (size_t place = 0; walked && place < walk.count && count < most; place++) {
        double unit;
        const xgi_id id = sharpened(tape, walk.nodes[place], &unit);
        bool known = xgi_at(tape, id)->op == XGI_CONSTANT || !xgi_is_scalar(tape, id);
        for (size_t k = 0; k < count; k++)
            known |= arguments[k].value.node == id && arguments[k].unit == unit;
        if (!known)
            arguments[count++] = (xgi_argument){xgi_handle(tape, id), unit};
    }
    xgi_arena_clear(&scratch);
    return count;
}
