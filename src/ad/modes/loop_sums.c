#include "ad/modes/loop_sums.h"

#include "ad/graph/array_nodes.h"
#include "ad/graph/loop.h"

enum {
    LEAST_SAVING = 4,  /* the size of a deferred term over that of its operands */
    MOST_WIDENING = 8, /* the numbers that the loop back keeps, over those that a loop without checkpoints may */
    DEEPEST_SUM = 32
};

static size_t size_of_operands(const xg_tape *tape, xgi_id id) {
    return xgi_size(tape, xgi_operand(tape, id, 0)) + xgi_size(tape, xgi_operand(tape, id, 1));
}

static void add_summand(xgi_summands *all, xgi_summand more) {
    xgi_summand *items = xgi_extend(all->arena, all->items, all->count, sizeof *items);
    if (!items)
        return;
    (all->items = items)[all->count++] = more;
    all->size += more.deferred ? size_of_operands(all->tape, more.term) : xgi_size(all->tape, more.term);
}

/* Lists the terms of a sum that are worth deferring, in any shape, and returns the sum of the others. */
static xgi_id take_deferred(xgi_summands *all, size_t leaf, xgi_id sum, size_t depth) {
    xg_tape *tape = all->tape;
    const xgi_node node = *xgi_at(tape, sum);
    const size_t size = xgi_entries(node.shape), before = all->count;
    const bool outer = node.op == XGI_PRODUCT && xgi_shape_of(tape, xgi_operand(tape, sum, 0)).columns == 1;
    if ((outer || node.op == XGI_SCATTER) && size >= LEAST_SAVING * size_of_operands(tape, sum)) {
        add_summand(all, (xgi_summand){leaf, sum, true});
        return xgi_fill(tape, XGI_ZERO, node.shape);
    }
    if (depth == DEEPEST_SUM || (node.op != XGI_ADD && node.op != XGI_SLICE))
        return sum;
    xgi_id rest[2];
    for (size_t k = 0; k < node.arity; k++) {
        rest[k] = xgi_operand(tape, sum, k);
        if (xgi_size(tape, rest[k]) == size)
            rest[k] = take_deferred(all, leaf, rest[k], depth + node.arity - 1);
    }
    return all->count > before ? xgi_copy(tape, node, rest) : sum;
}

/* Deferring keeps every step's summands, so it is done only if they are few. */
xgi_summands xgi_list_summands(xgi_arena *arena, xg_tape *tape, size_t count, const xgi_id *parts, size_t steps) {
    xgi_summands all = {.tape = tape, .arena = arena}, plain = all;
    for (size_t k = 0; k < count; k++) {
        const xgi_id rest = k == 0 ? parts[k] : take_deferred(&all, k, parts[k], 0);
        if (k == 0 || xgi_unfilled(tape, rest) != XGI_ZERO)
            add_summand(&all, (xgi_summand){k, rest, false});
        add_summand(&plain, (xgi_summand){k, parts[k], false});
    }
    return all.size <= XGI_MOST_KEPT / steps * MOST_WIDENING ? all : plain;
}

xgi_id xgi_step_back(const xgi_summands *all, xgi_id state) {
    xg_tape *tape = all->tape;
    xgi_id *pieces = XGI_NEW(all->arena, xgi_id, 2 * all->count);
    size_t count = 0, first = 0;
    for (const xgi_summand *s = all->items; pieces && s < all->items + all->count; s++)
        for (size_t k = 0; k < (s->deferred ? 2 : 1); k++) {
            xgi_id piece = s->deferred ? xgi_operand(tape, s->term, k) : s->term;
            if (!s->deferred && s->leaf > 0)
                piece = xgi_add(tape, piece, xgi_slice(tape, state, first, xgi_shape_of(tape, piece)));
            first += xgi_size(tape, pieces[count++] = piece);
        }
    return xgi_join(tape, count, pieces, xgi_column(all->size));
}

/* The sum over the steps of a deferred term, whose operands are in the columns of `rows` from `first` on. */
static xgi_id sum_deferred(xg_tape *tape, xgi_id term, xgi_id rows, size_t first) {
    const uint32_t count = xgi_shape_of(tape, rows).rows;
    const xgi_node node = *xgi_at(tape, term);
    xgi_id kept[2];
    for (size_t k = 0; k < 2; k++) {
        const xgi_shape own = xgi_shape_of(tape, xgi_operand(tape, term, k));
        kept[k] = xgi_array_node(tape, XGI_COLUMNS, (xgi_shape){count, (uint32_t)xgi_entries(own)},
                                 (xgi_id[]){xgi_scalar(tape, (double)first), rows});
        if (node.op == XGI_SCATTER)
            kept[k] = xgi_slice(tape, kept[k], 0, (xgi_shape){count * own.rows, own.columns});
        first += xgi_entries(own);
    }
    return node.op == XGI_SCATTER ? xgi_array_node(tape, XGI_SCATTER, node.shape, kept)
                                  : xgi_product(tape, xgi_transpose(tape, kept[0]), kept[1]);
}

void xgi_add_up_summands(const xgi_summands *all, xgi_id rows, xgi_ids leaves, xgi_id *sums) {
    xg_tape *tape = all->tape;
    const size_t last_row = xgi_size(tape, rows) - all->size;
    for (size_t k = 0; k < leaves.count; k++)
        sums[k] = xgi_fill(tape, XGI_ZERO, xgi_shape_of(tape, leaves.nodes[k]));
    for (size_t i = 0, first = 0; i < all->count && !tape->error.failed; i++) {
        const xgi_summand s = all->items[i];
        const xgi_shape shape = xgi_shape_of(tape, leaves.nodes[s.leaf]);
        const xgi_id sum = s.deferred ? xgi_slice(tape, sum_deferred(tape, s.term, rows, first), 0, shape)
                                      : xgi_slice(tape, rows, last_row + first, shape);
        sums[s.leaf] = xgi_add(tape, sums[s.leaf], sum);
        first += s.deferred ? size_of_operands(tape, s.term) : xgi_entries(shape);
    }
}
