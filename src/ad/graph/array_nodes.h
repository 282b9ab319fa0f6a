/* The nodes of primitives that take whole arrays, simplified as they are recorded.
 *
 * Three of them copy entries: broadcast, gather and columns. Their transposes add each entry to the one that it would
 * have been copied from: axis_sum, scatter and pad_columns. */
#ifndef XGNN_AD_GRAPH_ARRAY_NODES_H
#define XGNN_AD_GRAPH_ARRAY_NODES_H

#include "ad/graph/tape.h"

static inline bool xgi_copies_entries(xgi_op op) {
    return op == XGI_BROADCAST || op == XGI_GATHER || op == XGI_COLUMNS;
}

/* The transpose of such an operation, which takes the same indices; XGI_CONSTANT for any other. */
static inline xgi_op xgi_transpose_of(xgi_op op) {
    return xgi_primitives[op].transpose;
}

/* Which entry of the source each entry of the copy holds, for an operation that copies or for its transpose. */
typedef struct {
    xgi_op copying;
    xgi_id indices;
    xgi_shape source, copy;
} xgi_entry_map;

/* False unless the indices are constants in range. */
bool xgi_entry_map_of(const xg_tape *tape, xgi_op op, xgi_shape shape, const xgi_id *operands, xgi_entry_map *map);
size_t xgi_source_entry(const xg_tape *tape, const xgi_entry_map *map, size_t entry);

/* Any primitive from XGI_BROADCAST to XGI_CHOLESKY. */
xgi_id xgi_array_node(xg_tape *tape, xgi_op op, xgi_shape shape, const xgi_id *operands);
/* Whether the operands are those of such a node. */
bool xgi_array_node_fits(const xg_tape *tape, const xgi_node *like, const xgi_id *operands);

/* The rows of a that the entries of `indices` name. */
xgi_id xgi_gather(xg_tape *tape, xgi_id indices, xgi_id a);
/* The same for entries, in the given shape. */
xgi_id xgi_gather_entries(xg_tape *tape, xgi_id indices, xgi_id a, xgi_shape shape);
/* The constant vector first, first + step, ... */
xgi_id xgi_progression(xg_tape *tape, size_t first, size_t step, size_t count);
/* The matrix with a vector on its diagonal, and the diagonal of a matrix's leading square. */
xgi_id xgi_diagonal_matrix(xg_tape *tape, xgi_id vector);
xgi_id xgi_diagonal_of(xg_tape *tape, xgi_id matrix);
/* a^-1 b */
xgi_id xgi_linear_solve(xg_tape *tape, xgi_id a, xgi_id b);

#endif
