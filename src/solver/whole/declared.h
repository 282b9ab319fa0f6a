/* The functions that a solve starts with, before any network. */
#ifndef XGNN_SOLVER_WHOLE_DECLARED_H
#define XGNN_SOLVER_WHOLE_DECLARED_H

#include "solver/whole/block.h"

/* Adds the polynomials up to a degree in every field, the initial guess with coefficient 1, a column for each
 * parameter of the equations, and the user's enrichment. */
bool xgi_add_declared(const xgi_context *context, unsigned degree, xgi_approximation *approximation);

/* Two of those, where they exist. One block holds the enrichments that have parameters, or else those that have none,
 * so that they share their work. */
bool xgi_add_guess(const xgi_context *context, xgi_approximation *approximation);
bool xgi_add_enrichments(const xgi_context *context, bool learned, xgi_approximation *approximation);

/* Whether the block's hidden values are parameters of the problem. */
bool xgi_block_has_parameters(const xgi_context *context, const xgi_block *block);

/* Writes the value of each parameter. */
void xgi_read_parameters(const xgi_context *context, const xgi_approximation *approximation, double *values);

/* Adds their values to the context's path, if it has one and they differ from its last. */
bool xgi_record_path(const xgi_context *context, const xgi_approximation *approximation);

#endif
