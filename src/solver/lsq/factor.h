/* The triangular factor R of a least-squares problem [A b], built a batch of rows at a time by Householder QR. It
 * takes memory in the square of the width, whatever the number of rows, and never forms A^T A. */
#ifndef XGNN_SOLVER_LSQ_FACTOR_H
#define XGNN_SOLVER_LSQ_FACTOR_H

#include "ad/support/arena.h"

typedef struct {
    size_t size; /* the columns of A, and one for b */
    double *r;   /* upper triangular, by columns */
    double *reflectors, *work;
    int status; /* the first that LAPACK gave other than 0 */
} xgi_factor;

bool xgi_factor_new(xgi_arena *arena, size_t size, xgi_factor *factor);

/* Takes in `count` rows, stored by columns, and overwrites them. */
void xgi_factor_add_rows(xgi_factor *factor, size_t count, double *rows, size_t stride);

/* Takes in the rows of another factor of the same size, and overwrites it. */
void xgi_factor_merge(xgi_factor *factor, xgi_factor *other);

/* Takes in the rows diagonal[k] e_k for k < count. `spare` has the same size, and is overwritten. */
void xgi_factor_add_diagonal(xgi_factor *factor, size_t count, const double *diagonal, xgi_factor *spare);

/* The norm of a column of [A b]. */
double xgi_factor_column_norm(const xgi_factor *factor, size_t column);

/* The norm of what the others among the first `count` columns cannot cancel of one. A residual r leaves its unknown
 * uncertain by |r| over that. Overwrites `work`. */
double xgi_factor_independent_norm(const xgi_factor *factor, size_t count, size_t column);

/* The minimiser over the first `count` columns. Returns the norm of its residual. */
double xgi_factor_solve(xgi_factor *factor, size_t count, double *solution);

/* Whether LAPACK accepted every call; an error if not. */
bool xgi_factor_check(const xgi_factor *factor, xgi_error *error);

#endif
