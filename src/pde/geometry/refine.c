/* Delaunay refinement after Ruppert and Chew, with a lenient bound so that it adds few nodes. A thin triangle gets a
 * node at the centre of its circumcircle; if that is beyond a boundary side or close to one, the side is split instead.
 * A triangle is mended too if its arcs come close to folding its map. */
#include "pde/geometry/tile.h"

#include <string.h>

static const double THIN_ANGLE = 17 * M_PI / 180, WIDE_ANGLE = 121 * M_PI / 180, SHARP_OPENING = 60 * M_PI / 180;
static const double CLOSE_ANGLE = 110 * M_PI / 180; /* a side looks at least this large from a point close to it */
static const double FAIR_EVENNESS = 0.2, LEAST_EVENNESS = 0.02;

static double side_angle(const xgi_triangulation *mesh, size_t side, xgi_point point) {
    return xgi_turn(xgi_side_start(mesh, side) - point, xgi_side_start(mesh, xgi_side_next(side)) - point);
}

static double apex_angle(const xgi_triangulation *mesh, size_t side) {
    return side_angle(mesh, side, xgi_side_start(mesh, xgi_side_previous(side)));
}

/* Splits below a nearby apex, which leaves right angles across a narrow part of the domain, or else in the middle. */
static bool split(xgi_triangulation *mesh, size_t side) {
    const xgi_curve curve = xgi_side_curve(mesh, side);
    const xgi_point apex = xgi_side_start(mesh, xgi_side_previous(side));
    const double foot = xgi_curve_foot(&curve, apex), height = xgi_length(apex - xgi_curve_at(&curve, foot));
    const bool below_apex = fmin(foot, 1 - foot) * curve.length > 0.7 * height;
    if (below_apex && xgi_triangulation_split(mesh, side, foot))
        return true;
    /* An apex close to one end of a concave arc sees only a short stretch of it. */
    for (int halvings = 1; halvings < 40; halvings++)
        if (xgi_triangulation_split(mesh, side, foot < 0.5 ? ldexp(1, -halvings) : 1 - ldexp(1, -halvings)))
            return true;
    return false;
}

/* The side through which the segment from start to end leaves a triangle, or XGI_NONE. */
static size_t exit_side(const xgi_triangulation *mesh, size_t first, xgi_point start, xgi_point end) {
    for (size_t side = first; side < first + 3; side++) {
        const xgi_point a = xgi_side_start(mesh, side), b = xgi_side_start(mesh, xgi_side_next(side));
        if (xgi_cross(a - end, b - end) < 0 && xgi_cross(end - start, a - start) <= 0 &&
            xgi_cross(end - start, b - start) >= 0)
            return side;
    }
    return XGI_NONE;
}

/* A boundary side close to the point, among those that it would be joined to through this side; or XGI_NONE. */
static size_t close_side(const xgi_triangulation *mesh, size_t side, xgi_point point) {
    const size_t far = mesh->sides[side].opposite;
    if (far == XGI_NONE)
        return fabs(side_angle(mesh, side, point)) > CLOSE_ANGLE ? side : XGI_NONE;
    if (!xgi_in_circumcircle(mesh, far, point))
        return XGI_NONE;
    size_t found = XGI_NONE;
    for (size_t next = xgi_side_next(far); next != far && found == XGI_NONE; next = xgi_side_next(next))
        if (side_angle(mesh, next, point) > 0)
            found = close_side(mesh, next, point);
    return found;
}

static bool insert_circumcentre(xgi_triangulation *mesh, size_t first) {
    const xgi_point a = xgi_side_start(mesh, first);
    const xgi_point b = xgi_side_start(mesh, first + 1) - a, c = xgi_side_start(mesh, first + 2) - a;
    const xgi_point centre = a + xgi_left(xgi_squared(c) * b - xgi_squared(b) * c) / (2 * xgi_cross(b, c));
    if (!(xgi_length(centre - a) > 16 * mesh->outline->tolerance))
        return false;
    for (size_t steps = 0, side; (side = exit_side(mesh, first, a + (b + c) / 3, centre)) != XGI_NONE; steps++) {
        if (mesh->sides[side].opposite == XGI_NONE)
            return split(mesh, side);
        if (steps > mesh->side_count)
            return false;
        first = mesh->sides[side].opposite / 3 * 3;
    }
    for (size_t side = first; side < first + 3; side++) {
        const size_t close = close_side(mesh, side, centre);
        if (close != XGI_NONE)
            return split(mesh, close);
    }
    xgi_triangulation_insert(mesh, first, centre);
    return true;
}

/* Whether a side joins the insides of two edges that meet at a sharp vertex: no node can cure what is thin there. */
static bool spans_sharp_corner(const xgi_triangulation *mesh, size_t side) {
    const xgi_node *ends[] = {xgi_side_node(mesh, side), xgi_side_node(mesh, xgi_side_next(side))};
    for (size_t k = 0; k < 2 && ends[0]->fraction > 0 && ends[1]->fraction > 0; k++) {
        const xgi_vertex *vertex = &mesh->outline->vertices[mesh->outline->edges[ends[k]->edge].from];
        if (vertex->arriving == ends[1 - k]->edge && vertex->opening < SHARP_OPENING)
            return true;
    }
    return false;
}

static bool is_arc(const xgi_triangulation *mesh, size_t side) {
    return mesh->sides[side].opposite == XGI_NONE && mesh->outline->curves[xgi_side_node(mesh, side)->edge].sweep != 0;
}

/* The evenness of a triangle's map, and its most curved side. */
static double curved_evenness(const xgi_triangulation *mesh, size_t first, size_t *most_curved) {
    const size_t sides[] = {first, first + 1, first + 2};
    *most_curved = first;
    if (!is_arc(mesh, first) && !is_arc(mesh, first + 1) && !is_arc(mesh, first + 2))
        return 1;
    const xgi_tile tile = xgi_tile_from_sides(mesh, sides, 3);
    size_t most = 0;
    for (size_t k = 1; k < 3; k++)
        if (fabs(tile.sides[k].sweep) * tile.sides[k].length > fabs(tile.sides[most].sweep) * tile.sides[most].length)
            most = k;
    *most_curved = first + most;
    return xgi_tile_evenness(&tile);
}

/* Returns whether the triangle needed mending, whether or not that could be done. */
static bool mend(xgi_triangulation *mesh, size_t first, bool thin_too) {
    const double angles[] = {apex_angle(mesh, first), apex_angle(mesh, first + 1), apex_angle(mesh, first + 2)};
    const size_t shortest = angles[0] <= fmin(angles[1], angles[2]) ? 0 : angles[1] <= angles[2] ? 1 : 2;
    const bool wide = fmax(angles[0], fmax(angles[1], angles[2])) > WIDE_ANGLE;
    size_t arc;
    if (curved_evenness(mesh, first, &arc) < FAIR_EVENNESS) {
        if (!(wide ? insert_circumcentre(mesh, first) : split(mesh, arc)))
            wide ? split(mesh, arc) : insert_circumcentre(mesh, first);
        return true;
    }
    if (!thin_too)
        return false;
    /* Right angles pair into better quadrilaterals. */
    for (size_t k = 0; k < 3; k++)
        if (angles[k] > WIDE_ANGLE && mesh->sides[first + k].opposite == XGI_NONE) {
            split(mesh, first + k);
            return true;
        }
    const bool thin = angles[shortest] < THIN_ANGLE && (wide || !spans_sharp_corner(mesh, first + shortest));
    if (thin)
        insert_circumcentre(mesh, first);
    return thin;
}

/* Thin triangles may use half the room. So a very slender domain keeps long ones, which cost only accuracy per cell. */
bool xgi_triangulation_refine(xgi_arena *scratch, xgi_triangulation *mesh) {
    /* By side, its node when the triangle was found sound. A node adds at most two triangles. */
    size_t *sound = XGI_NEW(scratch, size_t, mesh->side_count + 6 * (mesh->node_capacity - mesh->node_count));
    if (!sound)
        return false;
    for (size_t before = 0; before < mesh->node_count;) {
        before = mesh->node_count;
        for (size_t first = 0, end = mesh->side_count; first < end && mesh->node_count < mesh->node_capacity;
             first += 3) {
            const size_t nodes[] = {mesh->sides[first].node, mesh->sides[first + 1].node, mesh->sides[first + 2].node};
            if (memcmp(nodes, sound + first, sizeof nodes) != 0 &&
                !mend(mesh, first, mesh->node_count < mesh->node_capacity / 2))
                memcpy(sound + first, nodes, sizeof nodes);
        }
    }
    for (size_t first = 0, arc; first < mesh->side_count; first += 3)
        if (!(curved_evenness(mesh, first, &arc) >= LEAST_EVENNESS))
            return false;
    return true;
}
