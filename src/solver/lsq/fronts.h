/* The tree of a supernodal factorisation. */
#ifndef XGNN_SOLVER_LSQ_FRONTS_H
#define XGNN_SOLVER_LSQ_FRONTS_H

#include "solver/lsq/cholesky.h"

/* The rows of an earlier front, from one of its nodes on, which starts the nodes of the front that it updates. */
typedef struct {
    size_t front, node, row;
} xgi_update;

/* Nodes that are eliminated together, followed by the later ones that this couples, all in the order of elimination.
 * A child comes before its parent; SIZE_MAX is none. */
typedef struct {
    size_t own_count, count, *nodes;
    size_t own_size, size; /* in unknowns */
    size_t parent, child_count;
    size_t update_count;
    xgi_update *updates;
    xgi_matrix factor; /* its columns of L */
} xgi_front;

typedef struct {
    size_t count;
    xgi_front *fronts;
    size_t *turns; /* of each node, in the order of elimination */
} xgi_front_tree;

bool xgi_find_fronts(xgi_arena *arena, const xgi_block_matrix *matrix, xgi_front_tree *tree);

/* substitution.c */

typedef struct xgi_substitution xgi_substitution;

/* Belongs to the arena, and refers to the matrix and the tree; NULL on failure. */
xgi_substitution *xgi_substitution_new(xgi_arena *arena, const xgi_block_matrix *matrix, const xgi_front_tree *tree,
                                       size_t threads);

/* Replaces one column, or two, by (L L^T)^-1 times it. */
void xgi_substitute_in_tree(const xgi_substitution *self, xgi_matrix columns);

#endif
