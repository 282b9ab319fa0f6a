/* Operations that move or contract entries. A list, joined from scalars, is taken apart as they are recorded, so that
 * the vectors and tensors of a formula end as scalar expressions. Any other array stays one node.
 *
 * Each value has one form: equal entries make a fill, and more than XGI_SMALL constants make a constant array. */
#include "ad/graph/array_nodes.h"

#include <math.h>

bool xgi_is_list(const xg_tape *tape, xgi_id id) {
    return xgi_at(tape, id)->op == XGI_JOIN && xgi_at(tape, id)->arity == xgi_size(tape, id);
}

static bool has_scalar_entries(const xg_tape *tape, xgi_id id) {
    return xgi_is_list(tape, id) || (xgi_at(tape, id)->op == XGI_FILL && xgi_size(tape, id) <= XGI_SMALL);
}

bool xgi_constant_entries(const xg_tape *tape, xgi_id id, double *entries) {
    const bool list = xgi_is_list(tape, id);
    for (size_t e = 0; e < (list || entries ? xgi_size(tape, id) : 1); e++) {
        const xgi_id source = list ? xgi_operand(tape, id, e) : xgi_unfilled(tape, id);
        if (xgi_at(tape, source)->op != XGI_CONSTANT)
            return false;
        if (entries)
            entries[e] = xgi_number(tape, source, e);
    }
    return true;
}

double xgi_constant_entry(const xg_tape *tape, xgi_id id, size_t entry) {
    const xgi_id source = xgi_is_list(tape, id) ? xgi_operand(tape, id, entry) : xgi_unfilled(tape, id);
    return xgi_at(tape, source)->op == XGI_CONSTANT ? xgi_number(tape, source, entry) : NAN;
}

xgi_id xgi_fill(xg_tape *tape, xgi_id scalar, xgi_shape shape) {
    if (xgi_same_shape(xgi_shape_of(tape, scalar), shape))
        return scalar;
    return xgi_intern(tape, XGI_FILL, shape, 0, 1, &scalar);
}

xgi_id xgi_constant(xg_tape *tape, xgi_shape shape, const double *entries) {
    const size_t size = xgi_entries(shape);
    size_t equal = 1;
    while (equal < size && entries[equal] == entries[0])
        equal++;
    if (equal == size)
        return xgi_fill(tape, xgi_scalar(tape, entries[0]), shape);
    if (size > XGI_SMALL)
        return xgi_number_array(tape, shape, entries);
    xgi_id scalars[XGI_SMALL];
    for (size_t e = 0; e < size; e++)
        scalars[e] = xgi_scalar(tape, entries[e]);
    return xgi_intern(tape, XGI_JOIN, shape, 0, size, scalars);
}

static xgi_id join_constants(xg_tape *tape, xgi_arena *arena, size_t count, const xgi_id *pieces, xgi_shape shape) {
    double *entries = XGI_NEW(arena, double, xgi_entries(shape));
    if (!entries)
        return XGI_ZERO;
    for (size_t k = 0, first = 0; k < count; first += xgi_size(tape, pieces[k++]))
        xgi_constant_entries(tape, pieces[k], entries + first);
    return xgi_constant(tape, shape, entries);
}

/* The number of pieces that a piece brings to a join: none of them is a join or a small fill. */
static size_t parts_of(const xg_tape *tape, xgi_id piece) {
    if (xgi_at(tape, piece)->op == XGI_JOIN)
        return xgi_at(tape, piece)->arity;
    return has_scalar_entries(tape, piece) ? xgi_size(tape, piece) : 1;
}

static xgi_id join_flat(xg_tape *tape, xgi_arena *arena, size_t count, const xgi_id *pieces, xgi_shape shape) {
    size_t total = 0;
    for (size_t k = 0; k < count; k++)
        total += parts_of(tape, pieces[k]);
    xgi_id *parts = XGI_NEW(arena, xgi_id, total);
    if (!parts)
        return XGI_ZERO;
    for (size_t k = 0, next = 0; k < count; k++) {
        const size_t brought = parts_of(tape, pieces[k]);
        const bool join = xgi_at(tape, pieces[k])->op == XGI_JOIN;
        for (size_t j = 0; j < brought; j++)
            parts[next++] = brought == 1 ? pieces[k] : xgi_operand(tape, pieces[k], join ? j : 0);
    }
    return xgi_intern(tape, XGI_JOIN, shape, 0, total, parts);
}

xgi_id xgi_join(xg_tape *tape, size_t count, const xgi_id *pieces, xgi_shape shape) {
    if (tape->error.failed)
        return XGI_ZERO;
    if (count == 1)
        return xgi_slice(tape, pieces[0], 0, shape);
    const xgi_id first = xgi_unfilled(tape, pieces[0]);
    bool equal = xgi_is_scalar(tape, first), constant = true;
    for (size_t k = 0; k < count; k++) {
        equal = equal && xgi_unfilled(tape, pieces[k]) == first;
        constant = constant && xgi_constant_entries(tape, pieces[k], NULL);
    }
    if (equal)
        return xgi_fill(tape, first, shape);
    xgi_arena arena = {.error = &tape->error};
    const xgi_id result = (constant ? join_constants : join_flat)(tape, &arena, count, pieces, shape);
    xgi_arena_clear(&arena);
    return result;
}

xgi_id xgi_pad(xg_tape *tape, xgi_id a, size_t first, xgi_shape shape) {
    const size_t after = xgi_entries(shape) - first - xgi_size(tape, a);
    xgi_id pieces[3];
    size_t count = 0;
    if (first > 0)
        pieces[count++] = xgi_fill(tape, XGI_ZERO, xgi_column(first));
    pieces[count++] = a;
    if (after > 0)
        pieces[count++] = xgi_fill(tape, XGI_ZERO, xgi_column(after));
    return xgi_join(tape, count, pieces, shape);
}

static xgi_id slice_join(xg_tape *tape, xgi_arena *arena, xgi_id a, size_t first, xgi_shape shape) {
    const size_t end = first + xgi_entries(shape), arity = xgi_at(tape, a)->arity;
    xgi_id *pieces = XGI_NEW(arena, xgi_id, xgi_entries(shape) < arity ? xgi_entries(shape) : arity);
    size_t count = 0, k = xgi_is_list(tape, a) ? first : 0;
    for (size_t start = k; pieces && start < end; k++) {
        const xgi_id piece = xgi_operand(tape, a, k);
        const size_t stop = start + xgi_size(tape, piece);
        const size_t low = start > first ? start : first, high = stop < end ? stop : end;
        if (low < high)
            pieces[count++] = xgi_slice(tape, piece, low - start, xgi_column(high - low));
        start = stop;
    }
    return xgi_join(tape, count, pieces, shape);
}

static xgi_id slice_constant(xg_tape *tape, xgi_arena *arena, xgi_id a, size_t first, xgi_shape shape) {
    const double *numbers = (const double *)tape->numbers.items + xgi_at(tape, a)->data + first;
    const double *entries = xgi_duplicate(arena, numbers, xgi_entries(shape), sizeof *entries);
    return entries ? xgi_constant(tape, shape, entries) : XGI_ZERO;
}

xgi_id xgi_slice(xg_tape *tape, xgi_id a, size_t first, xgi_shape shape) {
    const xgi_node node = *xgi_at(tape, a);
    if (tape->error.failed)
        return XGI_ZERO;
    if (xgi_same_shape(node.shape, shape))
        return a;
    if (node.op == XGI_FILL)
        return xgi_fill(tape, xgi_operand(tape, a, 0), shape);
    if (node.op == XGI_SLICE)
        return xgi_slice(tape, xgi_operand(tape, a, 0), node.data + first, shape);
    if (xgi_is_list(tape, a) && xgi_entries(shape) == 1)
        return xgi_operand(tape, a, first);
    if (node.op != XGI_JOIN && node.op != XGI_CONSTANT)
        return xgi_intern(tape, XGI_SLICE, shape, (uint32_t)first, 1, &a);
    xgi_arena arena = {.error = &tape->error};
    const xgi_id result = (node.op == XGI_JOIN ? slice_join : slice_constant)(tape, &arena, a, first, shape);
    xgi_arena_clear(&arena);
    return result;
}

xgi_id xgi_transpose(xg_tape *tape, xgi_id a) {
    const xgi_node node = *xgi_at(tape, a);
    const xgi_shape shape = {node.shape.columns, node.shape.rows};
    if (shape.rows == 1 || shape.columns == 1 || node.op == XGI_FILL)
        return xgi_slice(tape, a, 0, shape);
    if (node.op == XGI_TRANSPOSE)
        return xgi_operand(tape, a, 0);
    if (!xgi_is_list(tape, a))
        return xgi_intern(tape, XGI_TRANSPOSE, shape, 0, 1, &a);
    xgi_arena arena = {.error = &tape->error};
    xgi_id *entries = XGI_NEW(&arena, xgi_id, node.arity);
    for (size_t e = 0; entries && e < node.arity; e++)
        entries[e] = xgi_operand(tape, a, e % shape.columns * shape.rows + e / shape.columns);
    const xgi_id result = xgi_join(tape, node.arity, entries, shape);
    xgi_arena_clear(&arena);
    return result;
}

xgi_id xgi_sum(xg_tape *tape, xgi_id a) {
    const xgi_node node = *xgi_at(tape, a);
    const size_t size = xgi_entries(node.shape);
    if (size == 1)
        return a;
    if (node.op == XGI_FILL)
        return xgi_mul(tape, xgi_scalar(tape, (double)size), xgi_unfilled(tape, a));
    if (node.op == XGI_CONSTANT) {
        double sum = 0;
        for (size_t e = 0; e < size; e++)
            sum += xgi_number(tape, a, e);
        return xgi_scalar(tape, sum);
    }
    if (node.op != XGI_JOIN)
        return xgi_intern(tape, XGI_SUM, XGI_SCALAR, 0, 1, &a);
    xgi_id sum = XGI_ZERO;
    for (size_t k = 0; k < node.arity; k++)
        sum = xgi_add(tape, sum, xgi_sum(tape, xgi_operand(tape, a, k)));
    return sum;
}

xgi_id xgi_total(xg_tape *tape, xgi_id a) {
    return xgi_unfilled(tape, a) == XGI_ZERO ? a : xgi_intern(tape, XGI_TOTAL, xgi_shape_of(tape, a), 0, 1, &a);
}

static xgi_id product_of_lists(xg_tape *tape, xgi_id a, xgi_id b, xgi_shape shape) {
    const size_t inner = xgi_shape_of(tape, b).rows;
    xgi_arena arena = {.error = &tape->error};
    xgi_id *entries = XGI_NEW(&arena, xgi_id, xgi_entries(shape));
    for (size_t e = 0; entries && e < xgi_entries(shape); e++)
        for (size_t k = 0; k < inner; k++) {
            const xgi_id left = xgi_slice(tape, a, e / shape.columns * inner + k, XGI_SCALAR);
            const xgi_id right = xgi_slice(tape, b, k * shape.columns + e % shape.columns, XGI_SCALAR);
            entries[e] = xgi_add(tape, entries[e], xgi_mul(tape, left, right));
        }
    const xgi_id result = xgi_join(tape, xgi_entries(shape), entries, shape);
    xgi_arena_clear(&arena);
    return result;
}

xgi_id xgi_product(xg_tape *tape, xgi_id a, xgi_id b) {
    const xgi_shape shape = {xgi_shape_of(tape, a).rows, xgi_shape_of(tape, b).columns};
    if (xgi_unfilled(tape, a) == XGI_ZERO || xgi_unfilled(tape, b) == XGI_ZERO)
        return xgi_fill(tape, XGI_ZERO, shape);
    if (xgi_is_scalar(tape, a) || xgi_is_scalar(tape, b))
        return xgi_mul(tape, a, b);
    if (xgi_entries(shape) == 1)
        return xgi_sum(tape, xgi_mul(tape, xgi_transpose(tape, a), b));
    if (has_scalar_entries(tape, a) && has_scalar_entries(tape, b))
        return product_of_lists(tape, a, b, shape);
    return xgi_intern(tape, XGI_PRODUCT, shape, 0, 2, (xgi_id[]){a, b});
}

static xgi_id lookup(xg_tape *tape, const xgi_id *operands) {
    const xgi_id table = operands[0], index = operands[1];
    if (xgi_at(tape, index)->op != XGI_CONSTANT || !xgi_is_scalar(tape, index))
        return xgi_intern(tape, XGI_LOOKUP, xgi_shape_of(tape, index), 0, 2, operands);
    const double place = xgi_number(tape, index, 0);
    const bool inside = place >= 0 && place < (double)xgi_size(tape, table);
    return xgi_scalar(tape, inside ? xgi_number(tape, table, (size_t)place) : NAN);
}

xgi_id xgi_rebuild(xg_tape *tape, xgi_node like, const xgi_id *operands) {
    switch (like.op) {
    case XGI_FILL:
        return xgi_fill(tape, operands[0], like.shape);
    case XGI_JOIN:
        return xgi_join(tape, like.arity, operands, like.shape);
    case XGI_SLICE:
        return xgi_slice(tape, operands[0], like.data, like.shape);
    case XGI_TRANSPOSE:
        return xgi_transpose(tape, operands[0]);
    case XGI_SUM:
        return xgi_sum(tape, operands[0]);
    case XGI_PRODUCT:
        return xgi_product(tape, operands[0], operands[1]);
    case XGI_TOTAL:
        return xgi_total(tape, operands[0]);
    case XGI_LOOKUP:
        return lookup(tape, operands);
    case XGI_BODY:
    case XGI_LOOP:
        return xgi_intern(tape, like.op, like.shape, like.data, like.arity, operands);
    default:
        if (like.op < XGI_USER)
            return xgi_array_node(tape, like.op, like.shape, operands);
        return xgi_map(tape, like.op, like.data, like.arity, operands);
    }
}

xgi_id xgi_copy(xg_tape *tape, xgi_node like, const xgi_id *operands) {
    const uint8_t before = xgi_give_marks(tape, like.marks);
    const xgi_id copy = xgi_rebuild(tape, like, operands);
    xgi_give_marks(tape, before);
    return copy;
}
