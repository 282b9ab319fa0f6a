/* A constrained Delaunay triangulation of a plane domain, in which arcs stand as chords. */
#ifndef XGNN_PDE_GEOMETRY_TRIANGULATION_H
#define XGNN_PDE_GEOMETRY_TRIANGULATION_H

#include "pde/geometry/outline.h"

/* Each face of a slit has nodes of its own. */
typedef struct {
    xgi_point at;
    size_t edge;     /* XGI_NONE inside the domain */
    double fraction; /* along the edge: 0 at a vertex, which belongs to its leaving edge */
} xgi_node;

/* Triangle t has the sides 3t, 3t + 1 and 3t + 2, counterclockwise. */
typedef struct {
    size_t node;     /* where it starts */
    size_t opposite; /* the same side of the neighbouring triangle; XGI_NONE on the boundary */
} xgi_side;

typedef struct {
    const xgi_outline *outline;
    size_t node_count, node_capacity, side_count;
    xgi_node *nodes;
    xgi_side *sides;
} xgi_triangulation;

static inline size_t xgi_side_next(size_t side) {
    return side % 3 == 2 ? side - 2 : side + 1;
}

static inline size_t xgi_side_previous(size_t side) {
    return side % 3 == 0 ? side + 2 : side - 1;
}

static inline const xgi_node *xgi_side_node(const xgi_triangulation *mesh, size_t side) {
    return &mesh->nodes[mesh->sides[side].node];
}

static inline xgi_point xgi_side_start(const xgi_triangulation *mesh, size_t side) {
    return xgi_side_node(mesh, side)->at;
}

static inline bool xgi_node_is_vertex(const xgi_node *node) {
    return node->edge != XGI_NONE && node->fraction == 0;
}

/* The share of its edge that lies between a boundary node and the next. */
static inline double xgi_node_span(const xgi_node *node, const xgi_node *next) {
    return (next->fraction > 0 ? next->fraction : 1) - node->fraction;
}

/* Nodes on the boundary, edge by edge, whose chords sweep at most `max_sweep` and bound a polygon with the domain's
 * topology. Returns NULL if memory runs out, or with no error set if that takes too many. */
xgi_node *xgi_boundary_nodes(xgi_arena *arena, const xgi_outline *outline, double max_sweep, size_t *count);

/* Triangulates those nodes, leaving room for more. It fails in the same two ways. */
bool xgi_triangulate(xgi_arena *arena, const xgi_outline *outline, double max_sweep, xgi_triangulation *mesh);

/* Flips sides until the triangulation is Delaunay. */
void xgi_triangulation_flip(xgi_triangulation *mesh);

/* Adds nodes until the triangles are well shaped. False if the map of a curved one would still fold, or if memory runs
 * out. */
bool xgi_triangulation_refine(xgi_arena *scratch, xgi_triangulation *mesh);

/* The side as a piece of its edge, or as a segment. */
xgi_curve xgi_side_curve(const xgi_triangulation *mesh, size_t side);

/* Sets where a side starts, and makes it and `opposite` neighbours. */
void xgi_side_set(xgi_triangulation *mesh, size_t side, size_t node, size_t opposite);

/* Whether a point is within the circle around the side's triangle by more than rounding. */
bool xgi_in_circumcircle(const xgi_triangulation *mesh, size_t side, xgi_point point);

/* These add a node, for which there must be room: within the side's triangle, or at a fraction of a boundary side.
 * The second declines if a triangle would be turned over. */
void xgi_triangulation_insert(xgi_triangulation *mesh, size_t side, xgi_point point);
bool xgi_triangulation_split(xgi_triangulation *mesh, size_t side, double fraction);

#endif
