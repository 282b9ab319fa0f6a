/* Corners that lie at one point, on the two faces of a slit. */
#ifndef XGNN_SOLVER_SOLUTION_TWINS_H
#define XGNN_SOLVER_SOLUTION_TWINS_H

#include "pde/model/problem.h"

/* A smooth function that is 1 at the corner and 0 at its twin; without a twin it is 1. */
xg_expr xgi_face_selector(xg_problem *problem, size_t vertex);

#endif
