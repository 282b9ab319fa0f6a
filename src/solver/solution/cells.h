/* The patches of a solution as cells for quadrature and pictures. The `patch` of such a cell counts 8 for each patch,
 * plus the corner of the root from which `low` and `high` are measured: doubles are dense near 0 only, and refinement
 * must be able to close in on any vertex. A cell on the boundary is flat along one axis. */
#ifndef XGNN_SOLVER_SOLUTION_CELLS_H
#define XGNN_SOLVER_SOLUTION_CELLS_H

#include "pde/model/places.h"
#include "solver/solution/piecewise.h"

typedef struct {
    const xgi_domain *domain;
    const xgi_pieces *pieces;
    size_t *roots;  /* by patch */
    xgi_box *boxes; /* by patch, in its root */
} xgi_patch_layout;

bool xgi_lay_out_patches(xgi_arena *arena, const xgi_domain *domain, const xgi_pieces *pieces,
                         xgi_patch_layout *layout);

static inline size_t xgi_patch_of_cell(const xgi_cell *cell) {
    return cell->patch / 8;
}

/* The patches, or their faces, that make up a region other than a point. */
bool xgi_cover_with_patches(xgi_arena *arena, const xgi_patch_layout *layout, xg_region region, xgi_mesh *mesh);

enum { XGI_EVERY_AXIS = 7 };

/* Cuts a cell along the axes that have a bit. Returns the number of children: 0 for a point, or if doubles cannot tell
 * them apart. */
size_t xgi_split_patch_cell(const xgi_patch_layout *layout, const xgi_cell *cell, unsigned axes, xgi_cell children[8]);

/* The map from the unit cube onto a cell. */
typedef struct {
    const xgi_cell *cell;
    xgi_root_map map;
    xgi_box box;
    size_t tile;       /* of the domain */
    size_t flat_axis;  /* XGI_NONE inside */
    double curvature;  /* of the edge */
    bool is_at_vertex; /* whether its corner 0 is a vertex, or an end of an interval */
} xgi_cell_map;

xgi_cell_map xgi_map_of_cell(const xgi_patch_layout *layout, const xgi_cell *cell);

/* Writes the place at these fractions, and returns the Jacobian. The flat axis has a fraction too, which is ignored. */
double xgi_map_cell(const xgi_cell_map *map, const double *fractions, xgi_place *place);

#endif
