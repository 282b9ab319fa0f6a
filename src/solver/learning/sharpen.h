/* Exponents that are learned at their corner alone. */
#ifndef XGNN_SOLVER_LEARNING_SHARPEN_H
#define XGNN_SOLVER_LEARNING_SHARPEN_H

#include "solver/solution/solution.h"

/* Moves the parameters of each corner's enrichment to the nearest zero of xg_corner_loss, if there is one, and makes
 * them constants. Their steps go on the path. */
bool xgi_sharpen(xgi_path *path, const xgi_system *system);

#endif
