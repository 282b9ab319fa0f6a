#include "ad/graph/scattered.h"

#include "ad/graph/array_nodes.h"

#include <math.h>

/* Entries for each one that is set. A dense product does about so many terms in the time of a gathered one. */
enum { LEAST_SPARSITY = 32 };

/* Entry e lies in row round((e + 1/2) / width - 1/2). */
bool xgi_find_scattered(xg_tape *tape, xgi_id matrix, xgi_scattered *entries) {
    const xgi_shape shape = xgi_shape_of(tape, matrix);
    xgi_id factor = XGI_ONE;
    if (xgi_at(tape, matrix)->op == XGI_MUL) {
        factor = xgi_operand(tape, matrix, 0);
        matrix = xgi_operand(tape, matrix, 1);
    }
    if (!xgi_is_scalar(tape, factor) || !isfinite(xgi_constant_entry(tape, factor, 0)) ||
        xgi_at(tape, matrix)->op != XGI_SLICE)
        return false;
    const xgi_id flat = xgi_operand(tape, matrix, 0);
    if (xgi_at(tape, flat)->op != XGI_SCATTER ||
        !xgi_same_shape(xgi_shape_of(tape, flat), xgi_column(xgi_entries(shape))))
        return false;
    const xgi_id values = xgi_operand(tape, flat, 1);
    if (xgi_size(tape, values) > xgi_entries(shape) / LEAST_SPARSITY)
        return false;
    const xgi_id places = xgi_slice(tape, xgi_operand(tape, flat, 0), 0, xgi_shape_of(tape, values));
    const xgi_id width = xgi_scalar(tape, shape.columns), half = xgi_scalar(tape, 0.5);
    const xgi_id middle = xgi_sub(tape, xgi_div(tape, xgi_add(tape, places, half), width), half);
    entries->rows = xgi_map(tape, XGI_ROUND, 0, 1, &middle);
    entries->columns = xgi_sub(tape, places, xgi_mul(tape, width, entries->rows));
    entries->values = xgi_mul(tape, factor, values);
    return true;
}

xgi_id xgi_scattered_product(xg_tape *tape, xgi_scattered entries, size_t rows, xgi_id dense) {
    const xgi_id picked = xgi_gather(tape, entries.columns, dense);
    const xgi_shape shape = xgi_shape_of(tape, picked);
    const xgi_id terms = xgi_mul(tape, xgi_array_node(tape, XGI_BROADCAST, shape, &entries.values), picked);
    return xgi_array_node(tape, XGI_SCATTER, (xgi_shape){(uint32_t)rows, shape.columns},
                          (xgi_id[]){entries.rows, terms});
}
