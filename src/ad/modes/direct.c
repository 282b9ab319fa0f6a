/* Sums and products, which are most of a long tape, are done in line. Any other partial derivative is the rule of its
 * primitive, applied to constants. As in reverse.c, what a select does not take hands nothing on. */
#include "ad/modes/direct.h"

#include "ad/modes/modes.h"

#include <math.h>

enum { UNUSED, NEEDED, REACHED /* by an adjoint */ };

static bool list_outputs(xgi_arena *arena, xgi_ids outputs, xgi_direct *d) {
    for (size_t k = 0; k < outputs.count; k++)
        d->output_count += xgi_size(d->tape, outputs.nodes[k]);
    d->outputs = XGI_NEW(arena, xgi_id, d->output_count);
    for (size_t k = 0, next = 0; d->outputs && k < outputs.count; k++)
        for (size_t e = 0; e < xgi_size(d->tape, outputs.nodes[k]); e++) {
            const xgi_id whole = outputs.nodes[k];
            const xgi_id id =
                xgi_is_list(d->tape, whole) ? xgi_operand(d->tape, whole, e) : xgi_unfilled(d->tape, whole);
            if (!xgi_is_scalar(d->tape, id))
                return false;
            d->outputs[next++] = id;
            d->end = id < d->end ? d->end : (size_t)id + 1;
        }
    return d->outputs != NULL;
}

static bool mark_needed(xgi_direct *d) {
    const xg_tape *tape = d->tape;
    for (size_t k = 0; k < d->output_count; k++)
        d->states[d->outputs[k]] = NEEDED;
    for (xgi_id id = (xgi_id)d->end; id-- > 0;) {
        const xgi_node *node = xgi_at(tape, id);
        if (d->states[id] == UNUSED || node->op == XGI_CONSTANT || node->op == XGI_INPUT)
            continue;
        if (node->op == XGI_SLICE && xgi_at(tape, xgi_operand(tape, id, 0))->op == XGI_INPUT)
            continue;
        if (xgi_primitives[node->op].arity == 0)
            return false;
        for (size_t k = 0; k < node->arity; k++)
            d->states[xgi_operand(tape, id, k)] = NEEDED;
        d->operations++;
    }
    return true;
}

bool xgi_direct_init(xgi_arena *arena, const xg_tape *tape, xgi_ids outputs, size_t fewest, xgi_direct *d) {
    const xgi_id *inputs = tape->inputs.items;
    *d = (xgi_direct){.tape = tape, .end = tape->inputs.count > 0 ? (size_t)inputs[tape->inputs.count - 1] + 1 : 0};
    if (!list_outputs(arena, outputs, d) || !(d->states = XGI_NEW(arena, uint8_t, d->end)) || !mark_needed(d) ||
        d->operations < fewest || !(d->firsts = XGI_NEW(arena, size_t, tape->inputs.count)))
        return false;
    d->slot_count = d->end;
    for (size_t k = 0; k < tape->inputs.count; k++)
        if (!xgi_is_scalar(tape, inputs[k])) {
            d->firsts[k] = d->slot_count;
            d->slot_count += xgi_size(tape, inputs[k]);
        }
    d->values = XGI_NEW(arena, double, d->slot_count);
    d->adjoints = XGI_NEW(arena, double, d->slot_count);
    return d->values && d->adjoints;
}

size_t xgi_slot_of(const xgi_direct *d, xgi_id input) {
    return xgi_is_scalar(d->tape, input) ? input : d->firsts[xgi_at(d->tape, input)->data];
}

XGI_INLINE double value_of(const xgi_direct *d, xgi_id id) {
    const xgi_node *node = xgi_at(d->tape, id);
    const xgi_id *in = (const xgi_id *)d->tape->operands.items + node->operands;
    const double *values = d->values;
    switch (node->op) {
    case XGI_CONSTANT:
        return xgi_number(d->tape, id, 0);
    case XGI_INPUT:
        return values[id];
    case XGI_SLICE:
        return values[xgi_slot_of(d, in[0]) + node->data];
    case XGI_ADD:
        return values[in[0]] + values[in[1]];
    case XGI_SUB:
        return values[in[0]] - values[in[1]];
    case XGI_MUL:
        return values[in[0]] * values[in[1]];
    case XGI_SQUARE:
        return values[in[0]] * values[in[0]];
    default:
        return xgi_primitive_value(node->op,
                                   (double[]){values[in[0]], values[in[node->arity / 2]], values[in[node->arity - 1]]});
    }
}

void xgi_direct_values(const xgi_direct *d) {
    for (xgi_id id = 0; id < d->end; id++)
        if (d->states[id] != UNUSED)
            d->values[id] = value_of(d, id);
}

XGI_INLINE void send(const xgi_direct *d, xgi_id id, double adjoint) {
    d->adjoints[id] += adjoint;
    d->states[id] = REACHED;
}

static double number_in(xg_expr constant) {
    return constant.state == XGI_TAPELESS ? constant.entries[0] : NAN;
}

static void hand_on_by_rule(const xgi_direct *d, xgi_id id, const xgi_id *in) {
    const xgi_primitive *primitive = &xgi_primitives[xgi_at(d->tape, id)->op];
    const xg_expr value = xgi_pack(NULL, XGI_ZERO, d->values[id]);
    xg_expr arguments[3];
    for (size_t k = 0; k < primitive->arity; k++)
        arguments[k] = xgi_pack(NULL, XGI_ZERO, d->values[in[k]]);
    double adjoint = d->adjoints[id];
    if (primitive->rule.divisor)
        adjoint /= number_in(primitive->rule.divisor(arguments, value));
    for (size_t k = primitive->flat; k < primitive->arity; k++)
        if (primitive->arity == 1 || xgi_at(d->tape, in[k])->op != XGI_CONSTANT)
            send(d, in[k], number_in(primitive->rule.partial(arguments, value, k)) * adjoint);
}

XGI_INLINE bool hand_on(const xgi_direct *d, xgi_id id) {
    const xgi_node *node = xgi_at(d->tape, id);
    const xgi_id *in = (const xgi_id *)d->tape->operands.items + node->operands;
    const double adjoint = d->adjoints[id], *values = d->values;
    switch (node->op) {
    case XGI_CONSTANT:
    case XGI_INPUT:
        return true;
    case XGI_SLICE:
        d->adjoints[xgi_slot_of(d, in[0]) + node->data] += adjoint;
        return true;
    case XGI_ADD:
    case XGI_SUB:
        send(d, in[0], adjoint);
        send(d, in[1], node->op == XGI_ADD ? adjoint : -adjoint);
        return true;
    case XGI_MUL:
        send(d, in[0], values[in[1]] * adjoint);
        send(d, in[1], values[in[0]] * adjoint);
        return true;
    case XGI_SQUARE:
        send(d, in[0], 2 * values[in[0]] * adjoint);
        return true;
    case XGI_SELECT:
        send(d, in[values[in[0]] != 0 ? 1 : 2], adjoint);
        return true;
    default:
        hand_on_by_rule(d, id, in);
        return !d->tape->has_logistics || !xgi_needs_logistic_form(d->tape, id, values);
    }
}

bool xgi_direct_adjoints(const xgi_direct *d, const double *seeds) {
    memset(d->adjoints, 0, d->slot_count * sizeof *d->adjoints);
    for (size_t k = 0; k < d->output_count; k++)
        send(d, d->outputs[k], seeds[k]);
    bool sound = true;
    for (xgi_id id = (xgi_id)d->end; id-- > 0;)
        if (d->states[id] == REACHED) {
            d->states[id] = NEEDED;
            sound &= hand_on(d, id);
        }
    return sound;
}
