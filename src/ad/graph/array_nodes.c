#include "ad/graph/array_nodes.h"

#include "ad/graph/array_values.h"
#include "ad/graph/walk.h"

#include <math.h>

static size_t arity_of(xgi_op op) {
    const bool solves = op == XGI_SOLVE || op == XGI_LU_SOLVE || op == XGI_LU_SOLVE_TRANSPOSED;
    return solves || (xgi_transpose_of(op) && xgi_primitives[op].flat) ? 2 : 1;
}

bool xgi_entry_map_of(const xg_tape *tape, xgi_op op, xgi_shape shape, const xgi_id *operands, xgi_entry_map *map) {
    const xgi_shape other = xgi_shape_of(tape, operands[arity_of(op) - 1]);
    *map = xgi_copies_entries(op) ? (xgi_entry_map){op, operands[0], other, shape}
                                  : (xgi_entry_map){xgi_transpose_of(op), operands[0], shape, other};
    if (map->copying == XGI_BROADCAST)
        return true;
    const size_t choices = map->copying == XGI_GATHER ? map->source.rows : map->source.columns - map->copy.columns + 1;
    for (size_t e = 0; e < xgi_size(tape, map->indices); e++)
        if (!xgi_is_index(xgi_constant_entry(tape, map->indices, e), choices))
            return false;
    return true;
}

size_t xgi_source_entry(const xg_tape *tape, const xgi_entry_map *map, size_t entry) {
    const size_t row = entry / map->copy.columns, column = entry % map->copy.columns;
    if (map->copying == XGI_BROADCAST)
        return map->source.rows == 1 ? column : row;
    if (map->copying == XGI_GATHER)
        return (size_t)xgi_constant_entry(tape, map->indices, row) * map->source.columns + column;
    return row * map->source.columns + (size_t)xgi_constant_entry(tape, map->indices, 0) + column;
}

static xgi_id on_list(xg_tape *tape, xgi_op op, const xgi_entry_map *map, xgi_id a) {
    xgi_id entries[XGI_LONGEST_LIST] = {XGI_ZERO};
    const bool copies = xgi_copies_entries(op);
    for (size_t e = 0; e < xgi_entries(map->copy); e++) {
        const size_t source = xgi_source_entry(tape, map, e), to = copies ? e : source;
        entries[to] = xgi_add(tape, entries[to], xgi_slice(tape, a, copies ? source : e, XGI_SCALAR));
    }
    const xgi_shape shape = copies ? map->copy : map->source;
    return xgi_join(tape, xgi_entries(shape), entries, shape);
}

static bool is_negation(const xg_tape *tape, xgi_id id) {
    return xgi_at(tape, id)->op == XGI_MUL && xgi_is_scalar(tape, xgi_operand(tape, id, 0)) &&
           xgi_constant_entry(tape, xgi_operand(tape, id, 0), 0) == -1;
}

/* False if no simpler form is known. */
static bool simplify_linear(xg_tape *tape, xgi_op op, xgi_shape shape, const xgi_id *operands, xgi_id *result) {
    const xgi_id a = operands[arity_of(op) - 1], bare = xgi_unfilled(tape, a);
    const bool uniform = xgi_is_scalar(tape, bare), by_rows = op == XGI_GATHER || op == XGI_SCATTER;
    const size_t size = xgi_entries(shape), terms = xgi_size(tape, a) / size;
    xgi_entry_map map;
    const bool known = xgi_entry_map_of(tape, op, shape, operands, &map);
    if (bare == XGI_ZERO || (known && uniform && xgi_copies_entries(op)))
        *result = xgi_fill(tape, bare, shape);
    else if (known && !by_rows && xgi_same_shape(xgi_shape_of(tape, a), shape))
        *result = a;
    else if (op == XGI_AXIS_SUM && size == 1)
        *result = xgi_sum(tape, a);
    else if (op == XGI_AXIS_SUM && uniform)
        *result = xgi_fill(tape, xgi_mul(tape, xgi_scalar(tape, (double)terms), bare), shape);
    else if (op == XGI_AXIS_SUM && is_negation(tape, a))
        *result = xgi_sub(tape, XGI_ZERO, xgi_array_node(tape, op, shape, (xgi_id[]){xgi_operand(tape, a, 1)}));
    else if (known && (uniform || xgi_is_list(tape, a)) && size <= XGI_LONGEST_LIST &&
             xgi_size(tape, a) <= XGI_LONGEST_LIST)
        *result = on_list(tape, op, &map, a);
    else
        return false;
    return true;
}

/* Larger constants are left to the compiled program, which computes them once. */
static bool are_short_constants(const xg_tape *tape, size_t count, const xgi_id *nodes) {
    for (size_t k = 0; k < count; k++)
        if (xgi_size(tape, nodes[k]) > XGI_LONGEST_LIST || !xgi_constant_entries(tape, nodes[k], NULL))
            return false;
    return true;
}

static xgi_id fold(xg_tape *tape, xgi_op op, xgi_shape shape, const xgi_id *operands) {
    if (xgi_primitives[op].expand)
        return xgi_expand(tape, xgi_intern(tape, op, shape, 0, arity_of(op), operands));
    double entries[3][XGI_LONGEST_LIST];
    xgi_array_argument arguments[2];
    for (size_t k = 0; k < arity_of(op); k++) {
        xgi_constant_entries(tape, operands[k], entries[k]);
        arguments[k] = (xgi_array_argument){entries[k], xgi_shape_of(tape, operands[k])};
    }
    xgi_primitives[op].of_arrays(arguments, shape, entries[2]);
    return xgi_constant(tape, shape, entries[2]);
}

xgi_id xgi_array_node(xg_tape *tape, xgi_op op, xgi_shape shape, const xgi_id *operands) {
    xgi_id result = XGI_ZERO;
    if (tape->error.failed || (xgi_transpose_of(op) && simplify_linear(tape, op, shape, operands, &result)))
        return result;
    const size_t factors =
        xgi_primitives[op].expand ? xgi_size(tape, *operands) + xgi_shape_of(tape, *operands).rows : 0;
    if (xgi_entries(shape) <= XGI_LONGEST_LIST && factors <= XGI_LONGEST_LIST &&
        are_short_constants(tape, arity_of(op), operands))
        return fold(tape, op, shape, operands);
    return xgi_intern(tape, op, shape, 0, arity_of(op), operands);
}

static bool is_line_of(xgi_shape line, xgi_shape whole) {
    return (line.rows == 1 && line.columns == whole.columns) || (line.columns == 1 && line.rows == whole.rows);
}

bool xgi_array_node_fits(const xg_tape *tape, const xgi_node *like, const xgi_id *operands) {
    if (like->arity != arity_of(like->op))
        return false;
    const xgi_shape first = xgi_shape_of(tape, operands[0]), last = xgi_shape_of(tape, operands[like->arity - 1]);
    const bool copies = xgi_copies_entries(like->op), square = first.rows == first.columns && first.rows > 1;
    const xgi_shape source = copies ? last : like->shape, copy = copies ? like->shape : last;
    switch (like->op) {
    case XGI_BROADCAST:
    case XGI_AXIS_SUM:
    case XGI_ARGMIN:
    case XGI_ARGMAX:
        return is_line_of(source, copy);
    case XGI_GATHER:
    case XGI_SCATTER:
        return copy.rows == xgi_entries(first) && copy.columns == source.columns;
    case XGI_COLUMNS:
    case XGI_PAD_COLUMNS:
        return xgi_entries(first) == 1 && copy.rows == source.rows && copy.columns <= source.columns;
    case XGI_SOLVE:
        return square && last.rows == first.rows && xgi_same_shape(like->shape, last);
    case XGI_LOG_DET:
        return square && xgi_entries(like->shape) == 1;
    case XGI_CHOLESKY:
        return square && xgi_same_shape(like->shape, first);
    default: /* LU factors arise only in compiling */
        return false;
    }
}

xgi_id xgi_gather(xg_tape *tape, xgi_id indices, xgi_id a) {
    const xgi_shape shape = {(uint32_t)xgi_size(tape, indices), xgi_shape_of(tape, a).columns};
    return xgi_array_node(tape, XGI_GATHER, shape, (xgi_id[]){indices, a});
}

xgi_id xgi_gather_entries(xg_tape *tape, xgi_id indices, xgi_id a, xgi_shape shape) {
    return xgi_slice(tape, xgi_gather(tape, indices, xgi_slice(tape, a, 0, xgi_column(xgi_size(tape, a)))), 0, shape);
}

xgi_id xgi_progression(xg_tape *tape, size_t first, size_t step, size_t count) {
    xgi_arena arena = {.error = &tape->error};
    double *entries = XGI_NEW(&arena, double, count);
    for (size_t k = 0; entries && k < count; k++)
        entries[k] = (double)(first + k * step);
    const xgi_id result = entries ? xgi_constant(tape, xgi_column(count), entries) : XGI_ZERO;
    xgi_arena_clear(&arena);
    return result;
}

xgi_id xgi_diagonal_matrix(xg_tape *tape, xgi_id vector) {
    const size_t n = xgi_size(tape, vector);
    const xgi_id operands[] = {xgi_progression(tape, 0, n + 1, n), xgi_slice(tape, vector, 0, xgi_column(n))};
    const xgi_id entries = xgi_array_node(tape, XGI_SCATTER, xgi_column(n * n), operands);
    return xgi_slice(tape, entries, 0, (xgi_shape){(uint32_t)n, (uint32_t)n});
}

xgi_id xgi_diagonal_of(xg_tape *tape, xgi_id matrix) {
    const size_t n = xgi_shape_of(tape, matrix).columns;
    return xgi_gather_entries(tape, xgi_progression(tape, 0, n + 1, n), matrix, xgi_column(n));
}

xgi_id xgi_linear_solve(xg_tape *tape, xgi_id a, xgi_id b) {
    if (xgi_is_scalar(tape, a) || xgi_unfilled(tape, b) == XGI_ZERO)
        return xgi_is_scalar(tape, a) ? xgi_div(tape, b, a) : b;
    return xgi_array_node(tape, XGI_SOLVE, xgi_shape_of(tape, b), (xgi_id[]){a, b});
}
