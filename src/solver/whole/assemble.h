/* From weighted rows to their triangular factor. */
#ifndef XGNN_SOLVER_WHOLE_ASSEMBLE_H
#define XGNN_SOLVER_WHOLE_ASSEMBLE_H

#include "solver/lsq/factor.h"
#include "solver/whole/sampling.h"

/* The factor of [A D b]: A has a column for each function, and D one for each hidden value in training. */
typedef struct {
    xgi_factor factor;
    size_t columns;       /* of A */
    size_t *first_column; /* of each member, in A */
    double *norms;        /* of A's columns */
    /* The least residual inside the domain, ignoring all else, if some blocks solve the equations there; else NaN. */
    double inside_floor;
} xgi_assembly;

/* Assembles and factors the problem, with a ridge on A's columns of about 1e-14 times their norms. training[m] says
 * whether member m's hidden values get columns in D; NULL for none. The result belongs to the arena. */
bool xgi_assemble(xgi_arena *arena, const xgi_context *context, const xgi_approximation *approximation,
                  const bool *training, const xgi_sampling *sampling, xgi_assembly *assembly);

/* Sets the coefficients to those that minimise the residual of the first columns, A. Returns its norm. */
double xgi_assembly_solve(xgi_assembly *assembly, xgi_approximation *approximation);

#endif
