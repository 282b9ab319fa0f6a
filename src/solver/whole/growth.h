/* The sources of new functions, and what they remember between stages. */
#ifndef XGNN_SOLVER_WHOLE_GROWTH_H
#define XGNN_SOLVER_WHOLE_GROWTH_H

#include "solver/whole/solver.h"

/* Where poles lie, and how far apart: the rules on the boundary must be about as fine there. */
typedef struct {
    xgi_place place;
    double spacing;
} xgi_centre;

typedef struct xgi_growth {
    size_t centre_count;
    xgi_centre *centres;
    size_t neurons;
    double shifts[XGI_MAX_DIMENSION]; /* of the sequence that places them */
    size_t first_new;                 /* the first member of this stage */
    bool try_training;                /* whether this stage's neurons are to be trained, for as long as that pays */
    double *ladders;                  /* the degree reached at each corner, or -1 */
    double stability;                 /* when it was last measured, or 0 */
    bool in_doubt;                    /* whether it was so low that the next stage must show if it keeps falling */
    double goal;                      /* the tolerance, or less if the verdict has asked for it */
    size_t extra_stages;              /* that the verdict has asked for */
    unsigned degree;                  /* of the polynomial solutions and the multipoles */
} xgi_growth;

/* A cell of a group's mesh, with its squared residual. */
typedef struct {
    size_t group, cell;
    double error;
} xgi_site;

/* The cells whose residual matters for the tolerance and is not dwarfed by the largest, worst first; NULL on failure.
 * They belong to the solver's measurement. */
xgi_site *xgi_worst_cells(xgi_solver *solver, size_t *count);

static inline const xgi_cell *xgi_site_cell(const xgi_solver *solver, const xgi_site *site) {
    return &solver->meshes[site->group].cells[site->cell];
}

bool xgi_add_centre(xgi_solver *solver, const xgi_centre *centre);

/* Adds families in a frame's units, derived from the equations, as one block; none if they are all empty. */
bool xgi_add_derived(xgi_solver *solver, size_t count, xgi_family *families, bool local);

/* Adds ridges with evenly spread directions and offsets, steeper as their number grows. */
bool xgi_add_ridges(xgi_solver *solver, size_t count);

/* Adds the next singular functions of the corners near which the residual is large. */
bool xgi_raise_ladders(xgi_solver *solver);

/* The factor by which the last stage cut the estimate. */
double xgi_last_gain(const xgi_solver *solver);

/* Where the general solution of the interior equations is known: adds polynomial solutions, multipoles in the holes,
 * and up to `budget` columns of poles outside the domain, near the boundary cells whose residual is largest. */
bool xgi_add_exterior(xgi_solver *solver, size_t budget);

#endif
