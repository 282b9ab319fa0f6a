/* The public functions that work on the rows and columns of arrays. */
#include "ad/graph/array_nodes.h"

#include <math.h>

static xg_expr filled(const char *operation, xg_tape *tape, size_t rows, size_t columns, xgi_id scalar) {
    if (!tape)
        return xgi_failure(NULL, "xg_zeros, xg_ones: the tape is NULL");
    const bool sound = xgi_check_shape(tape, operation, rows, columns);
    return xgi_handle(tape, sound ? xgi_fill(tape, scalar, (xgi_shape){(uint32_t)rows, (uint32_t)columns}) : XGI_ZERO);
}

xg_expr xg_zeros(xg_tape *tape, size_t rows, size_t columns) {
    return filled("xg_zeros", tape, rows, columns, XGI_ZERO);
}

xg_expr xg_ones(xg_tape *tape, size_t rows, size_t columns) {
    return filled("xg_ones", tape, rows, columns, XGI_ONE);
}

static xgi_id build_broadcast(xg_tape *tape, const xgi_call *call, const xgi_id *a) {
    const size_t rows = call->integers[0], columns = call->integers[1];
    const xgi_shape own = xgi_shape_of(tape, *a);
    if (!xgi_check_shape(tape, call->name, rows, columns))
        return XGI_ZERO;
    if ((own.rows != 1 && own.rows != rows) || (own.columns != 1 && own.columns != columns))
        return XGI_FAIL(&tape->error, "xg_broadcast: shapes %u x %u and %zu x %zu do not match", own.rows, own.columns,
                        rows, columns);
    return xgi_array_node(tape, XGI_BROADCAST, (xgi_shape){(uint32_t)rows, (uint32_t)columns}, a);
}

xg_expr xg_broadcast(xg_expr a, size_t rows, size_t columns) {
    return xgi_record(&(xgi_call){"xg_broadcast", build_broadcast, 1, &a, {rows, columns}, NULL});
}

static xgi_id build_block(xg_tape *tape, const xgi_call *call, const xgi_id *matrix) {
    const size_t row = call->integers[0], column = call->integers[1], *sizes = call->details;
    const xgi_shape own = xgi_shape_of(tape, *matrix);
    if (row >= own.rows || column >= own.columns || sizes[0] == 0 || sizes[0] > own.rows - row || sizes[1] == 0 ||
        sizes[1] > own.columns - column)
        return XGI_FAIL(&tape->error, "xg_block: cannot take %zu x %zu of %u x %u from (%zu, %zu) on", sizes[0],
                        sizes[1], own.rows, own.columns, row, column);
    const xgi_id rows = xgi_slice(tape, *matrix, row * own.columns, (xgi_shape){(uint32_t)sizes[0], own.columns});
    const xgi_shape shape = {(uint32_t)sizes[0], (uint32_t)sizes[1]};
    if (shape.rows == 1)
        return xgi_slice(tape, rows, column, shape);
    return xgi_array_node(tape, XGI_COLUMNS, shape, (xgi_id[]){xgi_scalar(tape, (double)column), rows});
}

xg_expr xg_block(xg_expr matrix, size_t row, size_t column, size_t rows, size_t columns) {
    return xgi_record(&(xgi_call){"xg_block", build_block, 1, &matrix, {row, column}, (size_t[]){rows, columns}});
}

static bool check_axis(xg_tape *tape, const xgi_call *call) {
    return call->integers[0] < 2 ||
           XGI_FAIL(&tape->error, "%s: the axis is %zu, and must be 0 or 1", call->name, call->integers[0]);
}

static xgi_id stack(xg_tape *tape, const xgi_call *call, xgi_id *parts) {
    const bool beside = call->integers[0] == 1;
    const xgi_shape first = xgi_shape_of(tape, parts[0]);
    const uint32_t width = beside ? first.rows : first.columns;
    size_t length = 0;
    for (size_t k = 0; k < call->count; k++) {
        const xgi_shape own = xgi_shape_of(tape, parts[k]);
        if ((beside ? own.rows : own.columns) != width)
            return XGI_FAIL(&tape->error, "xg_stack: shapes %u x %u and %u x %u do not match", first.rows,
                            first.columns, own.rows, own.columns);
        length += beside ? own.columns : own.rows;
        parts[k] = beside ? xgi_transpose(tape, parts[k]) : parts[k];
    }
    if (!xgi_check_shape(tape, call->name, length, width))
        return XGI_ZERO;
    const xgi_id joined = xgi_join(tape, call->count, parts, (xgi_shape){(uint32_t)length, width});
    return beside ? xgi_transpose(tape, joined) : joined;
}

static xgi_id build_stack(xg_tape *tape, const xgi_call *call, const xgi_id *given) {
    xgi_arena arena = {.error = &tape->error};
    xgi_id *parts = xgi_duplicate(&arena, given, call->count, sizeof *parts);
    const xgi_id result = parts && check_axis(tape, call) ? stack(tape, call, parts) : XGI_ZERO;
    xgi_arena_clear(&arena);
    return result;
}

xg_expr xg_stack(size_t count, const xg_expr *parts, size_t axis) {
    if (count == 0 || !parts)
        return xgi_failure(NULL, "xg_stack: there are no parts");
    return xgi_record(&(xgi_call){"xg_stack", build_stack, count, parts, {axis}, NULL});
}

/* The operands are the indices and the array. Constant indices are checked at once. */
static xgi_id indexed(xg_tape *tape, const char *operation, xgi_op op, size_t rows, const xgi_id *operands) {
    const xgi_shape indices = xgi_shape_of(tape, operands[0]), own = xgi_shape_of(tape, operands[1]);
    if (!xgi_check_shape(tape, operation, rows, own.columns))
        return XGI_ZERO;
    if (indices.rows > 1 && indices.columns > 1)
        return XGI_FAIL(&tape->error, "%s: the indices are %u x %u, no vector", operation, indices.rows,
                        indices.columns);
    if (op == XGI_SCATTER && xgi_entries(indices) != own.rows)
        return XGI_FAIL(&tape->error, "%s: there are %zu indices for %u rows", operation, xgi_entries(indices),
                        own.rows);
    const xgi_shape shape = {(uint32_t)rows, own.columns};
    xgi_entry_map map;
    if (xgi_constant_entries(tape, operands[0], NULL) && !xgi_entry_map_of(tape, op, shape, operands, &map))
        return XGI_FAIL(&tape->error, "%s: an index is no whole number below %u", operation, map.source.rows);
    return xgi_array_node(tape, op, shape, operands);
}

static xgi_id build_gather(xg_tape *tape, const xgi_call *call, const xgi_id *operands) {
    return indexed(tape, call->name, XGI_GATHER, xgi_size(tape, operands[0]), operands);
}

static xgi_id build_scatter(xg_tape *tape, const xgi_call *call, const xgi_id *operands) {
    return indexed(tape, call->name, XGI_SCATTER, call->integers[0], operands);
}

xg_expr xg_gather(xg_expr a, xg_expr indices) {
    return xgi_record(&(xgi_call){"xg_gather", build_gather, 2, (xg_expr[]){indices, a}, {0}, NULL});
}

xg_expr xg_scatter(xg_expr a, xg_expr indices, size_t rows) {
    return xgi_record(&(xgi_call){"xg_scatter", build_scatter, 2, (xg_expr[]){indices, a}, {rows}, NULL});
}

/* A list is compared scalar by scalar, which shows the solver its kinks. */
static xgi_id extremes_of_list(xg_tape *tape, xgi_op op, xgi_id a, xgi_shape shape) {
    const size_t lines = xgi_entries(shape), length = xgi_size(tape, a) / lines;
    xgi_id extremes[XGI_LONGEST_LIST];
    for (size_t k = 0; k < lines; k++) {
        xg_expr best;
        for (size_t j = 0; j < length; j++) {
            const xg_expr entry =
                xgi_handle(tape, xgi_operand(tape, a, shape.columns == 1 ? k * length + j : j * lines + k));
            best = j == 0 ? entry : (op == XGI_ARGMIN ? xg_min : xg_max)(best, entry);
            extremes[k] = best.node;
        }
    }
    return xgi_join(tape, lines, extremes, shape);
}

static xgi_id build_reduction(xg_tape *tape, const xgi_call *call, const xgi_id *a) {
    const xgi_op op = (xgi_op)call->integers[1];
    const xgi_shape own = xgi_shape_of(tape, *a);
    const xgi_shape shape = call->integers[0] == 0 ? (xgi_shape){1, own.columns} : (xgi_shape){own.rows, 1};
    if (!check_axis(tape, call) || xgi_same_shape(own, shape))
        return *a;
    if (op != XGI_AXIS_SUM && xgi_is_list(tape, *a) && xgi_entries(own) <= XGI_LONGEST_LIST)
        return extremes_of_list(tape, op, *a, shape);
    const xgi_id reduced = xgi_array_node(tape, op, shape, a);
    return op == XGI_AXIS_SUM ? reduced : xgi_gather_entries(tape, reduced, *a, shape);
}

static xg_expr reduction(const char *operation, xgi_op op, xg_expr a, size_t axis) {
    return xgi_record(&(xgi_call){operation, build_reduction, 1, &a, {axis, op}, NULL});
}

xg_expr xg_sum_along(xg_expr a, size_t axis) {
    return reduction("xg_sum_along", XGI_AXIS_SUM, a, axis);
}

xg_expr xg_min_along(xg_expr a, size_t axis) {
    return reduction("xg_min_along", XGI_ARGMIN, a, axis);
}

xg_expr xg_max_along(xg_expr a, size_t axis) {
    return reduction("xg_max_along", XGI_ARGMAX, a, axis);
}

/* m + log sum e^(a - m) is the same for every finite m, so m counts as a constant. */
xg_expr xg_logsumexp(xg_expr a, size_t axis) {
    const xg_expr greatest = xg_stop_gradient(reduction("xg_logsumexp", XGI_ARGMAX, a, axis));
    const xg_expr shift = xg_select(xg_less(xg_abs(greatest), xg_const(INFINITY)), greatest, xg_const(0));
    const xg_expr powers = xg_exp(xg_sub(a, xg_broadcast(shift, xg_rows(a), xg_columns(a))));
    return xg_add(shift, xg_log(xg_sum_along(powers, axis)));
}
