/* Entrywise operations, simplified as they are recorded: constants are folded, lists are taken apart, and
 *
 *   x + 0 = x - 0 = 1 x = x / 1 = x^1 = x,   0 x = 0 / x = x - x = 0,   x + x = 2 x,   a (b x) = (a b) x,
 *
 * the last only if a b is exact. So a derivative that is zero by its structure is the constant 0. */
#include "ad/graph/tape.h"

#include <math.h>

#define NO_RULE UINT32_MAX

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

static bool is_number(const xg_tape *tape, xgi_id id) {
    return xgi_at(tape, id)->op == XGI_CONSTANT && xgi_size(tape, id) == 1;
}

static xgi_id square(xg_tape *tape, xgi_id a) {
    return xgi_size(tape, a) == 1 ? xgi_intern_unary(tape, XGI_SQUARE, a) : xgi_map(tape, XGI_SQUARE, 0, 1, &a);
}

XGI_INLINE xgi_id product_rule(xg_tape *tape, xgi_id a, xgi_id b) {
    if (a == XGI_ZERO || a == XGI_ONE)
        return a == XGI_ZERO ? a : b;
    if (a == b)
        return square(tape, a);
    if (xgi_at(tape, b)->op != XGI_MUL || !is_number(tape, a) || !is_number(tape, xgi_operand(tape, b, 0)))
        return NO_RULE;
    const double outer = xgi_number(tape, a, 0), inner = xgi_number(tape, xgi_operand(tape, b, 0), 0);
    if (!isnormal(outer * inner) || fma(outer, inner, -outer * inner) != 0)
        return NO_RULE;
    return xgi_mul(tape, xgi_scalar(tape, outer * inner), xgi_operand(tape, b, 1));
}

/* The operands of a sum or a product are put in order: a number first, else the older. */
XGI_INLINE xgi_id apply_rule(xg_tape *tape, xgi_op op, xgi_id *x) {
    if ((op == XGI_ADD || op == XGI_MUL) && !is_number(tape, x[0]) && (x[1] < x[0] || is_number(tape, x[1]))) {
        const xgi_id first = x[1];
        x[1] = x[0];
        x[0] = first;
    }
    switch (op) {
    case XGI_ADD:
        return x[0] == XGI_ZERO ? x[1] : x[0] == x[1] ? xgi_mul(tape, xgi_scalar(tape, 2), x[0]) : NO_RULE;
    case XGI_SUB:
        if (x[0] == XGI_ZERO)
            return xgi_mul(tape, xgi_scalar(tape, -1), x[1]);
        return x[1] == XGI_ZERO ? x[0] : x[0] == x[1] ? XGI_ZERO : NO_RULE;
    case XGI_MUL:
        return product_rule(tape, x[0], x[1]);
    case XGI_DIV:
        return x[0] == XGI_ZERO || x[1] == XGI_ONE ? x[0] : NO_RULE;
    case XGI_POW:
        if (x[1] == XGI_ZERO || x[1] == XGI_ONE)
            return x[1] == XGI_ZERO ? XGI_ONE : x[0];
        return is_number(tape, x[1]) && xgi_number(tape, x[1], 0) == 2 ? square(tape, x[0]) : NO_RULE;
    case XGI_SELECT:
        return x[0] == XGI_ZERO ? x[2] : x[1] == x[2] || xgi_is_nowhere_zero(tape, x[0]) ? x[1] : NO_RULE;
    default:
        return NO_RULE;
    }
}

static xgi_id fold(xg_tape *tape, xgi_op op, uint32_t data, size_t arity, const xgi_id *operands, xgi_shape shape) {
    xgi_arena arena = {.error = &tape->error};
    const size_t size = xgi_entries(shape);
    double single, *values = size == 1 ? &single : XGI_NEW(&arena, double, size);
    double arguments[XG_MAX_ARITY] = {0};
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
            scalars[k] = xgi_slice(tape, operands[k], xgi_size(tape, operands[k]) > 1 ? e : 0, XGI_SCALAR);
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
    xgi_id result = constant ? fold(tape, op, data, arity, bare, bare_shape) : apply_rule(tape, op, bare);
    if (result == NO_RULE)
        result = lists && !arrays ? distribute(tape, op, data, arity, bare, shape)
                                  : xgi_intern(tape, op, bare_shape, data, arity, bare);
    return xgi_entries(shape) > 1 ? xgi_fill(tape, result, shape) : result;
}

xgi_id xgi_binary(xg_tape *tape, xgi_op op, xgi_id a, xgi_id b) {
    if (xgi_size(tape, a) > 1 || xgi_size(tape, b) > 1 || (is_number(tape, a) && is_number(tape, b)))
        return xgi_map(tape, op, 0, 2, (xgi_id[]){a, b});
    xgi_id operands[3] = {a, b};
    const xgi_id result = apply_rule(tape, op, operands);
    return result == NO_RULE ? xgi_intern_binary(tape, op, operands[0], operands[1]) : result;
}

xgi_id xgi_add(xg_tape *tape, xgi_id a, xgi_id b) {
    return a == XGI_ZERO ? b : xgi_binary(tape, XGI_ADD, a, b);
}

xgi_id xgi_mul(xg_tape *tape, xgi_id a, xgi_id b) {
    return a == XGI_ONE ? b : b == XGI_ONE ? a : xgi_binary(tape, XGI_MUL, a, b);
}

xgi_id xgi_select(xg_tape *tape, xgi_id condition, xgi_id then, xgi_id otherwise) {
    return xgi_map(tape, XGI_SELECT, 0, 3, (xgi_id[]){condition, then, otherwise});
}
