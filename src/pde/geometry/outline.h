/* The boundary of a plane domain, checked and oriented so that the domain is on the left. */
#ifndef XGNN_PDE_GEOMETRY_OUTLINE_H
#define XGNN_PDE_GEOMETRY_OUTLINE_H

#include "pde/geometry/domain.h"
#include "pde/geometry/tree.h"

/* The sizes of domain for which fourth powers of lengths, and the areas of graded cells, are within range. */
#define XGI_SMALLEST_DOMAIN 1e-40
#define XGI_LARGEST_DOMAIN 1e40

/* Every xgi_point is relative to `origin`, which is chosen so that subtracting it from a vertex is exact. */
typedef struct {
    const char *operation;
    xgi_point origin;
    double tolerance; /* the rounding of the typed coordinates: points this close are one point */
    size_t count, loop_count;
    size_t *first; /* loop l has the edges and vertices first[l] ... first[l + 1] - 1 */
    xgi_edge *edges;
    xgi_curve *curves;
    xgi_tree tree; /* of the curves */
    size_t *twins; /* for each edge, the other face of its slit, or XGI_NONE */
    xgi_vertex *vertices;
    xgi_point *points; /* of the vertices */
    xgi_point *hole_centres;
    double area;
} xgi_outline;

/* Sets everything but the hole centres and the vertices' directions, openings, reaches and smoothness. */
bool xgi_outline_read(xgi_arena *arena, size_t loop_count, const xgi_loop *loops, const char *operation,
                      xgi_outline *outline);

/* The same with the vertices described, and with all checks. */
bool xgi_outline_new(xgi_arena *arena, size_t loop_count, const xgi_loop *loops, const char *operation,
                     xgi_outline *outline);

/* Negative for a hole. */
double xgi_outline_loop_area(const xgi_outline *outline, size_t loop);

/* The winding number, about a point, of the whole loops with the edges first ... end - 1. Slits are left out. */
long xgi_outline_winding(const xgi_outline *outline, size_t first, size_t end, xgi_point point);

/* Describes the vertices, and refuses cusps. */
bool xgi_outline_describe_vertices(xgi_outline *outline, xgi_error *error);

/* The angles, from a vertex's direction, of its two edges at a radius within its reach. */
void xgi_outline_wedge(const xgi_outline *outline, size_t vertex, double radius, double *low, double *high);

/* The nearest point of the outline, and the nearest vertex. */
xgi_point xgi_outline_nearest(const xgi_outline *outline, xgi_point point);
xgi_point xgi_outline_nearest_vertex(const xgi_outline *outline, xgi_point point);

double xgi_outline_diameter(const xgi_outline *outline);

/* About the centre of the largest circle within a hole's loop. */
xgi_point xgi_hole_centre(const xgi_outline *outline, size_t loop);

#endif
