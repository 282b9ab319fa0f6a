/* The geometry of a domain: an interval, a box, or a plane region bounded by segments and circular arcs. */
#ifndef XGNN_PDE_GEOMETRY_DOMAIN_H
#define XGNN_PDE_GEOMETRY_DOMAIN_H

#include "ad/support/arena.h"

#include <stdint.h>

/* In place of an edge's index: the inside of the domain. */
#define XGI_INSIDE SIZE_MAX

/* The most vertices that the loops of a domain may have together. */
#define XGI_MAX_VERTICES 20000

/* A closed curve as typed, in either orientation. Edge k runs from vertex k to the next, and its tangent turns
 * counterclockwise through sweeps[k] on the way. */
typedef struct {
    size_t count;
    const double *vertices; /* x, y, x, y, ... */
    const double *sweeps;   /* NULL for straight edges */
} xgi_loop;

/* A part of the boundary: an edge in 2D; end k of an interval; in a box, the low (2i) or high (2i + 1) face of axis
 * i. Only `measure` is set outside 2D. Edges keep their typed order, the outer loop first. */
typedef struct {
    double measure;
    size_t from, to; /* vertices, in the direction that has the domain on the left */
    double sweep;    /* in that direction */
    size_t loop;
} xgi_edge;

/* Vertex k is where edge k starts, as typed. */
typedef struct {
    double at[2];
    size_t leaving, arriving; /* edges, walking with the domain on the left */
    double direction[2];      /* the unit tangent of the leaving edge */
    double opening;           /* in (0, 2 pi], counterclockwise from the leaving edge to the arriving one */
    double reach;             /* the radius within which the domain, seen from here, meets only these two edges */
    bool smooth;              /* whether the two edges continue one another, with the same curvature */
} xgi_vertex;

typedef struct {
    size_t dimension;
    size_t edge_count, vertex_count, hole_count; /* no vertices outside 2D */
    const xgi_edge *edges;
    const xgi_vertex *vertices;
    const double *hole_centres; /* x, y of a point deep inside each hole */
    double low[3], high[3];     /* the bounding box */
    double measure, boundary_measure, diameter;
    size_t tile_count; /* the domain is cut into simple tiles, on each of which a corner's angle has one branch */
    const struct xgi_tiling *tiling;
} xgi_domain;

/* Domains belong to the arena, and are NULL on failure. Errors begin with `operation`. Loop 0 is the outer one. */
const xgi_domain *xgi_domain_planar(xgi_arena *arena, size_t loop_count, const xgi_loop *loops, const char *operation);
/* In 2D this is the polygon that runs counterclockwise from `low`, and its edges are numbered as such. */
const xgi_domain *xgi_domain_box(xgi_arena *arena, size_t dimension, const double *low, const double *high,
                                 const char *operation);

/* A point as anchor + offset, with a nearby vertex as the anchor: the distance to that vertex then keeps its relative
 * accuracy however small it is, and wherever the domain lies. */
typedef struct {
    double anchor[3], offset[3];
    /* On the boundary the outward normal is along normal + curvature * offset, here and nearby. Both are 0 inside. */
    double normal[3], curvature;
    size_t tile;
} xgi_place;

/* False outside the domain. The boundary, to rounding, is inside, and gets its normal. */
bool xgi_domain_locate(const xgi_domain *domain, const double *point, xgi_place *place);

/* The point at `fraction` of a plane edge's length from its `from` vertex. */
xgi_place xgi_edge_place(const xgi_domain *domain, size_t edge, double fraction);

/* The point at polar coordinates about a vertex, within its reach and with 0 <= angle <= opening. */
xgi_place xgi_vertex_place(const xgi_domain *domain, size_t vertex, double radius, double angle);

/* The distance from any point of the plane to the boundary: negative inside the domain, positive outside. */
double xgi_domain_distance(const xgi_domain *domain, const double *point);

/* The branch of a vertex's angle on each tile: the angle, continued through the domain from [0, opening], is within
 * pi of branches[tile] all over that tile. Around a hole the angle about its own vertex cannot be continued; there
 * the branches are those of the angle about the vertex minus the principal-valued one about the hole's centre, in
 * the sense arg((z - vertex) / (z - centre) * (vertex - centre) / direction), which is in [0, opening] close by. */
bool xgi_vertex_branches(const xgi_domain *domain, size_t vertex, double *branches, xgi_error *error);

#endif
