/* A sector about a corner as a patch of its own. Its functions are the corner's terms, and its rows their distance from
 * a solution on a ring, and the equations inside and on the two walls. The equations have a large weight. */
#ifndef XGNN_SOLVER_SOLUTION_SECTOR_H
#define XGNN_SOLVER_SOLUTION_SECTOR_H

#include "pde/singular/local.h"
#include "solver/solution/solution.h"

enum { XGI_SECTOR_VALUES, XGI_SECTOR_INSIDE, XGI_SECTOR_LEAVING, XGI_SECTOR_ARRIVING, XGI_SECTOR_PARTS };

/* Rows that are to vanish on a part, each with the power of length that gives it the units of u. The evaluator gives
 * the coefficient of each entry, and then each row's right side. */
typedef struct {
    size_t count, entry_count;
    xgi_operator_entry *entries;
    int *lengths;
    const xgi_evaluator *evaluator;
} xgi_sector_rows;

typedef struct {
    xgi_arena *arena;
    xgi_worker *worker;
    const xg_solution *solution;
    const xgi_analysis *analysis;
    const xgi_vertex *corner;
    size_t vertex, angles;
    double radius; /* the largest at which the terms are enough */
    double noise;  /* of the solution, in the units of u */
    xgi_local_terms terms;
    xgi_source source;
    int part_count; /* where the data vanish, the modes meet the equations, and only the values need count */
    xgi_sector_rows parts[XGI_SECTOR_PARTS];
} xgi_sector;

/* For a locked solution, and a vertex with a pencil. The modes go at least up to `degree`. Belongs to the arena. */
bool xgi_sector_new(xgi_arena *arena, const xg_solution *solution, const xgi_analysis *analysis, size_t vertex,
                    double degree, bool with_equations, xgi_sector *self);

/* A part's rows of the terms, and then their right sides, in the units of u. The matrix is the worker's, and has zero
 * rows to pad each equation; its data are NULL on failure. The part's entries get their coefficients, and `where`,
 * unless that is NULL, the places of each equation's rows. */
xgi_matrix xgi_sample_sector(const xgi_sector *self, int part, double radius, const xgi_place **where);

/* Moves an error of the worker to the arena. */
static inline bool xgi_sector_is_sound(const xgi_sector *sector) {
    return !sector->worker->error.failed || XGI_FAIL(sector->arena->error, "%s", sector->worker->error.message);
}

#endif
