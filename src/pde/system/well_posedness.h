/* Faults of a declaration that no residual would show. */
#ifndef XGNN_PDE_SYSTEM_WELL_POSEDNESS_H
#define XGNN_PDE_SYSTEM_WELL_POSEDNESS_H

#include "pde/system/system.h"

bool xgi_edge_is_periodic(const xg_problem *problem, size_t edge);

/* Warns of the first edge with fewer conditions than an operator needs that is elliptic there, and sets `found`. */
bool xgi_warn_of_open_edge(const xgi_system *system, bool *found);

/* Warns of the first edge with more than that. */
bool xgi_warn_of_crowded_edge(const xgi_system *system);

/* Whether linear equations on one part ask for different values of the same quantity. In a problem file that is an
 * error. A program gets a warning, and then the least-squares compromise that it may have meant. */
bool xgi_check_contradictions(const xgi_system *system, double tolerance);

/* An error if a principal coefficient jumps on this mesh of the inside. Derivatives take a jump for flat, so in
 * div(k grad u) the condition on the flux across it would be lost. */
bool xgi_check_coefficients(const xgi_system *system, const xgi_mesh *mesh);

/* Warns if an equation inside is a divergence whose flux the boundary conditions give, and the two do not balance. */
bool xgi_check_balance(const xgi_system *system);

#endif
