/* Reverse mode. From the outputs back, each node v = f(a_1, ..., a_n) hands on its adjoint,
 *
 *   adjoint(a_k) += (df/da_k) adjoint(v),
 *
 * and these sums are recorded as expressions, to be compiled like any others.
 *
 * Where a select does not take a branch, or no slice takes an entry, the adjoint is 0 but df/da_k may be NaN. So a
 * mask, not zero where the node is in use, travels with each adjoint and guards the products. Testing the adjoint
 * itself would turn the 0 times infinity of sqrt(x)^2 at 0 into a wrong 0. */
#include "ad/graph/array_nodes.h"
#include "ad/graph/scattered.h"
#include "ad/modes/array_rules.h"
#include "ad/modes/modes.h"

#include <math.h>
#include <stdlib.h>

/* The mask XGI_ZERO means that the node is not in use, and XGI_ONE that all of it always is. */
typedef struct {
    xgi_id adjoint, mask;
} flow;

/* The flow into a slice. Those of one node are put together at once: padding each would take quadratic time. */
typedef struct {
    flow flow;
    uint32_t first, size, next;
} piece;

typedef struct {
    flow flow;
    uint32_t last_piece; /* counted from 1 */
    bool active, varies;
} state;

typedef struct {
    xg_tape *tape;
    xgi_arena arena;
    xgi_walk walk;
    state *states;
    piece *pieces;
    size_t piece_count;
} sweep;

static xgi_id plain_mask(const xg_tape *tape, xgi_id mask) {
    return xgi_is_nowhere_zero(tape, xgi_unfilled(tape, mask)) ? XGI_ONE : xgi_unfilled(tape, mask);
}

/* Whether an operation leaves out no entry of its last operand, and only moves, spreads or adds them. */
static bool keeps_entries(const xg_tape *tape, xgi_id id) {
    const xgi_op op = xgi_at(tape, id)->op;
    if (op == XGI_SLICE)
        return xgi_size(tape, id) == xgi_size(tape, xgi_operand(tape, id, 0));
    return op == XGI_TRANSPOSE || (xgi_transpose_of(op) && op != XGI_GATHER && op != XGI_COLUMNS);
}

/* A scalar mask: whether any entry is in use. */
static xgi_id any_in_use(xg_tape *tape, xgi_id mask) {
    while (keeps_entries(tape, mask))
        mask = xgi_operand(tape, mask, xgi_at(tape, mask)->arity - 1);
    return plain_mask(tape, xgi_sum(tape, mask));
}

static void gather(xg_tape *tape, flow *sum, flow more) {
    more.mask = plain_mask(tape, more.mask);
    sum->adjoint = sum->adjoint == XGI_ZERO ? more.adjoint : xgi_add(tape, sum->adjoint, more.adjoint);
    if (sum->mask != XGI_ONE && sum->mask != more.mask)
        sum->mask = more.mask == XGI_ONE ? XGI_ONE : plain_mask(tape, xgi_add(tape, sum->mask, more.mask));
}

/* A node that is the same at all points takes the total of what they send it, and passes that on once. */
static void send(sweep *s, bool varies, size_t place, flow sent) {
    if (xgi_is_scalar(s->tape, s->walk.nodes[place]))
        sent = (flow){xgi_sum(s->tape, sent.adjoint), any_in_use(s->tape, sent.mask)};
    if (varies && !s->states[place].varies)
        sent = (flow){xgi_total(s->tape, sent.adjoint), sent.mask == XGI_ONE ? XGI_ONE : xgi_total(s->tape, sent.mask)};
    gather(s->tape, &s->states[place].flow, sent);
}

static void send_piece(sweep *s, size_t place, const xgi_node *slice, flow sent) {
    piece *pieces = xgi_extend(&s->arena, s->pieces, s->piece_count, sizeof *pieces);
    if (!pieces)
        return;
    s->pieces = pieces;
    const uint32_t size = (uint32_t)xgi_entries(slice->shape);
    sent.mask = xgi_fill(s->tape, sent.mask, slice->shape);
    pieces[s->piece_count++] = (piece){sent, slice->data, size, s->states[place].last_piece};
    s->states[place].last_piece = (uint32_t)s->piece_count;
}

static int by_first(const void *a, const void *b) {
    const piece *left = a, *right = b;
    return left->first != right->first ? (left->first > right->first) - (left->first < right->first)
                                       : (left->next > right->next) - (left->next < right->next);
}

/* Joins as many of the sorted pieces as do not overlap, and leaves the others. `parts` has room for two joins. */
static flow take_layer(xg_tape *tape, xgi_shape shape, piece *pieces, size_t *count, xgi_id *parts) {
    xgi_id *adjoints = parts, *masks = parts + 2 * *count + 1;
    size_t used = 0, left = 0;
    uint32_t end = 0;
    for (size_t k = 0; k <= *count; k++) {
        const uint32_t first = k < *count ? pieces[k].first : (uint32_t)xgi_entries(shape);
        if (first < end) {
            pieces[left++] = pieces[k];
            continue;
        }
        if (first > end) {
            adjoints[used] = masks[used] = xgi_fill(tape, XGI_ZERO, (xgi_shape){first - end, 1});
            used++;
        }
        if (k < *count) {
            adjoints[used] = pieces[k].flow.adjoint;
            masks[used++] = pieces[k].flow.mask;
            end = first + pieces[k].size;
        }
    }
    *count = left;
    return (flow){xgi_join(tape, used, adjoints, shape), xgi_join(tape, used, masks, shape)};
}

static void gather_pieces(sweep *s, size_t place) {
    size_t count = 0;
    for (uint32_t k = s->states[place].last_piece; k; k = s->pieces[k - 1].next)
        count++;
    xgi_arena arena = {.error = &s->tape->error};
    piece *pieces = XGI_NEW(&arena, piece, count);
    xgi_id *parts = XGI_NEW(&arena, xgi_id, 4 * count + 2);
    if (pieces && parts) {
        for (uint32_t k = s->states[place].last_piece, j = 0; k; k = s->pieces[k - 1].next)
            pieces[j++] = s->pieces[k - 1];
        qsort(pieces, count, sizeof *pieces, by_first);
        const xgi_shape shape = xgi_shape_of(s->tape, s->walk.nodes[place]);
        while (count > 0)
            gather(s->tape, &s->states[place].flow, take_layer(s->tape, shape, pieces, &count, parts));
    }
    xgi_arena_clear(&arena);
}

static bool is_finite_number(const xg_tape *tape, xgi_id id) {
    return xgi_at(tape, id)->op == XGI_CONSTANT && xgi_is_scalar(tape, id) && isfinite(xgi_number(tape, id, 0));
}

static flow through_entrywise(xg_tape *tape, xgi_id id, size_t k, flow in) {
    if (xgi_at(tape, id)->op == XGI_SELECT) {
        const xgi_id condition = xgi_operand(tape, id, 0);
        const flow then = k == 1 ? in : (flow){0}, otherwise = k == 1 ? (flow){0} : in;
        return (flow){xgi_select(tape, condition, then.adjoint, otherwise.adjoint),
                      xgi_select(tape, condition, then.mask, otherwise.mask)};
    }
    const xgi_derivative_rule *rule = xgi_rule_of(tape, id);
    const xgi_id partial = xgi_partial(tape, rule, id, k), divisor = xgi_divisor(tape, rule, id);
    const xgi_id product = xgi_mul(tape, partial, xgi_div(tape, in.adjoint, divisor));
    const bool harmless = in.mask == XGI_ONE || (divisor == XGI_ONE && is_finite_number(tape, partial));
    return (flow){harmless ? product : xgi_select(tape, in.mask, product, XGI_ZERO), in.mask};
}

/* C' B^T, or the transpose of C'^T A, for a scattered C'. */
static xgi_id through_scattered_product(xg_tape *tape, xgi_id id, size_t k, xgi_scattered entries) {
    const xgi_shape shape = xgi_shape_of(tape, id);
    const xgi_id other = xgi_operand(tape, id, 1 - k);
    if (k == 0)
        return xgi_scattered_product(tape, entries, shape.rows, xgi_transpose(tape, other));
    const xgi_scattered turned = {entries.columns, entries.rows, entries.values};
    return xgi_transpose(tape, xgi_scattered_product(tape, turned, shape.columns, other));
}

/* For C = A B the adjoints are C' B^T and A^T C'. The guard goes on the other factor or on the result, whichever is
 * smaller, and so not on a matrix of weights or its gradient. */
static flow through_product(xg_tape *tape, xgi_id id, size_t k, flow in) {
    const xgi_id mask = any_in_use(tape, in.mask);
    xgi_scattered entries;
    if (xgi_find_scattered(tape, in.adjoint, &entries))
        return (flow){xgi_select(tape, mask, through_scattered_product(tape, id, k, entries), XGI_ZERO), mask};
    xgi_id other = xgi_operand(tape, id, 1 - k);
    const bool guard_factor = xgi_size(tape, other) < xgi_size(tape, xgi_operand(tape, id, k));
    other = xgi_transpose(tape, guard_factor ? xgi_select(tape, mask, other, XGI_ZERO) : other);
    const xgi_id product = k == 0 ? xgi_product(tape, in.adjoint, other) : xgi_product(tape, other, in.adjoint);
    return (flow){guard_factor ? product : xgi_select(tape, mask, product, XGI_ZERO), mask};
}

/* The transpose of a node's operation, applied to an array of the node's shape. */
static xgi_id apply_transpose(xg_tape *tape, xgi_id id, xgi_shape shape, xgi_id a) {
    const xgi_node node = *xgi_at(tape, id);
    xgi_scattered entries;
    if (node.op == XGI_BROADCAST && xgi_find_scattered(tape, a, &entries)) {
        const xgi_id operands[] = {shape.rows == 1 ? entries.columns : entries.rows, entries.values};
        return xgi_slice(tape, xgi_array_node(tape, XGI_SCATTER, xgi_column(xgi_entries(shape)), operands), 0, shape);
    }
    xgi_id operands[] = {xgi_operand(tape, id, 0), XGI_ZERO};
    operands[node.arity - 1] = a;
    return xgi_array_node(tape, xgi_transpose_of(node.op), shape, operands);
}

/* Only a gather and a choice of columns leave entries unused. */
static flow through_transpose(xg_tape *tape, xgi_id id, xgi_shape shape, flow in) {
    const xgi_node node = *xgi_at(tape, id);
    const xgi_id adjoint = apply_transpose(tape, id, shape, in.adjoint);
    if (xgi_is_scalar(tape, in.mask) && node.op != XGI_GATHER && node.op != XGI_COLUMNS)
        return (flow){adjoint, in.mask};
    return (flow){adjoint, apply_transpose(tape, id, shape, xgi_fill(tape, in.mask, node.shape))};
}

/* `first` is the number of entries in the operands before this one. */
static flow through(xg_tape *tape, xgi_id id, size_t k, size_t first, flow in) {
    const xgi_shape shape = xgi_shape_of(tape, xgi_operand(tape, id, k));
    switch (xgi_at(tape, id)->op) {
    case XGI_FILL:
        return in;
    case XGI_JOIN:
        return (flow){xgi_slice(tape, in.adjoint, first, shape),
                      !xgi_is_scalar(tape, in.mask) ? xgi_slice(tape, in.mask, first, shape) : in.mask};
    case XGI_TRANSPOSE:
        return (flow){xgi_transpose(tape, in.adjoint), xgi_transpose(tape, in.mask)};
    case XGI_SUM:
        return (flow){xgi_fill(tape, in.adjoint, shape), in.mask};
    case XGI_PRODUCT:
        return through_product(tape, id, k, in);
    default:
        return xgi_transpose_of(xgi_at(tape, id)->op) ? through_transpose(tape, id, shape, in)
                                                      : through_entrywise(tape, id, k, in);
    }
}

static void hand_on_by_array_rule(sweep *s, size_t place, state here) {
    const xgi_node node = *xgi_at(s->tape, s->walk.nodes[place]);
    const xgi_id mask = any_in_use(s->tape, here.flow.mask);
    xgi_id *adjoints = s->walk.operands;
    for (size_t k = 0; k < node.arity; k++)
        adjoints[k] = s->states[xgi_link(&s->walk, place, k)].active ? XGI_ONE : XGI_ZERO;
    xgi_array_rule_of(node.op)->hand_on(s->tape, s->walk.nodes[place], here.flow.adjoint, adjoints);
    for (size_t k = 0; k < node.arity; k++)
        if (adjoints[k] != XGI_ZERO)
            send(s, here.varies, xgi_link(&s->walk, place, k),
                 (flow){xgi_select(s->tape, mask, adjoints[k], XGI_ZERO), mask});
}

static void hand_on(sweep *s, size_t place) {
    if (s->states[place].last_piece)
        gather_pieces(s, place);
    const xgi_id id = s->walk.nodes[place];
    const xgi_node node = *xgi_at(s->tape, id);
    const state here = s->states[place];
    if (xgi_unfilled(s->tape, here.flow.adjoint) == XGI_ZERO || !here.active)
        return;
    if (xgi_array_rule_of(node.op)) {
        hand_on_by_array_rule(s, place, here);
        return;
    }
    for (size_t k = xgi_primitives[node.op].flat, first = 0; k < node.arity; k++) {
        const uint32_t operand = xgi_link(&s->walk, place, k);
        if (s->states[operand].active && node.op == XGI_SLICE)
            send_piece(s, operand, &node, here.flow);
        else if (s->states[operand].active)
            send(s, here.varies, operand, through(s->tape, id, k, first, here.flow));
        first += xgi_size(s->tape, s->walk.nodes[operand]);
    }
}

static void mark_dependence(sweep *s) {
    for (size_t place = 0; place < s->walk.count; place++) {
        const xgi_node *node = xgi_at(s->tape, s->walk.nodes[place]);
        for (size_t k = 0; k < node->arity; k++) {
            const state *operand = &s->states[xgi_link(&s->walk, place, k)];
            s->states[place].active |= operand->active && k >= xgi_primitives[node->op].flat;
            s->states[place].varies |= operand->varies;
        }
    }
}

void xgi_reverse(xg_tape *tape, xgi_ids outputs, const xgi_id *seeds, xgi_ids leaves, const xgi_ids *varying,
                 xgi_id *gradients) {
    sweep s = {.tape = tape, .arena = {.error = &tape->error}};
    const uint8_t before = xgi_give_marks(tape, XGI_DERIVED);
    xgi_id *prepared = XGI_NEW(&s.arena, xgi_id, outputs.count);
    for (size_t k = 0; prepared && k < outputs.count; k++)
        prepared[k] = xgi_prepared(tape, outputs.nodes[k]);
    const xgi_ids groups[] = {leaves, {outputs.count, prepared}, varying ? *varying : (xgi_ids){0}};
    if (prepared && xgi_walk_from(&s.arena, tape, 3, groups, NULL, &s.walk))
        s.states = XGI_NEW(&s.arena, state, s.walk.count);
    if (s.states) {
        for (size_t k = 0; k < leaves.count; k++)
            s.states[s.walk.roots[k]].active = true;
        for (size_t k = 0; k < groups[2].count; k++)
            s.states[s.walk.roots[leaves.count + outputs.count + k]].varies = true;
        mark_dependence(&s);
        for (size_t k = 0; k < outputs.count; k++)
            send(&s, varying != NULL, s.walk.roots[leaves.count + k], (flow){seeds[k], XGI_ONE});
        for (size_t place = s.walk.count; place-- > 0 && !tape->error.failed;)
            hand_on(&s, place);
        for (size_t k = 0; k < leaves.count; k++)
            gradients[k] = xgi_fill(tape, s.states[s.walk.roots[k]].flow.adjoint, xgi_shape_of(tape, leaves.nodes[k]));
    }
    xgi_give_marks(tape, before);
    xgi_arena_clear(&s.arena);
}
