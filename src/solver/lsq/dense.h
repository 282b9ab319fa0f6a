/* BLAS on matrices that know their shapes. */
#ifndef XGNN_SOLVER_LSQ_DENSE_H
#define XGNN_SOLVER_LSQ_DENSE_H

#include "ad/support/team.h"
#include "solver/lsq/products.h"

#include <cblas.h>
#include <string.h>

/* A zero matrix with padded columns; its data are NULL on failure. */
static inline xgi_matrix xgi_take_matrix(xgi_worker *worker, size_t rows, size_t columns) {
    return (xgi_matrix){rows, columns, xgi_padded(rows), xgi_take_zeros(worker, xgi_padded(rows) * columns)};
}

static inline xgi_matrix xgi_new_matrix(xgi_arena *arena, size_t rows, size_t columns) {
    return (xgi_matrix){rows, columns, rows, XGI_NEW(arena, double, rows *columns)};
}

static inline xgi_matrix xgi_as_column(size_t rows, double *data) {
    return (xgi_matrix){rows, 1, rows, data};
}

/* The rows from `first` on. */
static inline xgi_matrix xgi_below(xgi_matrix matrix, size_t first) {
    return xgi_rows_of(matrix, first, matrix.rows - first);
}

/* Where to halve columns so that the parts fill the product's tiles, which are 6 wide. */
static inline size_t xgi_left_half(size_t count) {
    return count > 8 ? (count + 5) / 12 * 6 : (count + 1) / 2;
}

/* The gaps between its columns too. */
static inline void xgi_clear_matrix(xgi_matrix matrix) {
    memset(matrix.data, 0, matrix.stride * matrix.columns * sizeof(double));
}

static inline void xgi_copy_matrix(xgi_matrix from, xgi_matrix to) {
    for (size_t c = 0; c < from.columns; c++)
        memcpy(xgi_column(to, c), xgi_column(from, c), from.rows * sizeof(double));
}

/* product = keep * product + a b, or with the transpose of a. */
static inline void xgi_multiply(CBLAS_TRANSPOSE transpose, xgi_matrix a, xgi_matrix b, double keep,
                                xgi_matrix product) {
    if (product.rows == 0 || product.columns == 0 || b.rows == 0)
        return;
    if (product.columns == 1)
        cblas_dgemv(CblasColMajor, transpose, (blasint)a.rows, (blasint)a.columns, 1, a.data, (blasint)a.stride, b.data,
                    1, keep, product.data, 1);
    else
        cblas_dgemm(CblasColMajor, transpose, CblasNoTrans, (blasint)product.rows, (blasint)product.columns,
                    (blasint)b.rows, 1, a.data, (blasint)a.stride, b.data, (blasint)b.stride, keep, product.data,
                    (blasint)product.stride);
}

static inline double xgi_inner_product(size_t count, const double *a, const double *b) {
    return cblas_ddot((blasint)count, a, 1, b, 1);
}

#endif
