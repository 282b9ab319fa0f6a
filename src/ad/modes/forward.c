/* Forward mode. The derivative of v = f(a_1, ..., a_n) is recorded as the further expression
 *
 *   v' = sum_k (df/da_k) a_k',
 *
 * so it can be differentiated again. Terms with a_k' = 0 are left out before their rule is asked. */
#include "ad/modes/array_rules.h"
#include "ad/modes/modes.h"

static void list_arguments(xg_tape *tape, xgi_id id, xg_expr *arguments) {
    for (size_t j = 0; j < xgi_at(tape, id)->arity; j++)
        arguments[j] = xgi_handle(tape, xgi_operand(tape, id, j));
}

xgi_id xgi_divisor(xg_tape *tape, const xgi_derivative_rule *rule, xgi_id id) {
    if (!rule->divisor)
        return XGI_ONE;
    xg_expr arguments[3];
    list_arguments(tape, id, arguments);
    const xg_expr divisor = rule->divisor(arguments, xgi_handle(tape, id));
    return xgi_node_of(tape, &divisor, "a derivative");
}

xgi_id xgi_partial(xg_tape *tape, const xgi_derivative_rule *rule, xgi_id id, size_t k) {
    const xgi_node node = *xgi_at(tape, id);
    xg_expr arguments[XG_MAX_ARITY];
    list_arguments(tape, id, arguments);
    if (node.op != XGI_USER) {
        const xg_expr partial = rule->partial(arguments, xgi_handle(tape, id), k);
        return xgi_node_of(tape, &partial, "a derivative");
    }
    const xgi_user user = *xgi_user_of(tape, id);
    if (!user.primitive.derivative)
        return XGI_FAIL(&tape->error, "the primitive \"%s\" has no derivative", user.name);
    const uint8_t before = xgi_give_marks(tape, XGI_ORDERED | XGI_DERIVED);
    const xg_expr given = user.primitive.derivative(arguments, xgi_handle(tape, id), k, user.primitive.context);
    xgi_give_marks(tape, before);
    const xgi_id partial = xgi_node_of(tape, &given, user.name);
    const xgi_shape shape = xgi_shape_of(tape, partial);
    if (xgi_entries(shape) > 1 && !xgi_same_shape(shape, node.shape))
        return XGI_FAIL(&tape->error, "%s: its derivative is %u x %u, but its value %u x %u", user.name, shape.rows,
                        shape.columns, node.shape.rows, node.shape.columns);
    return partial;
}

static xgi_id chain_rule(xg_tape *tape, xgi_id id, const xgi_id *tangents) {
    xgi_node node = *xgi_at(tape, id);
    if (node.op == XGI_SELECT) /* a choice of tangents, as 0 times the other could be NaN */
        return xgi_select(tape, xgi_operand(tape, id, 0), tangents[1], tangents[2]);
    if (node.op == XGI_ADD || node.op == XGI_SUB) { /* derivatives cancel where the terms do, so the order stays */
        node.marks |= XGI_DERIVED;
        return xgi_copy(tape, node, tangents);
    }
    const xgi_derivative_rule *rule = xgi_rule_of(tape, id);
    xgi_id sum = XGI_ZERO;
    for (size_t k = 0; k < node.arity; k++)
        if (tangents[k] != XGI_ZERO)
            sum = xgi_add(tape, sum, xgi_mul(tape, xgi_partial(tape, rule, id, k), tangents[k]));
    return xgi_div(tape, sum, xgi_divisor(tape, rule, id));
}

static xgi_id linear_rule(xg_tape *tape, xgi_id id, xgi_id *tangents) {
    const xgi_node node = *xgi_at(tape, id);
    for (size_t k = 0; k < node.arity; k++)
        tangents[k] = k < xgi_primitives[node.op].flat
                          ? xgi_operand(tape, id, k)
                          : xgi_fill(tape, tangents[k], xgi_shape_of(tape, xgi_operand(tape, id, k)));
    if (node.op != XGI_PRODUCT)
        return xgi_rebuild(tape, node, tangents);
    const xgi_id left = xgi_product(tape, tangents[0], xgi_operand(tape, id, 1));
    return xgi_add(tape, left, xgi_product(tape, xgi_operand(tape, id, 0), tangents[1]));
}

static xgi_id array_rule(xg_tape *tape, xgi_id id, const xgi_id *tangents) {
    const xgi_node node = *xgi_at(tape, id);
    xgi_arena arena = {.error = &tape->error};
    xgi_id *pairs = XGI_NEW(&arena, xgi_id, (size_t)2 * node.arity), tangent = XGI_ZERO;
    const xgi_id **series = XGI_NEW(&arena, const xgi_id *, node.arity);
    if (pairs && series) {
        for (size_t k = 0; k < node.arity; k++) {
            pairs[2 * k] = xgi_operand(tape, id, k);
            pairs[2 * k + 1] = tangents[k];
            series[k] = pairs + 2 * k;
        }
        tangent = xgi_array_rule_of(node.op)->coefficient(tape, id, 1, series, &id);
    }
    xgi_arena_clear(&arena);
    return tangent;
}

xgi_id xgi_tangent(xg_tape *tape, const xgi_walk *walk, size_t place) {
    xgi_id *operands = walk->operands;
    const xgi_id id = walk->nodes[place];
    const xgi_node node = *xgi_at(tape, id);
    bool moves = false;
    for (size_t k = 0; k < node.arity; k++) {
        operands[k] = k < xgi_primitives[node.op].flat ? XGI_ZERO : walk->images[xgi_link(walk, place, k)];
        moves |= operands[k] != XGI_ZERO;
    }
    if (!moves || tape->error.failed)
        return XGI_ZERO;
    const xgi_id tangent = node.op >= XGI_USER          ? chain_rule(tape, id, operands)
                           : xgi_array_rule_of(node.op) ? array_rule(tape, id, operands)
                                                        : linear_rule(tape, id, operands);
    return xgi_unfilled(tape, tangent) == XGI_ZERO ? XGI_ZERO : xgi_fill(tape, tangent, node.shape);
}

size_t xgi_skip_flat(const xg_tape *tape, xgi_id id, const void *unused) {
    (void)unused;
    return xgi_primitives[xgi_at(tape, id)->op].flat;
}

/* The motion of one leaf. Derivatives along it are remembered under the name of the pair. */
typedef struct {
    xgi_id leaf, direction, name;
} motion;

static uint64_t key_of(const motion *along, xgi_id id) {
    return (uint64_t)along->name << 32 | id;
}

static size_t skip_settled(const xg_tape *tape, xgi_id id, const void *along) {
    xgi_id known;
    return xgi_recall(tape, key_of(along, id), &known) ? xgi_at(tape, id)->arity : xgi_skip_flat(tape, id, NULL);
}

xgi_id xgi_forward(xg_tape *tape, xgi_id f, xgi_ids leaves, const xgi_id *directions) {
    xgi_arena arena = {.error = &tape->error};
    xgi_walk walk = {0};
    f = xgi_prepared(tape, f);
    xgi_walk_from(&arena, tape, 2, (xgi_ids[]){leaves, {1, &f}}, &(xgi_walk_options){.skipped = xgi_skip_flat}, &walk);
    xgi_id *tangents = walk.images, derivative = XGI_ZERO;
    const uint8_t before = xgi_give_marks(tape, XGI_DERIVED);
    if (!tape->error.failed) {
        for (size_t k = 0; k < leaves.count; k++)
            tangents[walk.roots[k]] = xgi_unfilled(tape, directions[k]) == XGI_ZERO ? XGI_ZERO : directions[k];
        for (size_t place = 0; place < walk.count; place++)
            if (xgi_at(tape, walk.nodes[place])->arity > 0)
                tangents[place] = xgi_tangent(tape, &walk, place);
        derivative = xgi_fill(tape, tangents[walk.roots[leaves.count]], xgi_shape_of(tape, f));
    }
    xgi_give_marks(tape, before);
    xgi_arena_clear(&arena);
    return derivative;
}

static bool moves_with(const xg_tape *tape, xgi_id id, xgi_id leaf) {
    while (id != leaf && xgi_at(tape, id)->op == XGI_SHIFTED)
        id = xgi_at(tape, id)->data;
    return id == leaf;
}

static xgi_id leaf_tangent(xg_tape *tape, xgi_id id, const motion *along) {
    if (moves_with(tape, id, along->leaf))
        return along->direction;
    if (xgi_at(tape, id)->op != XGI_JET)
        return XGI_ZERO;
    const xgi_jet jet = xgi_jet_of(xgi_at(tape, id));
    const xgi_field_axes axes = ((const xgi_field_axes *)tape->fields.items)[jet.field];
    xgi_id sum = XGI_ZERO;
    for (size_t k = 0; k < axes.dimension; k++)
        if (moves_with(tape, axes.coordinates[k], along->leaf)) {
            xgi_jet higher = jet;
            higher.orders[k]++;
            sum = xgi_add(tape, sum, xgi_mul(tape, xgi_jet_node(tape, higher), along->direction));
        }
    return sum;
}

static xgi_id differentiate(xgi_arena *arena, xg_tape *tape, xgi_id f, xgi_id leaf, xgi_id direction) {
    if (xgi_unfilled(tape, direction) == XGI_ZERO)
        return XGI_ZERO;
    const motion along = {leaf, direction, xgi_intern(tape, XGI_MOTION, XGI_SCALAR, 0, 2, (xgi_id[]){leaf, direction})};
    xgi_walk walk;
    if (!xgi_walk_from(arena, tape, 1, &(xgi_ids){1, &f},
                       &(xgi_walk_options){.skipped = skip_settled, .context = &along}, &walk))
        return XGI_ZERO;
    xgi_id *tangents = walk.images;
    for (size_t place = 0; place < walk.count && !tape->error.failed; place++) {
        const xgi_id id = walk.nodes[place];
        if (xgi_at(tape, id)->arity == 0) {
            tangents[place] = leaf_tangent(tape, id, &along);
        } else if (!xgi_recall(tape, key_of(&along, id), &tangents[place])) {
            tangents[place] = xgi_tangent(tape, &walk, place);
            xgi_remember(tape, key_of(&along, id), tangents[place]);
        }
    }
    return tangents[walk.roots[0]];
}

xgi_id xgi_derivative(xg_tape *tape, xgi_id f, xgi_id leaf, xgi_id direction) {
    xgi_arena arena = {.error = &tape->error};
    const xgi_id derivative = differentiate(&arena, tape, f, leaf, direction);
    xgi_arena_clear(&arena);
    return derivative;
}

xgi_ids xgi_inputs_of(xgi_arena *arena, xg_tape *tape, const xgi_call *call) {
    const xgi_ids inputs = {call->integers[0], xgi_nodes_of(arena, tape, call->integers[0], call->details, call->name)};
    for (size_t k = 0; inputs.nodes && k < inputs.count; k++)
        if (!xgi_is_leaf(xgi_at(tape, inputs.nodes[k])))
            xgi_error_set(&tape->error, "%s: variable %zu is not an input", call->name, k);
    return inputs;
}

static xgi_id build_derivative(xg_tape *tape, const xgi_call *call, const xgi_id *arguments) {
    const xgi_id f = arguments[0], x = arguments[1], given = call->count > 2 ? arguments[2] : XGI_ONE;
    const xgi_id leaf = xgi_at(tape, x)->op == XGI_SLICE ? xgi_operand(tape, x, 0) : x;
    const xgi_shape shape = xgi_shape_of(tape, x), heading = xgi_shape_of(tape, given);
    if (!xgi_is_leaf(xgi_at(tape, leaf)))
        return XGI_FAIL(&tape->error, "%s: the variable is not an input", call->name);
    if (call->count == 2 && xgi_entries(shape) > 1)
        return XGI_FAIL(&tape->error, "xg_diff: the variable is %u x %u, no scalar", shape.rows, shape.columns);
    if (xgi_entries(heading) > 1 && !xgi_same_shape(shape, heading))
        return XGI_FAIL(&tape->error, "%s: shapes %u x %u and %u x %u do not match", call->name, shape.rows,
                        shape.columns, heading.rows, heading.columns);
    const size_t first = leaf == x ? 0 : xgi_at(tape, x)->data;
    const xgi_id direction = xgi_pad(tape, xgi_fill(tape, given, shape), first, xgi_shape_of(tape, leaf));
    const uint8_t before = xgi_give_marks(tape, XGI_DERIVED);
    const xgi_id derivative = xgi_derivative(tape, xgi_prepared(tape, f), leaf, direction);
    xgi_give_marks(tape, before);
    return xgi_fill(tape, derivative, xgi_shape_of(tape, f));
}

xg_expr xg_diff(xg_expr f, xg_expr x) {
    return xgi_record(&(xgi_call){"xg_diff", build_derivative, 2, (xg_expr[]){f, x}, {0}, NULL});
}

xg_expr xg_diff_along(xg_expr f, xg_expr x, xg_expr direction) {
    return xgi_record(&(xgi_call){"xg_diff_along", build_derivative, 3, (xg_expr[]){f, x, direction}, {0}, NULL});
}
