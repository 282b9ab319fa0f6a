/* The Galerkin step: the best linear coefficients for the hidden values as they are. */
#ifndef XGNN_SOLVER_WHOLE_FIT_H
#define XGNN_SOLVER_WHOLE_FIT_H

#include "solver/whole/assemble.h"

/* The last linear problem that was solved. */
typedef struct xgi_last_fit {
    xgi_arena arena;
    xgi_approximation approximation;
    xgi_assembly assembly;
} xgi_last_fit;

/* Gives the context one, which its arena owns. */
bool xgi_keep_last_fit(xgi_context *context);

typedef struct {
    double norm;         /* of the residual; infinite if the functions are not finite */
    double inside_floor; /* see xgi_assembly */
} xgi_fit_result;

/* A nonlinear problem is iterated from the present coefficients, and the sampling is left linearised at the result. */
bool xgi_fit(const xgi_context *context, xgi_approximation *approximation, xgi_sampling *sampling,
             xgi_fit_result *result);

#endif
