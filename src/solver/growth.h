/* The sources of new functions, and what they remember between stages. */
#ifndef XGNN_SOLVER_GROWTH_H
#define XGNN_SOLVER_GROWTH_H

#include "solver/solver.h"

typedef struct xgi_growth {
    size_t ridges;    /* neurons that are spread over the whole domain */
    double shifts[3]; /* of the sequence that places them */
    size_t neurons;   /* all of them */
    size_t first_new; /* the first member of this stage */
    bool widened;     /* whether this stage added neurons */
    double *ladders;  /* the degree reached at each corner, or -1 */
    unsigned degree;  /* of the polynomial solutions and the multipoles */
} xgi_growth;

/* Adds ridges with evenly spread directions and offsets, steeper as their number grows. */
bool xgi_add_ridges(xgi_solver *solver, size_t count);

/* Adds further singular functions at the corners, up to about `room` columns. */
bool xgi_raise_ladders(xgi_solver *solver, size_t room);

/* Adds solutions of the interior equations, where their general solution is known: polynomials, multipoles in the
 * holes, and poles outside the domain near the cells of the boundary whose residual is large. */
bool xgi_add_exterior(xgi_solver *solver, size_t room);

#endif
