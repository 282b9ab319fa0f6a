/* The product of small matrices, and the factorisations that are built on it. BLAS first copies its operands into
 * panels, which at the size of a patch takes as long as the arithmetic. */
#ifndef XGNN_SOLVER_LSQ_PRODUCTS_H
#define XGNN_SOLVER_LSQ_PRODUCTS_H

#include "ad/closed/operator.h"
#include "ad/replay/dispatch.h"

/* Sets c to factor a b, or adds that to it; b may stand for its transpose. */
typedef struct {
    xgi_matrix a, b;
    double factor;
    bool transposed, adds;
} xgi_product;

typedef void xgi_product_kernel(const xgi_product *product, xgi_matrix c);
XGI_VERSIONS(xgi_product_kernel, xgi_form_small_product);

typedef void xgi_transpose_kernel(xgi_matrix from, xgi_matrix to);
XGI_VERSIONS(xgi_transpose_kernel, xgi_transpose);

/* dense.c */

/* Leaves large matrices to BLAS. */
void xgi_form_product(xgi_instruction_set set, const xgi_product *product, xgi_matrix c);

/* Adds the transpose of a, times b, to c. If a is b, only the lower triangle of c is sure to get its part. */
void xgi_add_inner_products(xgi_instruction_set set, xgi_matrix a, xgi_matrix b, xgi_matrix c);

/* Replaces x by x U^-1, for an upper triangle U. */
void xgi_divide_by_triangle(xgi_instruction_set set, xgi_matrix x, xgi_matrix triangle);

/* Gauss and Jordan's elimination by columns. A column whose first `candidates` rows are within the floor, once the
 * earlier pivots are eliminated, is dropped. */
typedef struct {
    size_t candidates;
    double floor;
    size_t *order; /* gets the former index of each candidate */
} xgi_row_pivoting;

/* Moves the pivot rows to the top, and returns their number r. Below them, the first r columns then hold the X for
 * which those rows were X times the pivot rows. */
size_t xgi_reduce_columns(xgi_instruction_set set, xgi_matrix matrix, const xgi_row_pivoting *pivoting);

#endif
