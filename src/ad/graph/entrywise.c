/* Entrywise operations, simplified as they are recorded: constants are folded, identities applied, fills treated as
 * their scalars, and lists taken apart. */
#include "ad/graph/rules.h"

xgi_id xgi_unfilled(const xg_tape *tape, xgi_id id) {
    return xgi_at(tape, id)->op == XGI_FILL ? xgi_operand(tape, id, 0) : id;
}

bool xgi_is_nowhere_zero(const xg_tape *tape, xgi_id id) {
    if (xgi_at(tape, id)->op != XGI_CONSTANT)
        return false;
    for (size_t k = 0; k < xgi_size(tape, id); k++)
        if (xgi_number(tape, id, k) == 0)
            return false;
    return true;
}

static xgi_id fold(xg_tape *tape, xgi_op op, uint32_t data, size_t arity, const xgi_id *operands, xgi_shape shape) {
    xgi_arena arena = {.error = &tape->error};
    const size_t size = xgi_entries(shape);
    double single, *values = size == 1 ? &single : XGI_NEW(&arena, double, size);
    double arguments[XG_MAX_ARITY];
    const double *pointers[XG_MAX_ARITY];
    for (size_t e = 0; values && e < size; e++) {
        for (size_t k = 0; k < arity; k++) {
            arguments[k] = xgi_number(tape, operands[k], e);
            pointers[k] = &arguments[k];
        }
        if (op == XGI_USER) {
            const xg_primitive *user = &((xgi_user *)tape->users.items)[data].primitive;
            user->evaluate(1, pointers, &values[e], user->context);
        } else {
            values[e] = xgi_primitive_value(op, arguments);
        }
    }
    const xgi_id result = values ? xgi_constant(tape, shape, values) : XGI_ZERO;
    xgi_arena_clear(&arena);
    return result;
}

static xgi_id distribute(xg_tape *tape, xgi_op op, uint32_t data, size_t arity, const xgi_id *operands,
                         xgi_shape shape) {
    xgi_arena arena = {.error = &tape->error};
    const size_t size = xgi_entries(shape);
    xgi_id *entries = XGI_NEW(&arena, xgi_id, size), scalars[XG_MAX_ARITY];
    for (size_t e = 0; entries && e < size; e++) {
        for (size_t k = 0; k < arity; k++)
            scalars[k] = xgi_slice(tape, operands[k], !xgi_is_scalar(tape, operands[k]) ? e : 0, XGI_SCALAR);
        entries[e] = xgi_map(tape, op, data, arity, scalars);
    }
    const xgi_id result = xgi_join(tape, size, entries, shape);
    xgi_arena_clear(&arena);
    return result;
}

xgi_id xgi_map(xg_tape *tape, xgi_op op, uint32_t data, size_t arity, const xgi_id *operands) {
    if (tape->error.failed)
        return XGI_ZERO;
    xgi_id bare[XG_MAX_ARITY];
    bare[0] = bare[1] = bare[2] = XGI_ZERO;
    xgi_shape shape = XGI_SCALAR, bare_shape = XGI_SCALAR;
    bool constant = true, lists = false, arrays = false;
    for (size_t k = 0; k < arity; k++) {
        const xgi_node *node = xgi_at(tape, bare[k] = operands[k]);
        if (xgi_entries(node->shape) > 1) {
            shape = node->shape;
            if (node->op == XGI_FILL)
                node = xgi_at(tape, bare[k] = xgi_operand(tape, operands[k], 0));
            else {
                bare_shape = shape;
                lists |= xgi_is_list(tape, bare[k]);
                arrays |= !xgi_is_list(tape, bare[k]) && node->op != XGI_CONSTANT;
            }
        }
        constant &= node->op == XGI_CONSTANT;
    }
    xgi_id result = constant ? fold(tape, op, data, arity, bare, bare_shape) : xgi_apply_rule(tape, op, bare);
    if (result == XGI_NO_RULE)
        result = lists && !arrays ? distribute(tape, op, data, arity, bare, shape)
                                  : xgi_intern(tape, op, bare_shape, data, arity, bare);
    return xgi_entries(shape) > 1 ? xgi_fill(tape, result, shape) : result;
}

xgi_id xgi_add(xg_tape *tape, xgi_id a, xgi_id b) {
    return a == XGI_ZERO ? b : xgi_binary(tape, XGI_ADD, a, b);
}

xgi_id xgi_mul(xg_tape *tape, xgi_id a, xgi_id b) {
    return a == XGI_ONE ? b : b == XGI_ONE ? a : xgi_binary(tape, XGI_MUL, a, b);
}

xgi_id xgi_sub(xg_tape *tape, xgi_id a, xgi_id b) {
    return b == XGI_ZERO ? a : xgi_binary(tape, XGI_SUB, a, b);
}

xgi_id xgi_div(xg_tape *tape, xgi_id a, xgi_id b) {
    return b == XGI_ONE || a == XGI_ZERO ? a : xgi_binary(tape, XGI_DIV, a, b);
}

xgi_id xgi_select(xg_tape *tape, xgi_id condition, xgi_id then, xgi_id otherwise) {
    return xgi_map(tape, XGI_SELECT, 0, 3, (xgi_id[]){condition, then, otherwise});
}
