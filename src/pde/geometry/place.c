/* Places in a domain. Along an edge of curvature k the outward normal changes by k times the displacement, so it is an
 * affine function of the offset from any anchor. */
#include "pde/geometry/box.h"
#include "pde/geometry/tiling.h"

#include <float.h>

xgi_place xgi_place_at(const xgi_tiling *tiling, size_t tile, xgi_point anchor, xgi_point offset) {
    xgi_place place = {.tile = tile};
    xgi_point_store(tiling->outline.origin + anchor, place.anchor);
    xgi_point_store(offset, place.offset);
    return place;
}

/* Gives the place the normal of an edge, continued from one of its ends to the anchor. */
static void set_normal(xgi_place *place, const xgi_curve *curve, bool from_end, xgi_point anchor) {
    const xgi_point at_end = -xgi_left(from_end ? curve->arrival : curve->departure);
    xgi_point_store(at_end + curve->curvature * (anchor - (from_end ? curve->to : curve->from)), place->normal);
    place->curvature = curve->curvature;
}

static size_t tile_beside(const xgi_tiling *tiling, size_t edge, double fraction) {
    size_t low = tiling->first_rim[edge], high = tiling->first_rim[edge + 1];
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(tiling->rims[middle].fraction <= fraction ? &low : &high) = middle;
    }
    return tiling->rims[low].tile;
}

xgi_place xgi_place_along(const xgi_tiling *tiling, size_t edge, bool backwards, double distance) {
    const xgi_curve *curve = &tiling->outline.curves[edge];
    const xgi_point anchor = backwards ? curve->to : curve->from;
    const xgi_point offset = backwards ? xgi_arc_step(curve->arrival, curve->curvature, -distance)
                                       : xgi_arc_step(curve->departure, curve->curvature, distance);
    const double fraction = backwards ? 1 - distance / curve->length : distance / curve->length;
    xgi_place place = xgi_place_at(tiling, tile_beside(tiling, edge, fraction), anchor, offset);
    set_normal(&place, curve, backwards, anchor);
    return place;
}

xgi_place xgi_edge_place(const xgi_domain *domain, size_t edge, double fraction) {
    const bool backwards = fraction > 0.5;
    return xgi_place_along(domain->tiling, edge, backwards,
                           (backwards ? 1 - fraction : fraction) * domain->edges[edge].measure);
}

/* The tile is that of a probe drawn a little away from the vertex and its edges, and so from any other face. */
static size_t tile_about(const xgi_tiling *tiling, size_t v, double radius, double angle) {
    const xgi_vertex *vertex = &tiling->outline.vertices[v];
    const xgi_curve *leaving = &tiling->outline.curves[vertex->leaving];
    const size_t first = tile_beside(tiling, vertex->leaving, 0);
    double near = vertex->reach, margin;
    for (size_t k = 0; k < tiling->tiles[first].count; k++)
        near = fmin(near, tiling->tiles[first].sides[k].length);
    radius = xgi_clamp(radius, 1e-2 * near, (1 - 1e-6) * vertex->reach);
    double low, high;
    xgi_outline_wedge(&tiling->outline, v, radius, &low, &high);
    angle = xgi_clamp(angle, low + 1e-5 * (high - low), high - 1e-5 * (high - low));
    const size_t tile =
        xgi_tiling_find(tiling, leaving->from + radius * leaving->departure * xgi_heading(angle), &margin);
    return tile == XGI_NONE ? first : tile;
}

xgi_place xgi_vertex_place(const xgi_domain *domain, size_t vertex, double radius, double angle) {
    const xgi_tiling *tiling = domain->tiling;
    const xgi_vertex *corner = &domain->vertices[vertex];
    const xgi_curve *leaving = &tiling->outline.curves[corner->leaving];
    xgi_place place = xgi_place_at(tiling, tile_about(tiling, vertex, radius, angle), leaving->from,
                                   radius * (leaving->departure * xgi_heading(angle)));
    if (angle <= 0)
        set_normal(&place, leaving, false, leaving->from);
    else if (angle >= corner->opening)
        set_normal(&place, &tiling->outline.curves[corner->arriving], true, leaving->from);
    return place;
}

/* The edge that a point of the tile lies on, or XGI_NONE. At a vertex, to the rounding of that vertex's own
 * coordinates, it is the leaving edge. */
static size_t edge_under(const xgi_outline *outline, const xgi_tile *tile, xgi_point point) {
    size_t edge = XGI_NONE, at_corner = XGI_NONE;
    double least = outline->tolerance;
    for (size_t k = 0; k < tile->count; k++) {
        const xgi_node *corner = &tile->corners[k];
        if (corner->edge == XGI_NONE)
            continue;
        const double distance = xgi_length(point - corner->at), margin = xgi_side_margin(&tile->sides[k], point);
        if (distance <= 2 * DBL_EPSILON * xgi_length(outline->origin + corner->at))
            return corner->edge;
        if (distance <= 4 * outline->tolerance)
            at_corner = corner->edge;
        if (tile->on_boundary[k] && margin <= least) {
            least = margin;
            edge = corner->edge;
        }
    }
    return edge != XGI_NONE ? edge : at_corner;
}

bool xgi_domain_locate(const xgi_domain *domain, const double *point, xgi_place *place) {
    const xgi_tiling *tiling = domain->tiling;
    if (!tiling)
        return xgi_box_locate(domain, point, place);
    const double tolerance = tiling->outline.tolerance;
    for (size_t axis = 0; axis < 2; axis++)
        if (!(point[axis] >= domain->low[axis] - tolerance && point[axis] <= domain->high[axis] + tolerance))
            return false;
    const xgi_point z = xgi_xy(point[0], point[1]) - tiling->outline.origin;
    double margin;
    const size_t t = xgi_tiling_find(tiling, z, &margin);
    if (margin < -tolerance)
        return false;
    const xgi_point anchor = xgi_tile_anchor(&tiling->tiles[t], z);
    *place = xgi_place_at(tiling, t, anchor, z - anchor);
    const size_t edge = margin <= tolerance ? edge_under(&tiling->outline, &tiling->tiles[t], z) : XGI_NONE;
    if (edge != XGI_NONE)
        set_normal(place, &tiling->outline.curves[edge], anchor == tiling->outline.curves[edge].to, anchor);
    return true;
}

double xgi_domain_distance(const xgi_domain *domain, const double *point) {
    const xgi_tiling *tiling = domain->tiling;
    if (!tiling)
        return xgi_box_distance(domain, point);
    const xgi_point z = xgi_xy(point[0], point[1]) - tiling->outline.origin;
    const double distance = cabs(xgi_outline_nearest(&tiling->outline, z) - z);
    xgi_place place;
    return xgi_domain_locate(domain, point, &place) ? -distance : distance;
}
