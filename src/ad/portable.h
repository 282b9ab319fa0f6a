/* A graph as a list of operations that are known by their names and their mathematics, not by how a tape holds them. */
#ifndef XGNN_AD_PORTABLE_H
#define XGNN_AD_PORTABLE_H

#include "ad/symbolic.h"

typedef struct {
    const char *name;
    size_t rows, columns;
    size_t index; /* of a slice: its first entry */
    size_t arity;
    size_t *operands;      /* places of earlier operations in the list */
    const double *numbers; /* of a constant: its entries; else NULL */
} xgi_operation;

typedef struct {
    size_t count, root_count;
    xgi_operation *operations;
    size_t *roots;
} xgi_listing;

/* Lists what the roots depend on, oldest first, and gives the expression of each operation; NULL on failure. A leaf is
 * an operation without operands or numbers. A primitive of the user's is an error. */
xg_expr *xgi_list_graph(xgi_arena *arena, xg_tape *tape, size_t count, const xg_expr *roots, xgi_listing *listing);

/* Records an operation other than a leaf on `earlier`, the expressions of the `place` operations before it. Nothing in
 * it is trusted. Its entries and products come out of `budget`, which it is an error to exceed. */
xg_expr xgi_record_operation(xg_tape *tape, const xgi_operation *operation, size_t place, const xg_expr *earlier,
                             size_t *budget);

#endif
