/* Where the principal part of the equations depends on the unknowns or parameters, so do the exponents of a corner. */
#ifndef XGNN_SOLVER_SOLUTION_STATES_H
#define XGNN_SOLVER_SOLUTION_STATES_H

#include "solver/solution/solution.h"

/* Sets the corner states of a locked solution's problem from the fields as they stand, unless that is done. */
bool xgi_follow_corners(const xg_solution *solution);

/* xg_solution_exponents for a locked solution. */
bool xgi_solution_exponents(const xg_solution *solution, size_t vertex, size_t count, double *real, double *imag);

/* The largest change of a corner's first exponent from some earlier states, or NULL for the guess, to the problem's. */
double xgi_exponent_shift(xg_problem *problem, const xgi_corner_state *earlier);

#endif
