/* The values of the primitives that take whole arrays. Each writes a result of the given shape, row by row. */
#ifndef XGNN_AD_GRAPH_ARRAY_VALUES_H
#define XGNN_AD_GRAPH_ARRAY_VALUES_H

#include "ad/graph/primitives.h"

/* Whether a number is one of 0, 1, ..., count - 1. */
static inline bool xgi_is_index(double number, size_t count) {
    return number >= 0 && number < (double)count && number == (double)(int64_t)number;
}

/* (array_values.c) An index that is none gives NaN: in its row of a gather, and else in every entry. */
xgi_array_function xgi_broadcast_value, xgi_axis_sum_value, xgi_gather_value, xgi_scatter_value, xgi_columns_value,
    xgi_pad_columns_value, xgi_argmin_value, xgi_argmax_value;

/* (factorisations.c) */
xgi_array_function xgi_lu_value, xgi_lu_solve_value, xgi_lu_solve_transposed_value, xgi_cholesky_value;

#endif
