/* The tiles of a plane domain, the patches that cover them, and the means to find them. */
#ifndef XGNN_PDE_GEOMETRY_TILING_H
#define XGNN_PDE_GEOMETRY_TILING_H

#include "pde/geometry/tile.h"

/* A quadrilateral in a tile's reference shape, as a bilinear image of the unit square. In a triangle the corners 0 and
 * 3 coincide. Patch t is all of tile t; if it holds several vertices, its children cover it with one each at most. */
typedef struct {
    size_t tile, origin; /* as in xgi_tile_map */
    xgi_point corners[4];
    size_t vertex; /* the one to which the side s = 0 collapses, or XGI_NONE */
    size_t first_child, child_count;
} xgi_quadrilateral;

/* A tile's side on the boundary, and where on its edge it starts. */
typedef struct {
    size_t edge;
    double fraction;
    size_t tile;
} xgi_rim;

/* A step in a tree that spans the tiles: from an earlier tile through the middle of their common side. */
typedef struct {
    size_t tile, parent;
    xgi_point gate;
} xgi_step;

/* Square buckets over a box. Bucket b may meet the tiles at first[b] ... first[b + 1] - 1. If those are many, it is
 * divided again by finer[b]. */
typedef struct xgi_buckets {
    double low[2], density; /* buckets per unit of length */
    size_t counts[2];
    uint32_t *first, *tiles;
    const struct xgi_buckets **finer; /* NULL if no bucket is divided */
} xgi_buckets;

typedef struct xgi_tiling {
    xgi_outline outline;
    size_t count;
    xgi_tile *tiles;
    xgi_quadrilateral *patches;
    xgi_rim *rims;     /* in order along each edge */
    size_t *first_rim; /* of each edge, and one past the last */
    xgi_step *steps;   /* one for each tile, the root first */
    xgi_buckets buckets;
} xgi_tiling;

/* Sets the tiles, rims and steps from the outline. */
bool xgi_tiling_cut(xgi_arena *arena, xgi_tiling *tiling);

bool xgi_tiling_make_patches(xgi_arena *arena, xgi_tiling *tiling);

bool xgi_tiling_fill_buckets(xgi_arena *arena, xgi_tiling *tiling);

/* The tile that holds a point, or else a close one, with the point's margin; XGI_NONE if none is close. */
size_t xgi_tiling_find(const xgi_tiling *tiling, xgi_point point, double *margin);

/* The place at an arc length from an edge's `from` vertex, or back from its `to` vertex. */
xgi_place xgi_place_along(const xgi_tiling *tiling, size_t edge, bool backwards, double distance);

/* A place inside the domain; the anchor is relative to the outline's origin. */
xgi_place xgi_place_at(const xgi_tiling *tiling, size_t tile, xgi_point anchor, xgi_point offset);

/* Of the anchors of a tile's corners, the one nearest to a point. */
xgi_point xgi_tile_anchor(const xgi_tile *tile, xgi_point point);

#endif
