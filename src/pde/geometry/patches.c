/* The patches of each tile. At a vertex the patch is a triangle in Duffy's coordinates, (s, t) -> s ((1 - t) a + t b),
 * in which r^lambda f(theta) is s^lambda times a smooth function. These triangles reach to the middles of the tile's
 * sides, and leave a convex polygon that makes one or two more patches. */
#include "pde/geometry/tiling.h"

enum { MAX_CHILDREN = 6 };

static size_t vertex_at(const xgi_tiling *tiling, const xgi_tile *tile, size_t corner) {
    const xgi_node *node = &tile->corners[corner];
    return xgi_node_is_vertex(node) ? tiling->outline.edges[node->edge].from : XGI_NONE;
}

static xgi_quadrilateral corner_patch(const xgi_tiling *tiling, size_t t, size_t corner, double size) {
    return (xgi_quadrilateral){.tile = t,
                               .origin = corner,
                               .corners = {0, size, xgi_xy(0, size), 0},
                               .vertex = vertex_at(tiling, &tiling->tiles[t], corner)};
}

/* The patch on three or four consecutive corners of a polygon, the first being `hub`. */
static xgi_quadrilateral fan_patch(size_t t, const xgi_point *polygon, size_t count, size_t hub, size_t skipped) {
    xgi_quadrilateral patch = {.tile = t, .corners = {polygon[hub]}, .vertex = XGI_NONE};
    for (size_t k = 1; k < 4; k++)
        patch.corners[k] = polygon[skipped + k < count ? (hub + skipped + k) % count : hub];
    return patch;
}

/* The least sine of a corner, reduced where its sides differ in length. A collapsed side is left out. */
static double shape_of(const xgi_quadrilateral *patch) {
    const xgi_point *z = patch->corners;
    const size_t count = z[0] == z[3] ? 3 : 4;
    double least = INFINITY;
    for (size_t k = 0; k < count; k++) {
        const xgi_point a = z[(k + 1) % count] - z[k], b = z[(k + count - 1) % count] - z[k];
        least = fmin(least, xgi_cross(a, b) / (xgi_squared(a) + xgi_squared(b)));
    }
    return least;
}

/* Covers a convex polygon of three to six corners, cutting along the diagonal that leaves the best shapes. */
static size_t cover_polygon(size_t t, const xgi_point *polygon, size_t count, xgi_quadrilateral *patches) {
    patches[0] = fan_patch(t, polygon, count, 0, 0);
    double best = 0;
    for (size_t hub = 0; hub < count && count > 4; hub++) {
        const xgi_quadrilateral first = fan_patch(t, polygon, count, hub, 0),
                                second = fan_patch(t, polygon, count, hub, 2);
        const double shape = fmin(shape_of(&first), shape_of(&second));
        if (shape > best) {
            best = shape;
            patches[0] = first;
            patches[1] = second;
        }
    }
    return count > 4 ? 2 : 1;
}

static size_t make_children(const xgi_tiling *tiling, size_t t, xgi_quadrilateral *children) {
    const xgi_tile *tile = &tiling->tiles[t];
    xgi_point rest[8];
    size_t count = 0, rest_count = 0;
    for (size_t k = 0; k < tile->count; k++) {
        const size_t next = (k + 1) % tile->count;
        const bool cut = xgi_node_is_vertex(&tile->corners[k]);
        if (cut)
            children[count++] = corner_patch(tiling, t, k, 0.5);
        else
            rest[rest_count++] = xgi_reference_corner(tile->count, k);
        if (cut || xgi_node_is_vertex(&tile->corners[next]))
            rest[rest_count++] = (xgi_reference_corner(tile->count, k) + xgi_reference_corner(tile->count, next)) / 2;
    }
    return count + cover_polygon(t, rest, rest_count, children + count);
}

/* A triangle collapses at its only vertex, or else at its sharpest corner. */
static size_t collapsed_corner(const xgi_tile *tile, size_t vertex_count) {
    size_t best = 0;
    for (size_t k = 1; k < 3; k++)
        if (vertex_count == 1 ? xgi_node_is_vertex(&tile->corners[k])
                              : tile->sides[(k + 1) % 3].length < tile->sides[(best + 1) % 3].length)
            best = k;
    return best;
}

static size_t count_vertices(const xgi_tile *tile) {
    size_t count = 0;
    for (size_t k = 0; k < tile->count; k++)
        count += xgi_node_is_vertex(&tile->corners[k]);
    return count;
}

static bool has_children(const xgi_tile *tile) {
    return count_vertices(tile) > (tile->count == 3 ? 1U : 0U);
}

bool xgi_tiling_make_patches(xgi_arena *arena, xgi_tiling *tiling) {
    size_t capacity = tiling->count, count = tiling->count;
    for (size_t t = 0; t < tiling->count; t++)
        capacity += has_children(&tiling->tiles[t]) ? MAX_CHILDREN : 0;
    tiling->patches = XGI_NEW(arena, xgi_quadrilateral, capacity);
    if (!tiling->patches)
        return false;
    for (size_t t = 0; t < tiling->count; t++) {
        const xgi_tile *tile = &tiling->tiles[t];
        xgi_quadrilateral *whole = &tiling->patches[t];
        if (tile->count == 3)
            *whole = corner_patch(tiling, t, collapsed_corner(tile, count_vertices(tile)), 1);
        else
            *whole = (xgi_quadrilateral){.tile = t, .corners = {0, 1, xgi_xy(1, 1), xgi_xy(0, 1)}, .vertex = XGI_NONE};
        if (!has_children(tile))
            continue;
        whole->vertex = XGI_NONE;
        whole->first_child = count;
        whole->child_count = make_children(tiling, t, tiling->patches + count);
        count += whole->child_count;
    }
    return true;
}
