/* Expressions from expressions: their leaves, substitution for those, and copies on a clone of their tape. */
#include "ad/graph/loop.h"

#include <stdlib.h>

xgi_id xgi_image(xg_tape *tape, const xgi_walk *walk, size_t place) {
    xgi_id *operands = walk->operands;
    const xgi_id id = walk->nodes[place];
    bool changed = false;
    for (size_t k = 0; k < xgi_at(tape, id)->arity; k++) {
        operands[k] = walk->images[xgi_link(walk, place, k)];
        changed |= operands[k] != xgi_operand(tape, id, k);
    }
    return changed ? xgi_copy(tape, *xgi_at(tape, id), operands) : id;
}

void xgi_rewrite(xg_tape *tape, xgi_id (*replace)(xg_tape *tape, xgi_id id), size_t count, xgi_id *nodes) {
    xgi_arena arena = {.error = &tape->error};
    xgi_walk walk = {0};
    xgi_walk_from(&arena, tape, 1, &(xgi_ids){count, nodes}, NULL, &walk);
    for (size_t place = 0; place < walk.count && !tape->error.failed; place++) {
        const xgi_id image = xgi_image(tape, &walk, place);
        const uint8_t before = xgi_give_marks(tape, xgi_at(tape, image)->marks);
        walk.images[place] = xgi_fill(tape, replace(tape, image), xgi_shape_of(tape, image));
        xgi_give_marks(tape, before);
    }
    for (size_t k = 0; k < count && !tape->error.failed; k++)
        nodes[k] = walk.images[walk.roots[k]];
    xgi_arena_clear(&arena);
}

xgi_id xgi_expand(xg_tape *tape, xgi_id id) {
    const xgi_node node = *xgi_at(tape, id);
    if (!xgi_primitives[node.op].expand)
        return id;
    xg_expr arguments[3], expansion;
    for (size_t k = 0; k < node.arity; k++)
        arguments[k] = xgi_handle(tape, xgi_operand(tape, id, k));
    if (!xgi_primitives[node.op].expand(arguments, &expansion))
        return id;
    return xgi_node_of(tape, &expansion, xgi_primitives[node.op].name);
}

static int by_age(const void *a, const void *b) {
    const xgi_id left = ((const xg_expr *)a)->node, right = ((const xg_expr *)b)->node;
    return (left > right) - (left < right);
}

static xg_expr *collect_leaves(xgi_arena *arena, xg_tape *tape, const xgi_walk *walk, size_t *found) {
    size_t count = 0;
    for (size_t place = 0; place < walk->count; place++)
        count += xgi_is_leaf(xgi_at(tape, walk->nodes[place]));
    xg_expr *leaves = XGI_NEW(arena, xg_expr, count);
    if (!leaves)
        return NULL;
    for (size_t place = 0; place < walk->count; place++)
        if (xgi_is_leaf(xgi_at(tape, walk->nodes[place])))
            leaves[(*found)++] = xgi_handle(tape, walk->nodes[place]);
    qsort(leaves, count, sizeof *leaves, by_age);
    return leaves;
}

xg_expr *xgi_leaves(xgi_arena *arena, size_t count, const xg_expr *exprs, size_t *found) {
    *found = 0;
    xgi_arena scratch = {.error = arena->error};
    xg_tape *tape = xgi_tape_of(count, exprs);
    if (!tape)
        tape = xgi_adopt(&scratch, xg_tape_new(), (void (*)(void *))xg_tape_free);
    const xgi_ids roots = {count, tape ? xgi_nodes_of(&scratch, tape, count, exprs, "xgi_leaves") : NULL};
    xgi_walk walk;
    xg_expr *leaves = NULL;
    if (roots.nodes && xgi_walk_from(&scratch, tape, 1, &roots, NULL, &walk))
        leaves = collect_leaves(arena, tape, &walk, found);
    else if (xg_tape_error(tape))
        xgi_error_set(arena->error, "%s", xg_tape_error(tape));
    xgi_arena_clear(&scratch);
    return leaves;
}

static xgi_id substitute(xgi_arena *arena, xg_tape *tape, xgi_id root, xgi_ids from, const xgi_id *to) {
    xgi_walk walk;
    if (!xgi_walk_from(arena, tape, 2, (xgi_ids[]){from, {1, &root}}, NULL, &walk))
        return XGI_ZERO;

    for (size_t k = 0; k < from.count; k++) {
        const xgi_shape a = xgi_shape_of(tape, from.nodes[k]), b = xgi_shape_of(tape, to[k]);
        if (!xgi_is_leaf(xgi_at(tape, from.nodes[k])))
            return XGI_FAIL(&tape->error, "xgi_substitute: only leaves can be replaced");
        if (!xgi_same_shape(a, b))
            return XGI_FAIL(&tape->error, "xgi_substitute: shapes %u x %u and %u x %u do not match", a.rows, a.columns,
                            b.rows, b.columns);
    }
    memcpy(walk.images, walk.nodes, walk.count * sizeof *walk.images);
    for (size_t k = 0; k < from.count; k++)
        walk.images[walk.roots[k]] = to[k];
    for (size_t place = 0; place < walk.count; place++)
        if (xgi_at(tape, walk.nodes[place])->arity > 0)
            walk.images[place] = xgi_image(tape, &walk, place);
    return walk.images[walk.roots[from.count]];
}

xgi_id xgi_replace_leaves(xg_tape *tape, xgi_id root, xgi_ids from, const xgi_id *to) {
    xgi_arena arena = {.error = &tape->error};
    const xgi_id result = tape->error.failed ? XGI_ZERO : substitute(&arena, tape, root, from, to);
    xgi_arena_clear(&arena);
    return result;
}

xg_expr xgi_substitute(xg_expr expr, size_t count, const xg_expr *from, const xg_expr *to) {
    if (expr.state != XGI_RECORDED)
        return expr;
    xg_tape *tape = expr.tape;
    xgi_arena arena = {.error = &tape->error};
    const xgi_ids leaves = {count, xgi_nodes_of(&arena, tape, count, from, "xgi_substitute")};
    const xgi_id *images = xgi_nodes_of(&arena, tape, count, to, "xgi_substitute");
    const xgi_id result = leaves.nodes && images ? substitute(&arena, tape, expr.node, leaves, images) : XGI_ZERO;
    xgi_arena_clear(&arena);
    return xgi_handle(tape, result);
}

static size_t skip_inherited(const xg_tape *origin, xgi_id id, const void *clone) {
    return id < ((const xg_tape *)clone)->inherited ? xgi_at(origin, id)->arity : 0;
}

/* A node that the origin has gained since the clone was made. */
static xgi_id copy_node(xg_tape *tape, xg_tape *origin, xgi_id id, const xgi_id *operands, const char *operation) {
    xgi_node node = *xgi_at(origin, id);
    if (node.op == XGI_CONSTANT && xgi_entries(node.shape) == 1)
        return xgi_scalar(tape, xgi_number(origin, id, 0));
    if (node.op == XGI_CONSTANT)
        return xgi_number_array(tape, node.shape, (const double *)origin->numbers.items + node.data);
    if (node.op == XGI_JET && xgi_jet_of(&node).field < tape->inherited_fields)
        return xgi_jet_node(tape, xgi_jet_of(&node));
    if (node.op == XGI_SEED && node.data != XGI_PLACEHOLDER)
        return xgi_intern(tape, XGI_SEED, node.shape, node.data, 0, NULL);
    if (node.op == XGI_LOOP)
        node.data = xgi_import(tape, xgi_handle(origin, node.data), operation).node;
    if (xgi_is_leaf(&node))
        return XGI_FAIL(&tape->error, "%s: the expression depends on a variable that was created too late", operation);
    if (node.op == XGI_USER)
        node.data = xgi_register(tape, &xgi_user_of(origin, id)->primitive, xgi_user_of(origin, id)->name);
    return xgi_copy(tape, node, operands);
}

static xgi_id copy_graph(xgi_arena *arena, xg_tape *tape, xg_expr expr, const char *operation) {
    const xgi_walk_options options = {.skipped = skip_inherited, .context = tape, .read_only = true};
    xgi_walk walk;
    if (!xgi_walk_from(arena, expr.tape, 1, &(xgi_ids){1, &expr.node}, &options, &walk))
        return XGI_ZERO;

    for (size_t place = 0; place < walk.count; place++) {
        const xgi_id id = walk.nodes[place];
        for (size_t k = 0; id >= tape->inherited && k < xgi_at(expr.tape, id)->arity; k++)
            walk.operands[k] = walk.images[xgi_link(&walk, place, k)];
        walk.images[place] = id < tape->inherited ? id : copy_node(tape, expr.tape, id, walk.operands, operation);
    }
    return walk.images[walk.roots[0]];
}

xg_expr xgi_import(xg_tape *tape, xg_expr expr, const char *operation) {
    if (expr.state != XGI_RECORDED || expr.tape != tape->origin)
        return xgi_handle(tape, xgi_node_of(tape, &expr, operation));
    if (expr.node > XGI_ONE && expr.node < tape->inherited) /* the origin need not be alive for these */
        return xgi_handle(tape, expr.node);
    if (expr.tape->error.failed)
        return xgi_failure(tape, expr.tape->error.message);
    xgi_arena arena = {.error = &tape->error};
    const xgi_id result = copy_graph(&arena, tape, expr, operation);
    xgi_arena_clear(&arena);
    return xgi_handle(tape, result);
}
