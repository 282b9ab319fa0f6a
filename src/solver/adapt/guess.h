/* What the first patches take from the initial guess. */
#ifndef XGNN_SOLVER_ADAPT_GUESS_H
#define XGNN_SOLVER_ADAPT_GUESS_H

#include "solver/basis/catalogue.h"

/* Cuts the patches to the fronts and peaks of the guess. Gives it to the options if their polynomials still miss it,
 * and it is fit to be one of their functions. That belongs to the arena. */
bool xgi_follow_guess(xgi_arena *arena, xgi_space *space, const xgi_system *system, xgi_catalogue_options *options);

#endif
