/* The least-squares step inside the epochs, by the Gram matrix as in the paper. Its columns are the load b, the
 * enrichment and then the network. The first two are tabulated, and only an enrichment in training is computed again.
 */
#ifndef XGNN_SOLVER_PUBLISHED_GRAM_H
#define XGNN_SOLVER_PUBLISHED_GRAM_H

#include "solver/lsq/dense.h"
#include "solver/published/published.h"

/* Some points of one group. Each of its rows has `terms` terms there, one row after another. */
typedef struct {
    size_t group, first, count, terms;
    xgi_matrix tabulated;
} xgi_gram_batch;

typedef struct xgi_gram xgi_gram;

/* For the trial functions of one stage, the network last. Belongs to the arena; NULL on failure. */
xgi_gram *xgi_gram_new(xgi_arena *arena, xgi_published *method);

/* Sets the trial functions' coefficients. `eta` gets J = F(v) / |||v||| for their sum v, and `error` the rows of v - b,
 * which belong to the arena, with -1 for a load. J is NaN if the functions are not finite. */
bool xgi_gram_step(xgi_gram *self, xgi_arena *arena, xgi_residual *error, double *eta);

/* The time so far in work that grows at least as the square of the width. */
double xgi_gram_product_seconds(const xgi_gram *self);

/* Adds a^T b to c; only to its upper triangle if a is b. */
void xgi_add_gram_block(xgi_matrix a, xgi_matrix b, xgi_matrix c);

/* separated.c: the network's part inside the domain, with fewer products. */

typedef struct xgi_separated xgi_separated;

/* NULL on failure, or where that would be no quicker than the rows themselves. */
xgi_separated *xgi_separated_new(xgi_arena *arena, const xgi_published *method, size_t tabulated, size_t threads,
                                 size_t most_points);
/* Takes the network's present weights, and clears the sums. */
void xgi_separated_begin(xgi_separated *self);
/* Returns the seconds that its products took. */
double xgi_separated_add(const xgi_separated *self, size_t thread, const xgi_gram_batch *batch);
/* Adds all threads' sums to the upper triangle. */
void xgi_separated_end(const xgi_separated *self, xgi_matrix gram);

#endif
