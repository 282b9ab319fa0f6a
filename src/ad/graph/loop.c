/* Recording loops. Reverse mode needs the states of all steps. So a long loop is recorded as about sqrt(steps) loops of
 * that length, inside one whose states are their checkpoints. */
#include "ad/graph/loop.h"

#include <math.h>

xgi_open_loop xgi_begin_loop(xg_tape *tape, size_t size) {
    const xgi_id state = xgi_placeholder(tape, xgi_column(size));
    return (xgi_open_loop){state, xgi_placeholder(tape, XGI_SCALAR)};
}

typedef struct {
    xg_tape *tape;
    xgi_walk walk;
    bool *inside;             /* by place: whether it is part of the body */
    xgi_id *operands, *parts; /* of the loop and of its body */
    size_t count;             /* of the loop's operands */
} closure;

/* The leaves of bodies are numbered, so that equal loops are one node. */
static xgi_id bound_leaf(xg_tape *tape, size_t number, xgi_id like) {
    return xgi_intern(tape, XGI_SEED, xgi_shape_of(tape, like), (uint32_t)number, 0, NULL);
}

static xgi_id capture(closure *c, xgi_id id) {
    c->parts[XGI_BODY_STATE + c->count] = bound_leaf(c->tape, XGI_BODY_STATE + c->count, id);
    c->operands[c->count] = id;
    return c->parts[XGI_BODY_STATE + c->count++];
}

/* Constants and fills stay visible to the simplifier. Anything else that is the same in all steps is captured. */
static xgi_id seen_from_inside(closure *c, uint32_t place) {
    const xgi_id id = c->walk.nodes[place];
    if (c->inside[place])
        return c->walk.images[place];
    if (xgi_constant_entries(c->tape, id, NULL))
        return id;
    if (c->walk.images[place] != XGI_ZERO)
        return c->walk.images[place];
    /* A matrix and its transpose would take twice the cache. */
    for (size_t k = 1; xgi_at(c->tape, id)->op == XGI_TRANSPOSE && k < c->count; k++)
        if (c->operands[k] == xgi_operand(c->tape, id, 0))
            return c->walk.images[place] = xgi_transpose(c->tape, c->parts[XGI_BODY_STATE + k]);
    const xgi_id leaf = capture(c, xgi_unfilled(c->tape, id));
    return c->walk.images[place] = xgi_fill(c->tape, leaf, xgi_shape_of(c->tape, id));
}

static void close_body(closure *c) {
    const xgi_walk *walk = &c->walk;
    for (size_t k = XGI_BODY_INDEX; k <= XGI_BODY_STATE; k++) {
        const uint32_t place = walk->roots[k];
        c->parts[k] = walk->images[place] = bound_leaf(c->tape, k, walk->nodes[place]);
        c->inside[place] = true;
    }
    for (size_t place = 0; place < walk->count; place++) {
        const xgi_node node = *xgi_at(c->tape, walk->nodes[place]);
        for (size_t k = 0; k < node.arity; k++)
            c->inside[place] |= xgi_link(walk, place, k) != XGI_NOWHERE && c->inside[xgi_link(walk, place, k)];
        if (!c->inside[place] || node.arity == 0)
            continue;
        for (size_t k = 0; k < node.arity; k++)
            walk->operands[k] = seen_from_inside(c, xgi_link(walk, place, k));
        walk->images[place] = xgi_copy(c->tape, node, walk->operands);
    }
    c->parts[XGI_BODY_NEXT] = seen_from_inside(c, walk->roots[XGI_BODY_NEXT]);
}

xgi_id xgi_end_loop(xg_tape *tape, xgi_open_loop open, xgi_id initial, xgi_id next, size_t steps, bool all_states) {
    const size_t size = xgi_size(tape, open.state), rows = all_states ? steps + 1 : 1;
    if (tape->error.failed || !xgi_check_shape(tape, "the states of a loop", rows, size))
        return XGI_ZERO;
    xgi_arena arena = {.error = &tape->error};
    closure c = {.tape = tape, .count = 1};
    const xgi_id roots[] = {xgi_slice(tape, next, 0, xgi_column(size)), open.index, open.state};
    xgi_walk_from(&arena, tape, 1, &(xgi_ids){3, roots},
                  &(xgi_walk_options){.skipped = xgi_skip_older, .context = &open.state}, &c.walk);
    c.inside = XGI_NEW(&arena, bool, c.walk.count);
    c.operands = XGI_NEW(&arena, xgi_id, c.walk.count);
    c.parts = XGI_NEW(&arena, xgi_id, c.walk.count + XGI_BODY_STATE);
    xgi_id loop = XGI_ZERO;
    if (!tape->error.failed) {
        c.operands[0] = xgi_slice(tape, initial, 0, xgi_column(size));
        close_body(&c);
        const xgi_id body = xgi_intern(tape, XGI_BODY, XGI_SCALAR, (uint32_t)steps, XGI_BODY_STATE + c.count, c.parts);
        loop = xgi_intern(tape, XGI_LOOP, (xgi_shape){(uint32_t)rows, (uint32_t)size}, body, c.count, c.operands);
    }
    xgi_arena_clear(&arena);
    return loop;
}

typedef struct {
    xg_tape *tape;
    xgi_shape shape;
    xg_loop_step *step;
    void *context;
} recorder;

static xgi_id last_state(const recorder *r, xgi_open_loop open, xgi_id initial, xgi_id next, size_t steps) {
    const xgi_id states = xgi_end_loop(r->tape, open, initial, next, steps, true);
    return xgi_slice(r->tape, states, steps * xgi_entries(r->shape), r->shape);
}

/* The state after the steps with the indices first, first + 1, ... */
static xgi_id record_steps(const recorder *r, xgi_id initial, xgi_id first, size_t steps) {
    xg_tape *tape = r->tape;
    if (steps == 0 || tape->error.failed)
        return initial;
    const xgi_open_loop open = xgi_begin_loop(tape, xgi_entries(r->shape));
    const size_t inputs = tape->inputs.count;
    const xg_expr given = r->step(xgi_handle(tape, xgi_slice(tape, open.state, 0, r->shape)),
                                  xgi_handle(tape, xgi_add(tape, first, open.index)), r->context);
    const xgi_id next = xgi_node_of(tape, &given, "xg_loop");
    const xgi_shape shape = xgi_shape_of(tape, next);
    if (!xgi_same_shape(shape, r->shape))
        return XGI_FAIL(&tape->error, "xg_loop: the step makes a %u x %u state of a %u x %u one", shape.rows,
                        shape.columns, r->shape.rows, r->shape.columns);
    if (tape->inputs.count != inputs)
        return XGI_FAIL(&tape->error, "xg_loop: the step creates an input");
    return last_state(r, open, initial, next, steps);
}

static xgi_id record_with_checkpoints(const recorder *r, xgi_id initial, size_t steps) {
    xg_tape *tape = r->tape;
    const size_t length = (size_t)sqrt((double)steps), stretches = steps / length, done = stretches * length;
    if (stretches >= XGI_LARGEST / xgi_entries(r->shape))
        return XGI_FAIL(&tape->error, "xg_loop: %zu steps of %zu entries are too many", steps, xgi_entries(r->shape));
    const xgi_open_loop open = xgi_begin_loop(tape, xgi_entries(r->shape));
    const xgi_id first = xgi_mul(tape, xgi_scalar(tape, (double)length), open.index);
    const xgi_id next = record_steps(r, xgi_slice(tape, open.state, 0, r->shape), first, length);
    return record_steps(r, last_state(r, open, initial, next, stretches), xgi_scalar(tape, (double)done), steps - done);
}

xg_expr xg_loop(xg_tape *tape, size_t steps, xg_expr initial, xg_loop_step *step, void *context) {
    if (!tape || !step)
        return xgi_failure(tape, "xg_loop: the tape or the step is NULL");
    const xgi_id start = xgi_node_of(tape, &initial, "xg_loop");
    const recorder r = {tape, xgi_shape_of(tape, start), step, context};
    const bool is_short = steps < 4 || steps <= XGI_MOST_KEPT / xgi_entries(r.shape);
    return xgi_handle(tape,
                      is_short ? record_steps(&r, start, XGI_ZERO, steps) : record_with_checkpoints(&r, start, steps));
}
