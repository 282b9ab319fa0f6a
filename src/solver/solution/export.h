/* What files and pictures need of a solution. Errors go to the caller's arena. */
#ifndef XGNN_SOLVER_SOLUTION_EXPORT_H
#define XGNN_SOLVER_SOLUTION_EXPORT_H

#include "pde/model/portable.h"
#include "solver/solution/piecewise.h"
#include "xgnn/solver.h"

/* The solution's own copy of its problem, to read the domain and the names from. NULL, with an error, for NULL. */
const xg_problem *xgi_solution_problem(const xg_solution *solution, xgi_error *error);

/* Entry e of the expressions, counted through all of them, at place p is values[e * count + p]. */
typedef struct {
    size_t count, entries;
    double *values; /* NULL on failure */
} xgi_samples;

typedef struct {
    const xg_solution *solution;
    size_t count;
    const xg_expr *exprs;
    bool as_fitted; /* whether to keep the fitted fields also where a corner's expansion gives point values */
} xgi_quantity;

xgi_samples xgi_solution_sample(xgi_arena *arena, xgi_quantity quantity, size_t count, const xgi_place *places);

/* The pieces of a solution on patches, or NULL. */
const xgi_pieces *xgi_solution_pieces(const xg_solution *solution);

/* xg_solution_rms, for such a solution. */
double xgi_solution_patch_rms(const xg_solution *solution, xg_expr f, xgi_error *error);

/* As xg_solution_exponents and xg_solution_intensities, each as real parts and then imaginary parts. What the corner
 * does not have is NaN. */
void xgi_solution_corner(const xg_solution *solution, size_t vertex, size_t count, double *exponents,
                         double *intensities);

/* How far the published method trained one stage. The four arrays of `count` hidden values lie one after another. */
typedef struct xgi_training {
    size_t epochs, count;
    double *best, *values, *mean, *square; /* the last two are Adam's moments */
} xgi_training;

/* Adds a copy of a record, of which only the counts and `best` are read; zeros if that is NULL. NULL on failure. */
xgi_training *xgi_add_training(xg_solution *solution, const xgi_training *record);

/* The parts of a solution beside its problem. */
typedef struct {
    const xgi_pieces *pieces; /* or NULL */
    /* Its roots are the fields as fitted, or with pieces their given functions; and then the fields for point values,
     * which with pieces refer to the fitted ones by their leaves. */
    xgi_listing fields;
    const double *near_radii; /* by vertex: within which the fields for point values apply */
    const double *hole_centres, *parameters, *errors, *path;
    const bool *by_corner; /* for each parameter, whether it has XG_CORNER_OBJECTIVE */
    size_t path_steps, stage_count, warning_count, training_count;
    const xgi_training *training;
    const xg_stage *stages;
    const char *const *warnings;
    xg_stop stop;
    double estimate, misfit;
} xgi_solution_parts;

/* The parts live as long as both the arena and the solution. The fields are listed only if asked for. */
bool xgi_take_apart(xgi_arena *arena, const xg_solution *solution, bool with_fields, xgi_solution_parts *parts);

/* Whether the solution has the problem's domain and unknowns. */
bool xgi_is_like(const xg_solution *solution, const xg_problem *problem);

/* A solution of the problem from parts, which are copied; NULL with the cause in the problem's error. */
xg_solution *xgi_put_together(xg_problem *problem, const xgi_solution_parts *parts);

#endif
