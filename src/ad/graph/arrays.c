/* The public functions that build, take apart and contract vectors and matrices: their checks of shapes. */
#include "ad/graph/tape.h"

static xgi_id build_vector(xg_tape *tape, const xgi_call *call, const xgi_id *pieces) {
    size_t size = 0;
    for (size_t k = 0; k < call->count; k++) {
        const xgi_shape shape = xgi_shape_of(tape, pieces[k]);
        if (shape.columns != 1)
            return XGI_FAIL(&tape->error, "xg_vector: component %zu is a %u x %u matrix", k, shape.rows, shape.columns);
        size += shape.rows;
    }
    if (size > XGI_LARGEST)
        return XGI_FAIL(&tape->error, "xg_vector: %zu entries are too many", size);
    return xgi_join(tape, call->count, pieces, (xgi_shape){(uint32_t)size, 1});
}

xg_expr xg_vector(size_t count, const xg_expr *components) {
    if (count == 0 || !components)
        return xgi_failure(NULL, "xg_vector: there are no components");
    return xgi_record(&(xgi_call){"xg_vector", build_vector, count, components, {0}, NULL});
}

static xgi_id build_matrix(xg_tape *tape, const xgi_call *call, const xgi_id *entries) {
    for (size_t k = 0; k < call->count; k++) {
        const xgi_shape shape = xgi_shape_of(tape, entries[k]);
        if (xgi_entries(shape) != 1)
            return XGI_FAIL(&tape->error, "xg_matrix: entry %zu is %u x %u, no scalar", k, shape.rows, shape.columns);
    }
    return xgi_join(tape, call->count, entries, (xgi_shape){(uint32_t)call->integers[0], (uint32_t)call->integers[1]});
}

xg_expr xg_matrix(size_t rows, size_t columns, const xg_expr *entries) {
    if (rows == 0 || columns == 0 || rows > XGI_LARGEST / columns || !entries)
        return xgi_failure(NULL, "xg_matrix: there are no entries, or too many");
    return xgi_record(&(xgi_call){"xg_matrix", build_matrix, rows * columns, entries, {rows, columns}, NULL});
}

static xgi_id build_slice(xg_tape *tape, const xgi_call *call, const xgi_id *vector) {
    const xgi_shape shape = xgi_shape_of(tape, *vector);
    const size_t first = call->integers[0], count = call->integers[1], size = xgi_entries(shape);
    if (shape.rows > 1 && shape.columns > 1)
        return XGI_FAIL(&tape->error, "%s: a %u x %u matrix is no vector", call->name, shape.rows, shape.columns);
    if (first >= size)
        return XGI_FAIL(&tape->error, "%s: index %zu is out of range for %zu entries", call->name, first, size);
    if (count == 0 || count > size - first)
        return XGI_FAIL(&tape->error, "%s: cannot take %zu of %zu entries from %zu on", call->name, count, size, first);
    return xgi_slice(tape, *vector, first, (xgi_shape){(uint32_t)count, 1});
}

xg_expr xg_component(xg_expr vector, size_t index) {
    return xgi_record(&(xgi_call){"xg_component", build_slice, 1, &vector, {index, 1}, NULL});
}

xg_expr xg_slice(xg_expr vector, size_t first, size_t count) {
    return xgi_record(&(xgi_call){"xg_slice", build_slice, 1, &vector, {first, count}, NULL});
}

static xgi_id build_entry(xg_tape *tape, const xgi_call *call, const xgi_id *matrix) {
    const xgi_shape shape = xgi_shape_of(tape, *matrix);
    const size_t row = call->integers[0], column = call->integers[1];
    if (row >= shape.rows || column >= shape.columns)
        return XGI_FAIL(&tape->error, "xg_entry: (%zu, %zu) is out of range for %u x %u", row, column, shape.rows,
                        shape.columns);
    return xgi_slice(tape, *matrix, row * shape.columns + column, XGI_SCALAR);
}

xg_expr xg_entry(xg_expr matrix, size_t row, size_t column) {
    return xgi_record(&(xgi_call){"xg_entry", build_entry, 1, &matrix, {row, column}, NULL});
}

static xgi_id build_reshape(xg_tape *tape, const xgi_call *call, const xgi_id *a) {
    const xgi_shape shape = xgi_shape_of(tape, *a);
    const size_t rows = call->integers[0], columns = call->integers[1];
    if (rows == 0 || xgi_entries(shape) % rows != 0 || xgi_entries(shape) / rows != columns)
        return XGI_FAIL(&tape->error, "xg_reshape: shapes %u x %u and %zu x %zu do not match", shape.rows,
                        shape.columns, rows, columns);
    return xgi_slice(tape, *a, 0, (xgi_shape){(uint32_t)rows, (uint32_t)columns});
}

xg_expr xg_reshape(xg_expr a, size_t rows, size_t columns) {
    return xgi_record(&(xgi_call){"xg_reshape", build_reshape, 1, &a, {rows, columns}, NULL});
}

static xgi_id build_unchecked(xg_tape *tape, const xgi_call *call, const xgi_id *a) {
    return xgi_rebuild(tape, (xgi_node){.op = (uint8_t)call->integers[0]}, a);
}

xg_expr xg_transpose(xg_expr matrix) {
    return xgi_record(&(xgi_call){"xg_transpose", build_unchecked, 1, &matrix, {XGI_TRANSPOSE}, NULL});
}

xg_expr xg_sum(xg_expr a) {
    return xgi_record(&(xgi_call){"xg_sum", build_unchecked, 1, &a, {XGI_SUM}, NULL});
}

static xgi_id build_dot(xg_tape *tape, const xgi_call *call, const xgi_id *x) {
    const xgi_shape a = xgi_shape_of(tape, x[0]), b = xgi_shape_of(tape, x[1]);
    if (a.columns == b.rows && a.rows > XGI_LARGEST / b.columns)
        return XGI_FAIL(&tape->error, "%s: a shape of %u x %u is too large", call->name, a.rows, b.columns);
    if (a.columns == b.rows)
        return xgi_product(tape, x[0], x[1]);
    if (a.columns != 1 || a.rows != b.rows)
        return XGI_FAIL(&tape->error, "%s: shapes %u x %u and %u x %u do not match", call->name, a.rows, a.columns,
                        b.rows, b.columns);
    return b.columns == 1 ? xgi_sum(tape, xgi_mul(tape, x[0], x[1]))
                          : xgi_product(tape, xgi_transpose(tape, x[1]), x[0]);
}

xg_expr xg_dot(xg_expr a, xg_expr b) {
    return xgi_record(&(xgi_call){"xg_dot", build_dot, 2, (xg_expr[]){a, b}, {0}, NULL});
}

static xgi_id build_lookup(xg_tape *tape, const xgi_call *call, const xgi_id *index) {
    const xgi_id table = xgi_number_array(tape, (xgi_shape){(uint32_t)call->integers[0], 1}, call->details);
    return xgi_rebuild(tape, (xgi_node){.op = XGI_LOOKUP}, (xgi_id[]){table, *index});
}

xg_expr xgi_lookup(size_t count, const double *table, xg_expr index) {
    if (count == 0 || count > XGI_LARGEST)
        return xgi_failure(index.tape, "xgi_lookup: the table is empty or too large");
    return xgi_record(&(xgi_call){"xgi_lookup", build_lookup, 1, &index, {count}, table});
}
