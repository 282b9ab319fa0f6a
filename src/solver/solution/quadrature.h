/* Integrals over the patches of a locked solution. They start from the patches themselves, which have resolved every
 * layer and front, and so no rule lies across one of the small jumps between them. */
#ifndef XGNN_SOLVER_SOLUTION_QUADRATURE_H
#define XGNN_SOLVER_SOLUTION_QUADRATURE_H

#include "pde/model/integrate.h"
#include "solver/solution/solution.h"

/* The evaluators are those of xgi_compile_quantity. */

/* As xgi_integrate. */
bool xgi_integrate_on_patches(const xg_solution *solution, const xgi_integrand *integrand, xg_region region,
                              xgi_integral *integral);

/* The root mean square of the Euclidean norm over the domain, by one fixed rule; NaN on failure. */
double xgi_rms_on_patches(const xg_solution *solution, const xgi_evaluator *evaluator);

#endif
