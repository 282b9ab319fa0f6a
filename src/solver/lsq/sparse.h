/* Sparse least squares. The unknowns belong to nodes, and a row has those of one node, of two, or of all. */
#ifndef XGNN_SOLVER_LSQ_SPARSE_H
#define XGNN_SOLVER_LSQ_SPARSE_H

#include "solver/lsq/cholesky.h"

/* Some rows of a node's matrix, which are rows `row` ... of the whole. A second segment may add to the same ones. */
typedef struct {
    size_t node, first, count, row;
    size_t twin; /* that segment, or SIZE_MAX */
} xgi_segment;

/* Each node's matrix has orthonormal columns. Its first `dense_count` rows add to the first rows of the whole, and its
 * segments, which are first_segment[node] ..., take up the rest. */
typedef struct {
    size_t node_count, row_count, dense_count;
    const xgi_matrix *nodes;
    const size_t *first_segment;
    const xgi_segment *segments;
} xgi_sparse_rows;

typedef struct xgi_sparse xgi_sparse;

/* Belongs to the arena, and refers to the rows' arrays; NULL on failure. */
xgi_sparse *xgi_sparse_plan(xgi_arena *arena, const xgi_sparse_rows *rows);

/* Where a node's unknowns start; for `node_count`, their total. */
size_t xgi_sparse_column(const xgi_sparse *problem, size_t node);

/* The numbers that the factor will hold. */
size_t xgi_sparse_size(const xgi_sparse *problem);

/* The factor lasts until the room is used again. False on failure, or if the team halts. */
bool xgi_sparse_factor(xgi_sparse *problem, xgi_team *team, xgi_factor_room *room);

/* Adds a column that has a node's rows to one that has all rows. */
void xgi_sparse_scatter(const xgi_sparse *problem, size_t node, const double *local, double *rows);

/* rows = A x */
void xgi_sparse_apply(xgi_sparse *problem, const double *x, double *rows);

/* x = A^T rows */
void xgi_sparse_apply_transpose(xgi_sparse *self, const double *rows, double *x);

/* Replaces x, of one column or two, by (A^T A)^-1 x, to the accuracy of the factor. */
void xgi_sparse_invert(xgi_sparse *problem, xgi_matrix x);

/* Finds the x that minimises |A x + b|, and replaces b by that residual. */
void xgi_sparse_minimise(xgi_sparse *problem, double *b, double *x);

#endif
