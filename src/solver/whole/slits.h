/* Slits and narrow gaps. The solution differs between their faces, which functions of x and y cannot tell apart; the
 * square root about the tip opens them. */
#ifndef XGNN_SOLVER_WHOLE_SLITS_H
#define XGNN_SOLVER_WHOLE_SLITS_H

#include "solver/whole/solver.h"

/* The least opening of a slit's tip. */
#define XGI_SLIT_OPENING (1.9 * M_PI)

/* Lists the automatic corners of the outer boundary with at least this opening. NULL on failure. */
size_t *xgi_find_tips(xgi_solver *solver, double opening, size_t *count);

/* The argument of the position about a tip, continued through the domain. */
xg_expr xgi_tip_angle(xg_problem *problem, size_t vertex);

/* A corner's functions are singular on the other face too, if that has a vertex at the same point. This smooth factor
 * is 1 at the corner and 0 at such a twin, both to third order; without a twin it is 1. */
xg_expr xgi_face_selector(xg_problem *problem, size_t vertex);

/* Adds poles for boundary cells that have no room outside them, under the opposite face where a tip allows. */
bool xgi_add_opened_poles(xgi_solver *solver, size_t count, const xgi_cell *cells);

#endif
