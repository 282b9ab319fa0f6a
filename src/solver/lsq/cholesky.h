/* The Cholesky factor of a sparse symmetric matrix of dense blocks. */
#ifndef XGNN_SOLVER_LSQ_CHOLESKY_H
#define XGNN_SOLVER_LSQ_CHOLESKY_H

#include "solver/lsq/dense.h"

/* Node k has the unknowns first[k] ... first[k + 1] - 1, and is coupled to the nodes
 * neighbours[first_neighbour[k]] ..., among which it and any other may stand several times. */
typedef struct {
    size_t count;
    const size_t *first, *first_neighbour, *neighbours;
    /* Adds to a block, with the node's columns, the lower triangle of its own for SIZE_MAX, or else the coupling at
     * this place of `neighbours`. Called from several threads at once. */
    void (*add_block)(const void *context, size_t node, size_t place, xgi_matrix block);
    const void *context;
} xgi_block_matrix;

static inline size_t xgi_node_width(const xgi_block_matrix *matrix, size_t node) {
    return matrix->first[node + 1] - matrix->first[node];
}

typedef struct xgi_cholesky xgi_cholesky;

/* Orders the nodes. The result belongs to the arena and refers to the matrix; NULL on failure. */
xgi_cholesky *xgi_cholesky_plan(xgi_arena *arena, const xgi_block_matrix *matrix);

/* The numbers that the factor will hold. */
size_t xgi_cholesky_size(const xgi_cholesky *factor);

/* Memory for the numbers of one factor after another, as fresh pages are dear. It starts with the arena's error alone.
 */
typedef struct {
    xgi_arena arena;
    size_t size;
    double *numbers;
} xgi_factor_room;

/* Factors the matrix, whose diagonal is about 1, plus the least multiple of the identity that rounding allows. False
 * on failure, or if the team halts. */
bool xgi_cholesky_factor(xgi_cholesky *factor, xgi_team *team, xgi_factor_room *room);

/* Replaces one column, or two, by the inverse times it. Two cost little more, as memory bounds the speed. */
void xgi_cholesky_solve(xgi_cholesky *factor, xgi_matrix columns);

#endif
