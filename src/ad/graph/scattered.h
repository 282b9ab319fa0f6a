/* A matrix that is zero but for a few scattered entries, as is the adjoint of one from which an extreme or a gather
 * picks some. Its sums and products cost in proportion to those entries. */
#ifndef XGNN_AD_GRAPH_SCATTERED_H
#define XGNN_AD_GRAPH_SCATTERED_H

#include "ad/graph/tape.h"

/* Vectors with an item for each entry. */
typedef struct {
    xgi_id rows, columns, values;
} xgi_scattered;

/* False unless the node is such a matrix, or a constant multiple of one, and few of its entries are set. */
bool xgi_find_scattered(xg_tape *tape, xgi_id matrix, xgi_scattered *entries);

/* That matrix, which has `rows` rows, times a dense one. */
xgi_id xgi_scattered_product(xg_tape *tape, xgi_scattered entries, size_t rows, xgi_id dense);

#endif
