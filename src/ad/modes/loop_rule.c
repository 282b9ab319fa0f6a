/* The derivatives of a loop s_(i+1) = next(s_i, i, c) are loops. Forward, the state carries its Taylor coefficients.
 * In reverse, with w_i the adjoint of row i of the loop's value, the steps run back through the kept states:
 *
 *   a_steps = w_steps,   a_i = w_i + a_(i+1) dnext/ds,   adjoint(c) = sum_i a_(i+1) dnext/dc.
 *
 * Each is derived on the leaves of the body, which are then replaced. */
#include "ad/graph/array_nodes.h"
#include "ad/graph/loop.h"
#include "ad/modes/array_rules.h"
#include "ad/modes/loop_sums.h"
#include "ad/modes/modes.h"

/* Leaves and what replaces them: the index, then one for each operand of the loop, then placeholders. */
typedef struct {
    xg_tape *tape;
    xgi_id next, *from, *to;
    size_t arity, count;
} instance;

static bool instantiate(xgi_arena *arena, xg_tape *tape, xgi_id loop, size_t placeholders, instance *body) {
    const xgi_id closed = xgi_body_of(tape, loop);
    const size_t arity = xgi_at(tape, loop)->arity, room = 1 + arity + placeholders;
    *body = (instance){tape,
                       xgi_operand(tape, closed, XGI_BODY_NEXT),
                       XGI_NEW(arena, xgi_id, room),
                       XGI_NEW(arena, xgi_id, room),
                       arity,
                       1 + arity};
    for (size_t k = 0; !tape->error.failed && k <= arity; k++) {
        body->from[k] = xgi_operand(tape, closed, XGI_BODY_INDEX + k);
        body->to[k] = k > 0 ? xgi_operand(tape, loop, k - 1) : XGI_ZERO;
    }
    return !tape->error.failed;
}

/* An expression from around the loop may hold the leaves of another body, and so must be kept from the replacing. */
static xgi_id held_apart(instance *body, xgi_id outer) {
    if (outer == XGI_ZERO)
        return XGI_ZERO;
    body->to[body->count] = outer;
    return body->from[body->count++] = xgi_placeholder(body->tape, xgi_shape_of(body->tape, outer));
}

static xgi_id at_step(instance *body, xgi_id index, xgi_id state, xgi_id expression) {
    body->to[0] = index;
    body->to[1] = state;
    return xgi_replace_leaves(body->tape, expression, (xgi_ids){body->count, body->from}, body->to);
}

/* `motions` has room for k coefficients of each operand. */
static xgi_id carry_series(instance *body, xgi_id loop, size_t k, const xgi_id *const *operands, xgi_id *motions) {
    xg_tape *tape = body->tape;
    const xgi_shape shape = xgi_shape_of(tape, loop), state = xgi_column(shape.columns);
    if (!xgi_check_shape(tape, "the derivative of a loop", k + 1, shape.columns))
        return XGI_ZERO;
    const xgi_shape wide = xgi_column((k + 1) * shape.columns);
    const xgi_open_loop open = xgi_begin_loop(tape, wide.rows);
    xgi_id initial[XG_MAX_ORDER + 1], next[XG_MAX_ORDER + 1];
    for (size_t j = 0; j <= k; j++)
        initial[j] = xgi_fill(tape, operands[0][j], state);
    for (size_t j = 1; j <= k; j++)
        for (size_t i = 0; i < body->arity; i++)
            motions[(j - 1) * body->arity + i] =
                i == 0 ? xgi_slice(tape, open.state, j * state.rows, state) : held_apart(body, operands[i][j]);
    xgi_taylor(tape, body->next, (xgi_ids){body->arity, body->from + 1}, k, motions, k, next);
    const xgi_id step =
        at_step(body, open.index, xgi_slice(tape, open.state, 0, state), xgi_join(tape, k + 1, next, wide));
    const xgi_id all =
        xgi_end_loop(tape, open, xgi_join(tape, k + 1, initial, wide), step, xgi_steps_of(tape, loop), shape.rows > 1);
    return xgi_array_node(tape, XGI_COLUMNS, shape, (xgi_id[]){xgi_scalar(tape, (double)(k * state.rows)), all});
}

static xgi_id loop_coefficient(xg_tape *tape, xgi_id id, size_t k, const xgi_id *const *operands, const xgi_id *own) {
    (void)own;
    xgi_arena arena = {.error = &tape->error};
    const size_t count = k * xgi_at(tape, id)->arity;
    xgi_id *motions = XGI_NEW(&arena, xgi_id, count);
    instance body;
    const xgi_id result =
        instantiate(&arena, tape, id, count, &body) ? carry_series(&body, id, k, operands, motions) : XGI_ZERO;
    xgi_arena_clear(&arena);
    return result;
}

static xgi_id row_at(xg_tape *tape, xgi_id index, xgi_id matrix) {
    return xgi_slice(tape, xgi_gather(tape, index, matrix), 0, xgi_column(xgi_shape_of(tape, matrix).columns));
}

/* Sets `sums` to the adjoints of the leaves, of which the state is the first. */
static void run_back(xgi_arena *arena, instance *body, xgi_id loop, xgi_id adjoint, xgi_ids leaves, xgi_id *sums) {
    xg_tape *tape = body->tape;
    const size_t steps = xgi_steps_of(tape, loop);
    const xgi_shape shape = xgi_shape_of(tape, loop), state = xgi_column(shape.columns);
    if (!xgi_check_shape(tape, "the states of a loop", steps + 1, state.rows))
        return;
    const xgi_id states = xgi_intern(tape, XGI_LOOP, (xgi_shape){(uint32_t)steps + 1, state.rows},
                                     xgi_body_of(tape, loop), body->arity, body->to + 1);
    const xgi_id seed = xgi_placeholder(tape, state);
    xgi_reverse(tape, (xgi_ids){1, &body->next}, &seed, leaves, NULL, sums);
    const xgi_summands all = xgi_list_summands(arena, tape, leaves.count, sums, steps);
    if (tape->error.failed || !xgi_check_shape(tape, "the adjoints of a loop", all.size, 1))
        return;
    const xgi_open_loop open = xgi_begin_loop(tape, all.size);
    const xgi_id index = xgi_sub(tape, xgi_scalar(tape, (double)(steps - 1)), open.index);
    body->from[body->count] = seed;
    body->to[body->count++] = xgi_slice(tape, open.state, 0, state);
    if (shape.rows > 1) {
        const xgi_id earlier = xgi_slice(tape, adjoint, 0, (xgi_shape){(uint32_t)steps, state.rows});
        if (xgi_unfilled(tape, earlier) != XGI_ZERO)
            all.items->term = xgi_add(tape, all.items->term, held_apart(body, row_at(tape, index, earlier)));
    }
    const xgi_id step = at_step(body, index, row_at(tape, index, states), xgi_step_back(&all, open.state));
    const xgi_id last = xgi_slice(tape, adjoint, xgi_entries(shape) - state.rows, state);
    bool defers = false;
    for (size_t i = 0; i < all.count; i++)
        defers |= all.items[i].deferred;
    xgi_add_up_summands(&all,
                        xgi_end_loop(tape, open, xgi_pad(tape, last, 0, xgi_column(all.size)), step, steps, defers),
                        leaves, sums);
}

static void loop_hand_on(xg_tape *tape, xgi_id id, xgi_id adjoint, xgi_id *adjoints) {
    xgi_arena arena = {.error = &tape->error};
    const size_t arity = xgi_at(tape, id)->arity;
    xgi_id *leaves = XGI_NEW(&arena, xgi_id, arity), *sums = XGI_NEW(&arena, xgi_id, arity);
    instance body;
    if (instantiate(&arena, tape, id, 2, &body)) {
        size_t count = 0;
        for (size_t k = 0; k < arity; k++)
            if (k == 0 || adjoints[k] != XGI_ZERO)
                leaves[count++] = body.from[1 + k];
        run_back(&arena, &body, id, adjoint, (xgi_ids){count, leaves}, sums);
        for (size_t k = 0, next = 1; k < arity; k++)
            if (adjoints[k] != XGI_ZERO)
                adjoints[k] = sums[k == 0 ? 0 : next++];
    }
    xgi_arena_clear(&arena);
}

const xgi_array_rule xgi_loop_rule = {loop_coefficient, loop_hand_on};
