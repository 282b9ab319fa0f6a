/* A start for Newton's method, where the equations are degenerate at zero. */
#ifndef XGNN_SOLVER_ADAPT_LIFT_H
#define XGNN_SOLVER_ADAPT_LIFT_H

#include "pde/system/system.h"

/* Where the start is degenerate or nearly so, adds to the guesses of the problem's unknowns, and gives its parameters
 * another start if theirs is zero; and returns the system at those. Otherwise returns the one given. NULL on failure.
 */
const xgi_system *xgi_lift_start(xgi_arena *arena, const xgi_system *system);

#endif
