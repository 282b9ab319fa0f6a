/* Where the space grows, and how: by degree where the solution is smooth, and else by cuts. */
#ifndef XGNN_SOLVER_ADAPT_MARKING_H
#define XGNN_SOLVER_ADAPT_MARKING_H

#include "solver/adapt/measure.h"

typedef struct {
    size_t raised, split;
} xgi_refinement;

/* Aims to bring each patch's residual down by its excess. `before` is the measurement of the space before the last
 * refinement, or NULL. Given the `strains` of the softest function, the patches that bear nearly all of them grow in
 * any case. */
bool xgi_refine_space(xgi_space *space, const xgi_model *model, const xgi_measurement *now,
                      const xgi_measurement *before, const double *excesses, const double *strains,
                      xgi_refinement *done);

/* start.c */

/* Gives the first patches their degree, and cuts them until they show the waves, layers and peaks that the equations
 * foretell. */
bool xgi_start_space(xgi_space *space, const xgi_form *form, xgi_team *team, double tolerance);

#endif
