/* The state of a solve, and the steps of a stage. */
#ifndef XGNN_SOLVER_WHOLE_SOLVER_H
#define XGNN_SOLVER_WHOLE_SOLVER_H

#include "ad/support/random.h"
#include "solver/solution/record.h"
#include "solver/whole/fit.h"
#include "solver/whole/residual.h"

/* What the last measurement found on the cells of one group's mesh. */
typedef struct {
    double *errors; /* the squared residual */
    bool *marks;    /* whether the cell is to be split */
} xgi_cell_report;

typedef struct {
    xgi_context context;
    const xgi_run_record *run;
    xgi_random random;

    xgi_mesh *meshes;    /* by group */
    double oversampling; /* grows when the two rules disagree all over */
    xgi_sampling training, checking;

    xgi_approximation current; /* all the blocks so far */
    xgi_fit_result fit;        /* of `current`, on the training rule */

    xgi_arena measurement; /* holds the next three */
    xgi_residual residual; /* of `current`, on the checking rule */
    xgi_residual before;   /* of `best`, likewise */
    xgi_cell_report *cells;
    double data_norm;
    bool open_edge; /* whether an edge lacks a condition */

    xgi_arena best_arena;
    xgi_approximation best;

    struct xgi_growth *growth;
} xgi_solver;

/* Fills in the run's solution by a method: xgi_run_adaptive, or the published one. */
bool xgi_solve_on_whole(xgi_arena *arena, const xgi_run_record *run, const xgi_analysis *analysis,
                        bool (*method)(xgi_solver *solver));
bool xgi_run_adaptive(xgi_solver *solver);

/* Whether another stage after those recorded is likely to end within the time limit. */
bool xgi_has_time_for_stage(const xgi_solver *solver);

/* quadrature.c */

/* Meshes graded toward the corners, and refined until they resolve the data. */
bool xgi_start_quadrature(xgi_solver *solver);
/* Splits the marked cells, and builds both samplings, dense enough for the current blocks. */
bool xgi_update_quadrature(xgi_solver *solver);
/* Measures the current and the best approximation on the checking rule, and marks the cells on which the two rules
 * disagree. */
bool xgi_measure(xgi_solver *solver);

/* narrow.c */

/* Grades a group's mesh towards the peaks in its formulas, until a rule of any order has points on them. */
bool xgi_grade_to_peaks(xgi_solver *solver, size_t group);

/* growth.c */

/* Adds the blocks of the next stage, the first included, and marks the cells that they need split. Sets `full` and
 * adds nothing if the limit on columns leaves no room. */
bool xgi_grow(xgi_solver *solver, bool *full);
/* Whether functions on one patch have stopped paying. */
bool xgi_has_outgrown_patch(const xgi_solver *solver);
/* Trains the parameters, and the neurons if the options or the progress call for it. */
bool xgi_train_stage(xgi_solver *solver);

/* stability.c */

typedef struct {
    double stability; /* the least ratio of residual to size over the space */
    double size;      /* the solution's largest value at some probes */
} xgi_findings;

/* Of the last fit. */
bool xgi_examine(xgi_solver *solver, xgi_findings *found);
/* Warns of each parameter, exponents aside, that the last fit does not determine, and sets `found`. */
bool xgi_warn_of_undetermined(const xgi_solver *solver, bool *found);
/* The stability to expect from the shape alone: a slender domain is soft. */
double xgi_shape_stability(const xgi_system *system);

/* uncertainty.c */

/* Sets the errors of the parameters of an approximation whose residual is the solution's estimate. */
bool xgi_estimate_parameters(xgi_solver *solver, const xgi_approximation *approximation);

/* verdict.c */

typedef enum { XGI_ACCEPT, XGI_GO_ON, XGI_NOT_UNIQUE, XGI_UNSAFE } xgi_verdict;
/* What to do with an estimate that is within the tolerance. It is unsafe if the error may be far larger, for good. */
bool xgi_judge(xgi_solver *solver, xgi_verdict *verdict);

/* diagnosis.c */

/* Unless the solve converged, warns of the likely causes. */
bool xgi_explain_stop(xgi_solver *solver);

/* report.c */

/* Measures eta against the best approximation so far, keeps the better of the two, and records the stage. */
bool xgi_record_stage(xgi_solver *solver);
/* Records a stage whose width, columns and eta are set, with the solution's estimate and these parameters. */
bool xgi_add_stage(xgi_solver *solver, xg_stage stage, const xgi_approximation *learned);
/* Shows the last stage to the progress callback, if there is one. */
bool xgi_call_progress(xgi_solver *solver, bool *cancelled);
/* Makes the best approximation the solution. */
bool xgi_publish(xgi_solver *solver);
/* Gives a field that only its mean fixes that mean, to the solution's accuracy. */
bool xgi_fix_gauges(xgi_solver *solver);

/* Whether exact solutions of the interior equations take care of the boundary. */
static inline bool xgi_uses_general_solution(const xgi_solver *solver) {
    return solver->context.form->analysis->general && !solver->run->options.manual_enrichment;
}

static inline double xgi_relative_norm(const xgi_solver *solver, double norm) {
    return solver->data_norm > 0 ? norm / solver->data_norm : norm;
}

#endif
