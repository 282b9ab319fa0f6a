/* A shortcut in locating very many points of the plane: a grid, most of whose squares lie within one patch. */
#ifndef XGNN_SOLVER_SOLUTION_GRID_H
#define XGNN_SOLVER_SOLUTION_GRID_H

#include "solver/solution/solution.h"

/* What all points of a square share. */
typedef struct {
    size_t tile, patch;
    double anchor[2];
} xgi_site;

typedef struct {
    size_t side; /* nodes along each axis; 0 for no grid */
    double origin[2], low[2], density[2];
    uint32_t *squares; /* by their lowest node: the place of the site, or 0 if the points differ */
    xgi_site *sites;
} xgi_patch_grid;

/* A grid that pays for so many points, or none. False on failure. */
bool xgi_patch_grid_new(xgi_arena *arena, const xg_solution *solution, size_t points, xgi_patch_grid *grid);

/* Writes the place that xgi_locate gives, and returns its patch, for a point in such a square. That is not near to an
 * expanded corner. XGI_NONE for any other point. */
static inline size_t xgi_patch_grid_locate(const xgi_patch_grid *grid, const double *point, xgi_place *place) {
    if (grid->side == 0)
        return XGI_NONE;
    const double column = (point[0] - grid->low[0]) * grid->density[0], end = (double)grid->side;
    const double row = (point[1] - grid->low[1]) * grid->density[1];
    const uint32_t index = column >= 0 && column < end && row >= 0 && row < end
                               ? grid->squares[(uint32_t)row * grid->side + (uint32_t)column]
                               : 0;
    if (index == 0)
        return XGI_NONE;
    const xgi_site *site = &grid->sites[index];
    const double *origin = grid->origin, *anchor = site->anchor;
    *place = (xgi_place){{origin[0] + anchor[0], origin[1] + anchor[1], 0},
                         {(point[0] - origin[0]) - anchor[0], (point[1] - origin[1]) - anchor[1], 0},
                         {0, 0, 0},
                         0,
                         site->tile};
    return site->patch;
}

#endif
