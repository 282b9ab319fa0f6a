/* The public functions that act entry by entry. */
#include "ad/graph/array_nodes.h"
#include "ad/graph/rules.h"

#include <math.h>

static bool repeats_to(uint32_t a, uint32_t b) {
    return a == b || a == 1 || b == 1;
}

/* In a problem, vectors and matrices are tensors, and to add one to the other is a mistake. */
static bool find_common_shape(xg_tape *tape, const xgi_call *call, const xgi_id *nodes, xgi_shape *common) {
    *common = XGI_SCALAR;
    for (size_t k = 0; k < call->count; k++) {
        const xgi_shape a = *common, b = xgi_shape_of(tape, nodes[k]);
        const bool plain = xgi_entries(a) == 1 || xgi_entries(b) == 1 || xgi_same_shape(a, b);
        if (!plain && (tape->owner || !repeats_to(a.rows, b.rows) || !repeats_to(a.columns, b.columns)))
            return XGI_FAIL(&tape->error, "%s: shapes %u x %u and %u x %u do not match", call->name, a.rows, a.columns,
                            b.rows, b.columns);
        *common = (xgi_shape){a.rows > b.rows ? a.rows : b.rows, a.columns > b.columns ? a.columns : b.columns};
    }
    return xgi_entries(*common) == 1 || xgi_check_shape(tape, call->name, common->rows, common->columns);
}

static xgi_id build_entrywise(xg_tape *tape, const xgi_call *call, const xgi_id *arguments) {
    const xg_primitive *user = call->details;
    xgi_shape shape;
    if (!find_common_shape(tape, call, arguments, &shape))
        return XGI_ZERO;
    xgi_id operands[XG_MAX_ARITY];
    for (size_t k = 0; k < call->count; k++)
        operands[k] = xgi_is_scalar(tape, arguments[k]) ? arguments[k]
                                                        : xgi_array_node(tape, XGI_BROADCAST, shape, &arguments[k]);
    const uint32_t data = user ? xgi_register(tape, user, call->name) : 0;
    return xgi_map(tape, (xgi_op)call->integers[0], data, call->count, operands);
}

static bool is_number(const xg_expr *a) {
    return a->state == XGI_TAPELESS && a->rows == 1 && a->columns == 1;
}

xg_expr xgi_entrywise(const char *operation, xgi_op op, const xg_expr *arguments) {
    const size_t arity = xgi_primitives[op].arity;
    double values[3];
    for (size_t k = 0; k < arity; k++) {
        if (!is_number(&arguments[k]))
            return xgi_record(&(xgi_call){operation, build_entrywise, arity, arguments, {op}, NULL});
        values[k] = arguments[k].entries[0];
    }
    return xg_const(xgi_primitive_value(op, values));
}

XGI_INLINE bool scalar_node(xg_tape *tape, const xg_expr *a, xgi_id *node) {
    if (a->tape == tape)
        return xgi_is_scalar(tape, *node = a->node);
    if (!is_number(a))
        return false;
    *node = xgi_scalar(tape, a->entries[0]);
    return true;
}

static __attribute__((noinline)) xg_expr of_two(const char *operation, xgi_op op, const xg_expr *a, const xg_expr *b) {
    return xgi_entrywise(operation, op, (xg_expr[]){*a, *b});
}

/* xgi_entrywise, with a short way for the arithmetic of scalars that long tapes consist of. */
XGI_INLINE xg_expr binary(const char *operation, xgi_op op, const xg_expr *a, const xg_expr *b) {
    xg_tape *tape = a->tape ? a->tape : b->tape;
    xgi_id left, right;
    if (tape && scalar_node(tape, a, &left) && scalar_node(tape, b, &right))
        return xgi_handle(tape, xgi_binary(tape, op, left, right));
    return of_two(operation, op, a, b);
}

xg_expr xg_apply(const xg_primitive *primitive, const xg_expr *arguments) {
    if (!primitive || !arguments || primitive->arity == 0 || primitive->arity > XG_MAX_ARITY)
        return xgi_failure(NULL, "xg_apply: it needs a primitive with 1 to 32 arguments, and those");
    if (!primitive->name || !primitive->evaluate)
        return xgi_failure(xgi_tape_of(primitive->arity, arguments), "xg_apply: the primitive lacks name or evaluate");
    return xgi_record(
        &(xgi_call){primitive->name, build_entrywise, primitive->arity, arguments, {XGI_USER}, primitive});
}

#define UNARY(name, op)                                                                                                \
    xg_expr name(xg_expr a) {                                                                                          \
        return xgi_entrywise(#name, op, &a);                                                                           \
    }
#define BINARY(name, op)                                                                                               \
    xg_expr name(xg_expr a, xg_expr b) {                                                                               \
        return binary(#name, op, &a, &b);                                                                              \
    }

BINARY(xg_add, XGI_ADD)
BINARY(xg_sub, XGI_SUB)
BINARY(xg_mul, XGI_MUL)
BINARY(xg_div, XGI_DIV)

UNARY(xg_sqrt, XGI_SQRT)
UNARY(xg_cbrt, XGI_CBRT)
UNARY(xg_exp, XGI_EXP)
UNARY(xg_expm1, XGI_EXPM1)
UNARY(xg_log, XGI_LOG)
UNARY(xg_log1p, XGI_LOG1P)
UNARY(xg_sin, XGI_SIN)
UNARY(xg_cos, XGI_COS)
UNARY(xg_tan, XGI_TAN)
UNARY(xg_asin, XGI_ASIN)
UNARY(xg_acos, XGI_ACOS)
UNARY(xg_atan, XGI_ATAN)
UNARY(xg_sinh, XGI_SINH)
UNARY(xg_cosh, XGI_COSH)
UNARY(xg_tanh, XGI_TANH)
UNARY(xg_asinh, XGI_ASINH)
UNARY(xg_acosh, XGI_ACOSH)
UNARY(xg_atanh, XGI_ATANH)
UNARY(xg_erf, XGI_ERF)
UNARY(xg_erfc, XGI_ERFC)
UNARY(xg_lgamma, XGI_LGAMMA)
UNARY(xg_sigmoid, XGI_SIGMOID)
UNARY(xg_softplus, XGI_SOFTPLUS)
UNARY(xg_stop_gradient, XGI_STOP_GRADIENT)
UNARY(xg_abs, XGI_ABS)
UNARY(xg_round, XGI_ROUND)

xg_expr xg_pow(xg_expr base, xg_expr exponent) {
    return binary("xg_pow", XGI_POW, &base, &exponent);
}

xg_expr xg_hypot(xg_expr a, xg_expr b) {
    return xgi_entrywise("xg_hypot", XGI_HYPOT, (xg_expr[]){a, b});
}

xg_expr xg_less(xg_expr a, xg_expr b) {
    return xgi_entrywise("xg_less", XGI_LESS, (xg_expr[]){a, b});
}

xg_expr xg_atan2(xg_expr y, xg_expr x) {
    return xgi_entrywise("xg_atan2", XGI_ATAN2, (xg_expr[]){y, x});
}

xg_expr xg_bessel_j(xg_expr order, xg_expr x) {
    return xgi_entrywise("xg_bessel_j", XGI_BESSEL_J, (xg_expr[]){order, x});
}

xg_expr xg_select(xg_expr condition, xg_expr then, xg_expr otherwise) {
    return xgi_entrywise("xg_select", XGI_SELECT, (xg_expr[]){condition, then, otherwise});
}

XGI_INLINE xg_expr scale(const char *operation, double factor, const xg_expr *a) {
    if (a->tape)
        return xgi_handle(a->tape, xgi_binary(a->tape, XGI_MUL, xgi_scalar(a->tape, factor), a->node));
    const xg_expr number = xg_const(factor);
    return of_two(operation, XGI_MUL, &number, a);
}

xg_expr xg_scale(double factor, xg_expr a) {
    return scale("xg_scale", factor, &a);
}

xg_expr xg_neg(xg_expr a) {
    return scale("xg_neg", -1, &a);
}

xg_expr xg_log2(xg_expr a) {
    return xg_scale(M_LOG2E, xgi_entrywise("xg_log2", XGI_LOG, &a));
}

xg_expr xg_log10(xg_expr a) {
    return xg_scale(M_LOG10E, xgi_entrywise("xg_log10", XGI_LOG, &a));
}

xg_expr xg_min(xg_expr a, xg_expr b) {
    return xg_select(xgi_entrywise("xg_min", XGI_PRECEDES, (xg_expr[]){a, b}), a, b);
}

xg_expr xg_max(xg_expr a, xg_expr b) {
    const xg_expr negated[] = {scale("xg_max", -1, &a), scale("xg_max", -1, &b)};
    return xg_select(xgi_entrywise("xg_max", XGI_PRECEDES, negated), a, b);
}
