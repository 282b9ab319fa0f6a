/* A solution: each field as an expression of the place, on a copy of the problem. */
#ifndef XGNN_SOLVER_SOLUTION_SOLUTION_H
#define XGNN_SOLVER_SOLUTION_SOLUTION_H

#include "pde/model/places.h"
#include "pde/singular/analysis.h"
#include "solver/solution/piecewise.h"
#include "xgnn/solver.h"

#include <pthread.h>

/* Expressions whose programs are kept, for callers that ask for one point at a time. */
#define XGI_CACHED_EXPRESSIONS 8

typedef struct {
    xg_expr key; /* as the caller gave it */
    bool near;   /* whether it is on the near fields */
    xgi_arena arena;
    const xgi_evaluator *evaluator;
} xgi_cached_expression;

/* What evaluating a const solution changes. The lock also guards the problem's tape. */
typedef struct {
    pthread_mutex_t lock;
    xgi_error error;
    /* The fields with each expanded corner's own expansion in their place close to it. Point values come from these.
     * In them, the problem's own leaves stand for the fields as fitted. */
    xg_expr near_fields[XGI_MAX_FIELDS];
    bool *expanded;  /* by vertex */
    bool has_states; /* whether the problem's corner states are those of these fields */
    size_t next;
    xgi_cached_expression cache[XGI_CACHED_EXPRESSIONS];
} xgi_evaluation;

/* The values of all parameters, a row for each step of learning. */
typedef struct xgi_path {
    size_t steps;
    double *values;
} xgi_path;

struct xg_solution {
    xg_problem *problem; /* whose arena holds the arrays below */
    size_t threads;
    xg_expr fields[XGI_MAX_FIELDS];
    xgi_piecewise *piecewise;             /* that the fields are made from, or NULL */
    const xg_expr *given;                 /* as xgi_piecewise_fields takes them */
    xg_expr patch_fields[XGI_MAX_FIELDS]; /* the fields, for a caller that gives each place's patch */
    double *parameters;
    xgi_path path;
    double *near_radii;               /* within which a point calls for the near fields, by vertex */
    bool has_near;                    /* whether any is positive */
    struct xgi_basis_function *basis; /* of the published method, by stage */
    struct xgi_training *training;    /* likewise */
    size_t training_count;
    xg_stop stop;
    double estimate, misfit;
    size_t stage_count;
    xg_stage *stages;
    xgi_evaluation *evaluation;
};

/* The zero solution, on a clone of the problem. NULL with the cause in the problem's error. */
xg_solution *xgi_solution_new(const xg_problem *problem, size_t threads);

/* Drops the cached programs and the expansions, as a change of fields or parameters requires. */
void xgi_solution_changed(xg_solution *solution);
/* Drops the cached programs on the near fields, or those on the others. */
void xgi_solution_forget(const xg_solution *solution, bool near);

/* Makes the fields those of a copy of the pieces. The given functions must live as long as the solution. */
bool xgi_solution_set_pieces(xg_solution *solution, const xgi_pieces *pieces, const xg_expr *given);

/* Sets the near radii. */
void xgi_solution_note_corners(xg_solution *solution, const xgi_analysis *analysis, bool on_patches);

/* Whether a place is within one of them. */
bool xgi_solution_is_near(const xg_solution *solution, const xgi_place *place);

/* Expands the corners of a locked solution that are near to the chosen places, or all corners for NULL. */
bool xgi_solution_expand_corners(const xg_solution *solution, const xgi_selection *chosen);

/* An expression of the problem as one of the place alone, on the near fields or on `fields` themselves. */
xg_expr xgi_solution_insert(const xg_solution *solution, xg_expr f, const xg_expr *fields, bool near);

/* xg_solution_intensities for a locked solution; the error goes to its problem. */
bool xgi_find_intensities(const xg_solution *solution, size_t vertex, size_t count, double *real, double *imag);

/* Locks the solution for work on its problem. xgi_solution_unlock moves any error from there to the solution, and
 * returns whether there was none. */
void xgi_solution_lock(const xg_solution *solution);
bool xgi_solution_unlock(const xg_solution *solution);
/* The same, but the error goes to `error`, or nowhere if that is NULL. */
bool xgi_solution_release(const xg_solution *solution, xgi_error *error);

#endif
