#include "ad/portable.h"

#include "ad/graph/array_nodes.h"
#include "ad/graph/walk.h"

#include <math.h>
#include <stdlib.h>

static int ascending(const void *a, const void *b) {
    const xgi_id left = *(const xgi_id *)a, right = *(const xgi_id *)b;
    return (left > right) - (left < right);
}

static size_t place_of(xgi_ids sorted, xgi_id id) {
    return (size_t)((const xgi_id *)bsearch(&id, sorted.nodes, sorted.count, sizeof id, ascending) - sorted.nodes);
}

static bool describe(xgi_arena *arena, const xg_tape *tape, xgi_ids sorted, xgi_id id, xgi_operation *operation) {
    const xgi_node *node = xgi_at(tape, id);
    if (node->op == XGI_USER)
        return XGI_FAIL(arena->error, "it holds the C function \"%s\", which only its own program can evaluate",
                        xgi_user_of(tape, id)->name);
    if (node->op == XGI_LOOP)
        return XGI_FAIL(arena->error, "it holds a loop, which a file cannot");
    *operation = (xgi_operation){.name = xgi_primitives[node->op].name,
                                 .rows = node->shape.rows,
                                 .columns = node->shape.columns,
                                 .index = node->op == XGI_SLICE ? node->data : 0,
                                 .arity = node->arity};
    if (node->op == XGI_CONSTANT) {
        double *numbers = XGI_NEW(arena, double, xgi_size(tape, id));
        for (size_t e = 0; numbers && e < xgi_size(tape, id); e++)
            numbers[e] = xgi_number(tape, id, e);
        operation->numbers = numbers;
        return numbers != NULL;
    }
    operation->operands = XGI_NEW(arena, size_t, node->arity);
    for (size_t k = 0; operation->operands && k < node->arity; k++)
        operation->operands[k] = place_of(sorted, xgi_operand(tape, id, k));
    return operation->operands != NULL;
}

static xgi_id saved_form(xg_tape *tape, xgi_id id) {
    return xgi_primitives[xgi_at(tape, id)->op].saving == XGI_SAVED_EXPANDED ? xgi_expand(tape, id) : id;
}

/* Age orders the operands of sums and products, so keeping it keeps their rounding. */
xg_expr *xgi_list_graph(xgi_arena *arena, xg_tape *tape, size_t count, const xg_expr *roots, xgi_listing *listing) {
    xgi_id *saved = xgi_nodes_of(arena, tape, count, roots, "listing a graph");
    if (saved)
        xgi_rewrite(tape, saved_form, count, saved);
    const xgi_ids ids = {count, saved};
    xgi_walk walk;
    if (!ids.nodes || !xgi_walk_from(arena, tape, 1, &ids, NULL, &walk))
        return NULL;
    xgi_id *nodes = xgi_duplicate(arena, walk.nodes, walk.count, sizeof *nodes);
    xg_expr *values = XGI_NEW(arena, xg_expr, walk.count);
    *listing =
        (xgi_listing){walk.count, count, XGI_NEW(arena, xgi_operation, walk.count), XGI_NEW(arena, size_t, count)};
    if (!nodes || !values || !listing->operations || !listing->roots)
        return NULL;
    qsort(nodes, walk.count, sizeof *nodes, ascending);
    const xgi_ids sorted = {walk.count, nodes};
    for (size_t place = 0; place < walk.count; place++) {
        values[place] = xgi_handle(tape, nodes[place]);
        if (!describe(arena, tape, sorted, nodes[place], &listing->operations[place]))
            return NULL;
    }
    for (size_t k = 0; k < count; k++)
        listing->roots[k] = place_of(sorted, ids.nodes[k]);
    return values;
}

static bool is_order(const xg_tape *tape, xgi_id id) {
    const xgi_id scalar = xgi_unfilled(tape, id);
    const bool constant = xgi_at(tape, scalar)->op == XGI_CONSTANT && xgi_size(tape, scalar) == 1;
    const double order = constant ? xgi_number(tape, scalar, 0) : 0;
    return order >= 1 && order <= XGI_HIGHEST_FAMILY_ORDER && order == floor(order);
}

static bool fits_entrywise(const xg_tape *tape, const xgi_node *like, const xgi_id *operands) {
    if (like->arity != xgi_primitives[like->op].arity)
        return false;
    bool shaped = xgi_entries(like->shape) == 1;
    for (size_t k = 0; k < like->arity; k++) {
        const bool same = xgi_same_shape(xgi_shape_of(tape, operands[k]), like->shape);
        if (!same && xgi_size(tape, operands[k]) > 1)
            return false;
        shaped |= same;
    }
    const bool has_order =
        like->op == XGI_POW_LOG || like->op == XGI_TANH_DERIVATIVE || like->op == XGI_LGAMMA_DERIVATIVE;
    return shaped && (!has_order || is_order(tape, operands[like->arity - 1]));
}

/* Whether the operands, of which there is at least one, make the shape. */
static bool fits(const xg_tape *tape, const xgi_node *like, const xgi_id *operands) {
    const xgi_shape first = xgi_shape_of(tape, operands[0]), last = xgi_shape_of(tape, operands[like->arity - 1]);
    const size_t entries = xgi_entries(like->shape);
    size_t total = 0;
    for (size_t k = 0; k < like->arity; k++)
        total += xgi_size(tape, operands[k]);
    switch (like->op) {
    case XGI_FILL:
        return total == 1;
    case XGI_JOIN:
        return total == entries;
    case XGI_SLICE:
        return like->arity == 1 && like->data + entries <= total;
    case XGI_TRANSPOSE:
        return like->arity == 1 && xgi_same_shape(like->shape, (xgi_shape){first.columns, first.rows});
    case XGI_SUM:
        return like->arity == 1 && entries == 1;
    case XGI_PRODUCT:
        return like->arity == 2 && first.columns == last.rows &&
               xgi_same_shape(like->shape, (xgi_shape){first.rows, last.columns});
    default:
        if (like->op >= XGI_BROADCAST && like->op < XGI_USER)
            return xgi_array_node_fits(tape, like, operands);
        return fits_entrywise(tape, like, operands);
    }
}

static bool spend(xg_tape *tape, size_t *budget, size_t a, size_t b) {
    if (a == 0 || b == 0 || a > *budget / b)
        return XGI_FAIL(&tape->error, "its shape is empty, or the graph has more entries than the limit");
    *budget -= a * b;
    return true;
}

static xgi_id record(xgi_arena *arena, xg_tape *tape, const xgi_operation *operation, size_t place,
                     const xg_expr *earlier, size_t *budget) {
    if (!spend(tape, budget, operation->rows, operation->columns))
        return XGI_ZERO;
    xgi_node like = {.arity = (uint32_t)operation->arity,
                     .shape = {(uint32_t)operation->rows, (uint32_t)operation->columns},
                     .data = operation->index < XGI_LARGEST ? (uint32_t)operation->index : XGI_LARGEST};
    if (operation->numbers)
        return xgi_constant(tape, like.shape, operation->numbers);
    while (like.op < XGI_PRIMITIVE_COUNT && strcmp(xgi_primitives[like.op].name, operation->name) != 0)
        like.op++;
    if (like.op == XGI_PRIMITIVE_COUNT || xgi_primitives[like.op].saving == XGI_SAVED_EXPANDED)
        return XGI_FAIL(&tape->error, "this release has no such operation");
    xgi_id *operands = XGI_NEW(arena, xgi_id, operation->arity);
    for (size_t k = 0; operands && k < operation->arity; k++) {
        if (operation->operands[k] >= place)
            return XGI_FAIL(&tape->error, "an operand does not come before it");
        operands[k] = xgi_node_of(tape, &earlier[operation->operands[k]], operation->name);
    }
    if (!operands || like.arity == 0 || !fits(tape, &like, operands))
        return XGI_FAIL(&tape->error, "its operands do not fit it");
    const bool contracts = like.op == XGI_PRODUCT || like.op == XGI_SUM;
    if (contracts && !spend(tape, budget, xgi_size(tape, operands[0]), like.shape.columns))
        return XGI_ZERO;
    const bool factors = like.op == XGI_SOLVE || like.op == XGI_LOG_DET || like.op == XGI_CHOLESKY;
    if (factors &&
        !spend(tape, budget, xgi_size(tape, operands[0]), xgi_shape_of(tape, operands[0]).rows + like.shape.columns))
        return XGI_ZERO;
    if (like.op >= XGI_BROADCAST && like.op < XGI_USER &&
        !spend(tape, budget, xgi_size(tape, operands[like.arity - 1]), 1))
        return XGI_ZERO;
    return xgi_rebuild(tape, like, operands);
}

xg_expr xgi_record_operation(xg_tape *tape, const xgi_operation *operation, size_t place, const xg_expr *earlier,
                             size_t *budget) {
    xgi_arena arena = {.error = &tape->error};
    const xgi_id id = record(&arena, tape, operation, place, earlier, budget);
    xgi_arena_clear(&arena);
    return xgi_handle(tape, id);
}
