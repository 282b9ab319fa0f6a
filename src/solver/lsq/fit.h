/* The least-squares solution of a model's linearised rows. */
#ifndef XGNN_SOLVER_LSQ_FIT_H
#define XGNN_SOLVER_LSQ_FIT_H

#include "solver/lsq/model.h"
#include "solver/lsq/sparse.h"

typedef struct {
    size_t rows, columns; /* after the elimination */
    size_t factor_size;   /* in numbers */
} xgi_fit_size;

/* The members are private to this folder. */
typedef struct {
    xgi_arena *arena;
    xgi_model *model;
    const xgi_iterate *iterate;
    const xgi_node_rows *nodes;
    xgi_sparse *sparse;
    xgi_fit_size size;
    /* A column for each parameter, and one for the data: the functions that cancel most of it, and what they leave. */
    xgi_matrix unknowns, residuals;
    double *floors;   /* below which a parameter's residual is rounding */
    double *residual; /* the last column */
} xgi_system_fit;

/* Eliminates, assembles and orders, at an iterate. The fit belongs to the arena. NULL on failure, or if the team halts.
 */
xgi_system_fit *xgi_prepare_fit(xgi_arena *arena, xgi_model *model, const xgi_iterate *iterate, xgi_fit_size *size);

/* Factors and solves. The solution belongs to the arena given here, and `norm` gets that of its fitted rows. */
bool xgi_solve_fit(xgi_arena *arena, xgi_system_fit *fit, xgi_iterate *solution, double *norm);

/* Whether the parameters stay at their starts, as measurements and not the equations are to determine them. */
static inline bool xgi_holds_parameters(const xgi_model *model) {
    return model->form->problem->measured_count > 0;
}

/* After such a solve: the solution of the same linearised rows, if one parameter changes. */
bool xgi_shift_fit(xgi_arena *arena, const xgi_system_fit *fit, size_t parameter, double change, xgi_iterate *shifted);

/* How the space answers to residuals, in the units of u. */
typedef struct {
    double amplification; /* the largest value of the softest function, if its rows have the norm 1 */
    double roughness; /* the share of that norm which is the space's own error: leftovers, and high moments on faces */
    double pollution; /* the error where that is likeliest to be large, if the effects of all the fit's rows add up */
    double *shares;   /* of each patch in that */
    double *strains;  /* each patch's share of the square of the softest function's rows */
    bool *undetermined;  /* whether each parameter is */
    double *independent; /* the norm of what the functions and the others cannot cancel of each parameter's rows */
} xgi_sensitivity;

/* What the measurement has found of a fit's solution. */
typedef struct {
    double size;
    double lagging_weight; /* with which errors in fields below the top order count */
    const double *changes; /* of the parameters */
} xgi_fit_scales;

/* After the solve. The lists belong to the arena. */
bool xgi_fit_sensitivity(xgi_arena *arena, xgi_system_fit *fit, const xgi_fit_scales *scales, xgi_sensitivity *found);

/* Adds to each field that only a mean fixes the constant that meets that mean. */
bool xgi_meet_gauges(const xgi_model *model, const xgi_iterate *iterate);

/* parameters.c, for this folder */

/* Writes the changes of the other parameters that leave the least of a column of the residuals, and returns the norm of
 * that; NaN on failure. */
double xgi_cancel_by_parameters(const xgi_system_fit *fit, size_t column, double *multiples);

/* Writes a column of `unknowns` or `residuals`, plus those multiples of the parameters' columns. */
void xgi_combine_columns(xgi_matrix matrix, size_t column, double *multiples, double *sum);

#endif
