/* What the declared equations say about a plane domain's corners. */
#ifndef XGNN_PDE_SINGULAR_ANALYSIS_H
#define XGNN_PDE_SINGULAR_ANALYSIS_H

#include "pde/singular/pencil.h"
#include "pde/singular/sources.h"

typedef struct {
    xgi_pencil *pencil; /* NULL where the equations are not elliptic, or lack the right conditions */
    bool plain;     /* whether the boundary and its equations run on smoothly, so that only data can make a corner */
    bool data_jump; /* whether the essential data of its two edges differ at it */
    double leading; /* the least exponent above the energy degree, of the fields of the top order */
    /* Weights r^beta give a well-posed problem for beta_low < beta < beta_high; `beta` is the default. */
    double beta, beta_low, beta_high;
} xgi_corner_analysis;

/* A point within an edge at which the data are not smooth: a corner with a straight angle. */
typedef struct {
    xgi_place place;
    xgi_pencil *pencil; /* or NULL */
} xgi_break_analysis;

typedef struct {
    const xgi_system *system;
    double scale;                 /* the unit of length of all frames */
    double units[XGI_MAX_FIELDS]; /* of the fields of all families */
    /* The general solution, if the interior equations are elliptic and their own constant principal part; else NULL. */
    const xgi_general *general;
    xgi_corner_analysis *corners; /* by vertex */
    size_t source_count;
    xgi_singular_source *sources;
    size_t break_count;
    xgi_break_analysis *breaks;
} xgi_analysis;

/* Belongs to the arena; NULL on failure. Outside 2D it is empty. */
const xgi_analysis *xgi_analyse(xgi_arena *arena, const xgi_system *system);

/* The same with only the system, the scale and the units. */
xgi_analysis xgi_analysis_units(const xgi_system *system);

/* The analysis of a problem as it now stands. The problem keeps it until a call finds that the declaration has changed.
 * NULL on failure. */
const xgi_analysis *xgi_problem_analysis(xg_problem *problem, const char *operation);

static inline const xgi_corner_state *xgi_state_of(const xg_problem *problem, size_t vertex) {
    return problem->corner_states ? &problem->corner_states[vertex] : NULL;
}

/* xg_corner_exponents at a state, which may be NULL. False without an error if there are none. */
bool xgi_corner_exponents(xg_problem *problem, size_t vertex, const xgi_corner_state *state, size_t count, double *real,
                          double *imag);

/* Whether a coefficient of a principal part depends on an unknown or a parameter. */
bool xgi_exponents_may_move(xg_problem *problem);

/* The default weight of a row that is `deficit` derivatives short of its equation's natural order: the product over
 * corners and singular sources of (r / hypot(r, length))^(beta - deficit), where that power is positive. */
xg_expr xgi_default_weight(const xgi_analysis *analysis, double deficit);

/* The pencil's exponents above the energy degree. `skipped` gets the number of those before them. */
bool xgi_finite_energy_exponents(xgi_arena *arena, xgi_pencil *pencil, size_t count, double *real, double *imag,
                                 size_t *skipped);

/* Coordinates about a point. */
xgi_frame xgi_frame_at(const xgi_analysis *analysis, const double *origin);

/* Coordinates about a vertex. */
xgi_corner_frame xgi_frame_of_corner(const xgi_analysis *analysis, size_t vertex);

/* Turns the fields of a family from a frame's units into the problem's. */
void xgi_family_to_problem(const xgi_analysis *analysis, xgi_family *family);

#endif
