/* Continuing the angle about a point through the tiles. The point is outside the convex hull of every tile, or on its
 * rim, so along a segment within a tile the angle changes by its principal value. The angle is carried from centre to
 * centre along a spanning tree, and a tile's branch is the middle of the range, at most pi wide, that it takes there.
 */
#include "pde/geometry/tiling.h"

static xgi_point centre_of(const xgi_tile *tile) {
    xgi_point sum = 0;
    for (size_t k = 0; k < tile->count; k++)
        sum += tile->sides[k].from;
    return sum / (double)tile->count;
}

static double change_over(const xgi_tiling *tiling, const xgi_step *step, xgi_point pole) {
    return xgi_turn(centre_of(&tiling->tiles[step->parent]) - pole, step->gate - pole) +
           xgi_turn(step->gate - pole, centre_of(&tiling->tiles[step->tile]) - pole);
}

/* From the angle at the tile's centre to the middle of its range. */
static double to_middle(const xgi_tile *tile, xgi_point pole, double tolerance) {
    const xgi_point centre = centre_of(tile) - pole;
    double low = 0, high = 0;
    for (size_t k = 0; k < tile->count; k++)
        for (size_t i = 0; i < (tile->sides[k].sweep > 0 ? 2U : 1U); i++) {
            const xgi_point offset = (i == 0 ? tile->sides[k].from : xgi_curve_apex(&tile->sides[k])) - pole;
            const double angle = xgi_length(offset) > tolerance ? xgi_turn(centre, offset) : 0;
            low = fmin(low, angle);
            high = fmax(high, angle);
        }
    return (low + high) / 2;
}

bool xgi_vertex_branches(const xgi_domain *domain, size_t vertex, double *branches, xgi_error *error) {
    if (vertex >= domain->vertex_count)
        return XGI_FAIL(error, "corner angle: there is no vertex %zu, as the domain has %zu", vertex,
                        domain->vertex_count);
    const xgi_tiling *tiling = domain->tiling;
    const xgi_outline *outline = &tiling->outline;
    const size_t leaving = domain->vertices[vertex].leaving, loop = domain->edges[leaving].loop;
    const xgi_point at = outline->points[vertex], hole = loop > 0 ? outline->hole_centres[loop - 1] : 0;

    branches[tiling->steps[0].tile] = 0;
    for (const xgi_step *step = tiling->steps + 1; step < tiling->steps + tiling->count; step++)
        branches[step->tile] =
            branches[step->parent] + change_over(tiling, step, at) - (loop > 0 ? change_over(tiling, step, hole) : 0);

    /* On the first tile along the leaving edge, the principal values are the right ones. */
    const size_t first = tiling->rims[tiling->first_rim[leaving]].tile;
    const xgi_point centre = centre_of(&tiling->tiles[first]);
    const double shift = xgi_turn(outline->curves[leaving].departure, centre - at) -
                         (loop > 0 ? xgi_turn(at - hole, centre - hole) : 0) - branches[first];
    for (size_t t = 0; t < tiling->count; t++)
        branches[t] += shift + to_middle(&tiling->tiles[t], at, outline->tolerance) -
                       (loop > 0 ? to_middle(&tiling->tiles[t], hole, 0) : 0);
    return true;
}
