/* Adding a node to a Delaunay triangulation, by Lawson's flips: a side that faces the new node is replaced by the other
 * diagonal while the node lies within the circle around the triangle beyond it. */
#include "pde/geometry/triangulation.h"

xgi_curve xgi_side_curve(const xgi_triangulation *mesh, size_t side) {
    const xgi_node *from = xgi_side_node(mesh, side), *to = xgi_side_node(mesh, xgi_side_next(side));
    const bool inside = mesh->sides[side].opposite != XGI_NONE;
    return xgi_curve_between(from->at, to->at,
                             inside ? 0 : mesh->outline->curves[from->edge].sweep * xgi_node_span(from, to));
}

void xgi_side_set(xgi_triangulation *mesh, size_t side, size_t node, size_t opposite) {
    mesh->sides[side] = (xgi_side){node, opposite};
    if (opposite != XGI_NONE)
        mesh->sides[opposite].opposite = side;
}

bool xgi_in_circumcircle(const xgi_triangulation *mesh, size_t side, xgi_point point) {
    double determinant = 0, scale = 0;
    for (size_t k = 0; k < 3; k++, side = xgi_side_next(side)) {
        const double term = xgi_squared(xgi_side_start(mesh, side) - point) *
                            xgi_cross(xgi_side_start(mesh, xgi_side_next(side)) - point,
                                      xgi_side_start(mesh, xgi_side_previous(side)) - point);
        determinant += term;
        scale += fabs(term);
    }
    return determinant > 1e-9 * scale;
}

/* Whether the triangles (a, middle, apex) and (middle, b, apex) are counterclockwise, for a side from a to b. */
static bool can_bend(const xgi_triangulation *mesh, size_t side, xgi_point middle) {
    const xgi_point apex = xgi_side_start(mesh, xgi_side_previous(side)) - middle;
    return xgi_cross(apex, xgi_side_start(mesh, side) - middle) > 0 &&
           xgi_cross(xgi_side_start(mesh, xgi_side_next(side)) - middle, apex) > 0;
}

/* The new node is the apex of this side. Returns whether the side was flipped. */
static bool restore_delaunay(xgi_triangulation *mesh, size_t side) {
    const size_t far = mesh->sides[side].opposite, next = xgi_side_next(side), previous = xgi_side_previous(side);
    if (far == XGI_NONE)
        return false;
    const size_t far_next = xgi_side_next(far), far_previous = xgi_side_previous(far);
    if (!xgi_in_circumcircle(mesh, far, xgi_side_start(mesh, previous)) ||
        !can_bend(mesh, side, xgi_side_start(mesh, far_previous)))
        return false;
    const xgi_side to_apex = mesh->sides[next], to_far = mesh->sides[far_next], from_far = mesh->sides[far_previous];
    xgi_side_set(mesh, side, to_far.node, to_far.opposite);
    xgi_side_set(mesh, far, from_far.node, from_far.opposite);
    xgi_side_set(mesh, far_next, to_apex.node, to_apex.opposite);
    xgi_side_set(mesh, far_previous, mesh->sides[previous].node, XGI_NONE);
    xgi_side_set(mesh, next, from_far.node, far_previous);
    restore_delaunay(mesh, side);
    restore_delaunay(mesh, far);
    return true;
}

/* The bound on the passes guards against a cycle by rounding. */
void xgi_triangulation_flip(xgi_triangulation *mesh) {
    enum { MOST_PASSES = 100 };
    bool flipped = true;
    for (size_t pass = 0; flipped && pass < MOST_PASSES; pass++) {
        flipped = false;
        for (size_t side = 0; side < mesh->side_count; side++)
            flipped |= restore_delaunay(mesh, side);
    }
}

/* Moves a side to a new triangle with the newest node as its apex, and returns its new index. In its place stays the
 * side from its start to that node. */
static size_t move_to_new_triangle(xgi_triangulation *mesh, size_t side, size_t end_node) {
    const size_t moved = mesh->side_count;
    mesh->side_count += 3;
    xgi_side_set(mesh, moved, mesh->sides[side].node, mesh->sides[side].opposite);
    xgi_side_set(mesh, moved + 1, end_node, XGI_NONE);
    xgi_side_set(mesh, moved + 2, mesh->node_count - 1, side);
    return moved;
}

void xgi_triangulation_insert(xgi_triangulation *mesh, size_t side, xgi_point point) {
    const size_t next = xgi_side_next(side), previous = xgi_side_previous(side), node = mesh->node_count++;
    mesh->nodes[node] = (xgi_node){point, XGI_NONE, 0};
    const size_t second = move_to_new_triangle(mesh, next, mesh->sides[previous].node);
    const size_t third = move_to_new_triangle(mesh, previous, mesh->sides[side].node);
    xgi_side_set(mesh, third + 2, node, second + 1);
    xgi_side_set(mesh, previous, node, third + 1);
    restore_delaunay(mesh, side);
    restore_delaunay(mesh, second);
    restore_delaunay(mesh, third);
}

bool xgi_triangulation_split(xgi_triangulation *mesh, size_t side, double fraction) {
    const size_t next = xgi_side_next(side), previous = xgi_side_previous(side);
    const xgi_node *from = xgi_side_node(mesh, side);
    const double along = from->fraction + fraction * xgi_node_span(from, xgi_side_node(mesh, next));
    const xgi_point point = xgi_curve_at(&mesh->outline->curves[from->edge], along);
    const double nearest = fmin(xgi_length(point - from->at), xgi_length(point - xgi_side_start(mesh, next)));
    if (nearest < 16 * mesh->outline->tolerance || !can_bend(mesh, side, point))
        return false;
    const size_t node = mesh->node_count++;
    mesh->nodes[node] = (xgi_node){point, from->edge, along};
    const size_t moved = move_to_new_triangle(mesh, next, mesh->sides[previous].node);
    xgi_side_set(mesh, moved + 2, node, XGI_NONE);
    xgi_side_set(mesh, next, node, moved + 1);
    restore_delaunay(mesh, previous);
    restore_delaunay(mesh, moved);
    return true;
}
