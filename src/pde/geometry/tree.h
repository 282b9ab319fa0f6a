/* A tree of bounding boxes, which finds the items in a part of the plane without looking at all the others. */
#ifndef XGNN_PDE_GEOMETRY_TREE_H
#define XGNN_PDE_GEOMETRY_TREE_H

#include "ad/support/arena.h"
#include "pde/geometry/curve.h"

typedef struct {
    double low[2], high[2];
} xgi_bounds;

/* The bounds of nothing. */
#define XGI_NO_BOUNDS ((xgi_bounds){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}})

xgi_bounds xgi_bounds_of_points(size_t count, const xgi_point *points);
xgi_bounds xgi_bounds_of_curve(const xgi_curve *curve);
xgi_bounds xgi_bounds_union(xgi_bounds a, xgi_bounds b);

static inline xgi_point xgi_bounds_centre(const xgi_bounds *bounds) {
    return xgi_xy(bounds->low[0] + bounds->high[0], bounds->low[1] + bounds->high[1]) / 2;
}

static inline double xgi_bounds_radius(const xgi_bounds *bounds) {
    return xgi_length(xgi_xy(bounds->high[0] - bounds->low[0], bounds->high[1] - bounds->low[1])) / 2;
}

/* Node 1 is the root, node k has the children 2k and 2k + 1, and the nodes from `count` on are the leaves. */
typedef struct {
    size_t count;
    xgi_bounds *bounds; /* by node */
    size_t *items;      /* of leaf k, at k - count */
    size_t *leaves;     /* by item */
} xgi_tree;

/* For at least one item. The tree belongs to the arena. */
bool xgi_tree_new(xgi_arena *arena, size_t count, const xgi_bounds *bounds, xgi_tree *tree);

/* Gives an item other bounds. Searches stay quick if those are near the first ones. */
void xgi_tree_set(xgi_tree *tree, size_t item, xgi_bounds bounds);

/* The half-plane to the left of a line. */
typedef struct {
    xgi_point through, along;
} xgi_half_plane;

/* A search for the items whose bounds have a point within `radius` of the centre, one at least `inner` from it, and
 * one in each half-plane, all to rounding. These may change between steps, to a part of what they allowed. */
typedef struct {
    xgi_point centre, focus; /* items near the focus tend to come first */
    double radius, inner;
    size_t half_plane_count;
    xgi_half_plane half_planes[3];
    const xgi_tree *tree;
    size_t depth, pending[8 * sizeof(size_t)];
} xgi_search;

/* With the focus at the centre. */
void xgi_search_start(xgi_search *search, const xgi_tree *tree, xgi_point centre, double radius);

/* For the items that may come within `gap` of a curve. */
void xgi_search_along(xgi_search *search, const xgi_tree *tree, const xgi_curve *curve, double gap);

/* The next item, or XGI_NONE when there are no more. */
size_t xgi_search_next(xgi_search *search);

#endif
