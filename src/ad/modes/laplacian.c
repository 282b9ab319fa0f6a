/* The forward Laplacian. With D_i the derivative in variable i and L = sum_i D_i^2, a node v = f(a_1, ..., a_n) has
 *
 *   L v = sum_k (df/da_k) L a_k + sum_i sum_k D_i(df/da_k) D_i a_k.
 *
 * The first sum is the rule of forward mode, and the second needs first derivatives only. For df/da_k = p_k / d its
 * term i is (sum_k D_i p_k D_i a_k - D_i d D_i v) / d. */
#include "ad/modes/array_rules.h"
#include "ad/modes/modes.h"

typedef struct {
    xgi_id leaf, direction;
} variable;

/* The second sum, for one variable. It is all of L for a leaf, and for a node with a rule on whole arrays. */
static xgi_id curvature(xg_tape *tape, xgi_id id, variable x) {
    const xgi_node node = *xgi_at(tape, id);
    if (node.arity == 0 || xgi_array_rule_of(node.op))
        return xgi_derivative(tape, xgi_derivative(tape, id, x.leaf, x.direction), x.leaf, x.direction);
    if (node.op == XGI_PRODUCT) {
        const xgi_id a = xgi_derivative(tape, xgi_operand(tape, id, 0), x.leaf, x.direction);
        const xgi_id b = xgi_derivative(tape, xgi_operand(tape, id, 1), x.leaf, x.direction);
        return a == XGI_ZERO || b == XGI_ZERO ? XGI_ZERO : xgi_mul(tape, xgi_scalar(tape, 2), xgi_product(tape, a, b));
    }
    const xgi_derivative_rule *rule = xgi_rule_of(tape, id);
    xgi_id sum = XGI_ZERO;
    for (size_t k = 0; (node.op == XGI_USER || rule->partial) && k < node.arity; k++) {
        const xgi_id slope = xgi_derivative(tape, xgi_operand(tape, id, k), x.leaf, x.direction);
        if (slope != XGI_ZERO) {
            const xgi_id bend = xgi_derivative(tape, xgi_partial(tape, rule, id, k), x.leaf, x.direction);
            sum = xgi_add(tape, sum, xgi_mul(tape, bend, slope));
        }
    }
    const xgi_id slope = rule->divisor ? xgi_derivative(tape, id, x.leaf, x.direction) : XGI_ZERO;
    if (slope == XGI_ZERO)
        return sum;
    const xgi_id divisor = xgi_divisor(tape, rule, id), bend = xgi_derivative(tape, divisor, x.leaf, x.direction);
    return xgi_div(tape, xgi_sub(tape, sum, xgi_mul(tape, bend, slope)), divisor);
}

static xgi_id carry_trace(xgi_arena *arena, xg_tape *tape, xgi_id f, size_t count, const variable *variables) {
    xgi_walk walk;
    if (!xgi_walk_from(arena, tape, 1, &(xgi_ids){1, &f}, &(xgi_walk_options){.skipped = xgi_skip_flat}, &walk))
        return XGI_ZERO;
    xgi_id *traces = walk.images;
    for (size_t place = 0; place < walk.count && !tape->error.failed; place++) {
        const xgi_id id = walk.nodes[place];
        xgi_id sum = XGI_ZERO;
        for (size_t i = 0; i < count; i++)
            sum = xgi_add(tape, sum, curvature(tape, id, variables[i]));
        if (!xgi_array_rule_of(xgi_at(tape, id)->op))
            sum = xgi_add(tape, sum, xgi_tangent(tape, &walk, place));
        traces[place] = xgi_unfilled(tape, sum) == XGI_ZERO ? XGI_ZERO : xgi_fill(tape, sum, xgi_shape_of(tape, id));
    }
    return traces[walk.roots[0]];
}

xgi_id xgi_laplacian(xg_tape *tape, xgi_id f, xgi_ids leaves) {
    size_t count = 0;
    for (size_t k = 0; k < leaves.count; k++)
        count += xgi_size(tape, leaves.nodes[k]);
    xgi_arena arena = {.error = &tape->error};
    variable *variables = XGI_NEW(&arena, variable, count);
    for (size_t k = 0, i = 0; variables && k < leaves.count; k++)
        for (size_t e = 0; e < xgi_size(tape, leaves.nodes[k]); e++)
            variables[i++] =
                (variable){leaves.nodes[k], xgi_pad(tape, XGI_ONE, e, xgi_shape_of(tape, leaves.nodes[k]))};
    const uint8_t before = xgi_give_marks(tape, XGI_DERIVED);
    const xgi_id laplacian = variables ? carry_trace(&arena, tape, xgi_prepared(tape, f), count, variables) : XGI_ZERO;
    xgi_give_marks(tape, before);
    xgi_arena_clear(&arena);
    return xgi_fill(tape, laplacian, xgi_shape_of(tape, f));
}

static xgi_id build_laplacian(xg_tape *tape, const xgi_call *call, const xgi_id *f) {
    xgi_arena arena = {.error = &tape->error};
    const xgi_ids inputs = xgi_inputs_of(&arena, tape, call);
    const xgi_id laplacian = inputs.nodes ? xgi_laplacian(tape, *f, inputs) : XGI_ZERO;
    xgi_arena_clear(&arena);
    return laplacian;
}

xg_expr xg_laplacian_in(xg_expr f, size_t count, const xg_expr *inputs) {
    if (count == 0 || !inputs)
        return xgi_failure(f.tape, "xg_laplacian_in: there are no inputs");
    const xg_expr arguments[] = {f, inputs[0]}; /* the second brings the tape if f has none */
    return xgi_record(&(xgi_call){"xg_laplacian_in", build_laplacian, 2, arguments, {count}, inputs});
}
