/* A triangle or convex quadrilateral whose sides on the boundary may be arcs, and the exact map onto it. */
#ifndef XGNN_PDE_GEOMETRY_TILE_H
#define XGNN_PDE_GEOMETRY_TILE_H

#include "pde/geometry/triangulation.h"

/* No side of a tile sweeps more. */
#define XGI_TILE_SWEEP (M_PI / 4)

/* Side k runs counterclockwise from corner k. */
typedef struct {
    size_t count;
    xgi_curve sides[4];
    xgi_node corners[4];
    bool on_boundary[4];  /* whether the side is a piece of its corner's edge */
    xgi_point anchors[4]; /* the vertex nearest to each corner */
} xgi_tile;

/* A value of a map, and its derivatives in the two coordinates. */
typedef struct {
    xgi_point value, derivatives[2];
} xgi_tile_jet;

/* The tile within these sides of a triangulation, without its anchors. */
xgi_tile xgi_tile_from_sides(const xgi_triangulation *mesh, const size_t *sides, size_t count);

/* Corner k of the reference triangle (0, 1, i) or square (0, 1, 1 + i, i). */
xgi_point xgi_reference_corner(size_t count, size_t k);

/* Maps the reference shape onto the tile, with 0 going to the corner `origin`. The value is relative to that corner,
 * and keeps its relative accuracy close to it. */
xgi_tile_jet xgi_tile_map(const xgi_tile *tile, size_t origin, xgi_point reference);

/* The ratio of the least Jacobian to the greatest, over sample points: 1 if the map is affine, <= 0 if it folds. */
double xgi_tile_evenness(const xgi_tile *tile);

/* The distance of a point to the left of a side; of an arc, only where that is the side's outer limit. */
double xgi_side_margin(const xgi_curve *side, xgi_point point);

/* The least margin of the sides: positive just within the tile, and no greater in size than the distance to it. */
double xgi_tile_margin(const xgi_tile *tile, xgi_point point);

#endif
