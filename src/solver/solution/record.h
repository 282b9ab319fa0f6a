/* What every method notes of its stages, and shows to the caller. */
#ifndef XGNN_SOLVER_SOLUTION_RECORD_H
#define XGNN_SOLVER_SOLUTION_RECORD_H

#include "solver/solution/solution.h"

typedef struct {
    xg_options options; /* with the defaults filled in */
    xg_solution *solution;
    double start, deadline; /* on the clock of omp_get_wtime */
    bool may_hand_over;     /* whether patches take over if one patch stalls */
    xg_expr *responses;     /* with measurements: the derivatives of the fields in each parameter in turn */
} xgi_run_record;

/* Adds a stage whose width, columns, rows and eta are set, with the solution's estimate and these parameters. */
bool xgi_note_stage(const xgi_run_record *run, xg_stage stage, const double *parameters);

/* Adds a row to the path of the parameters, unless that is its last. */
bool xgi_note_parameters(xg_problem *problem, xgi_path *path, const double *values);

/* Shows the last stage, with the solution as it stands, to the progress callback. Returns whether that asks to stop. */
bool xgi_show_stage(const xgi_run_record *run);

/* Passes a line to the trace, if there is one. */
void xgi_trace(const xgi_run_record *run, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Warns of each parameter of the solution that its range has stopped, or that has left it; and of one in an
 * enrichment that is uncertain although the solve has converged. */
bool xgi_check_parameters(const xg_solution *solution);

/* warnings.c */

/* `stability` is the norm of the function's residual over its size. */
void xgi_warn_of_null_function(xg_problem *problem, double stability);
void xgi_warn_of_rounding(xg_problem *problem, double tolerance, double reached);
void xgi_warn_of_parameter(xg_problem *problem, size_t index);
void xgi_warn_of_iteration(xg_problem *problem);
/* And of a corner there that has no singular functions. */
void xgi_warn_of_residual(const xgi_analysis *analysis, size_t term, const xgi_place *place, double residual);
/* The time ran out in the first stage. The domain is that many wavelengths across, or 0 without waves. */
void xgi_warn_of_no_stage(xg_problem *problem, size_t patches, double wavelengths);

#endif
