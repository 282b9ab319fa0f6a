/* From triangles to tiles. Neighbours are paired greedily into quadrilaterals, the most nearly rectangular first, as a
 * tensor rule spreads its points more evenly over those. */
#include "pde/geometry/tiling.h"

#include <stdlib.h>

static const double WIDEST_ANGLE = 151 * M_PI / 180, LEAST_EVENNESS = 0.22;

typedef struct {
    size_t diagonal;
    double widest;
} pairing;

static xgi_tile quadrilateral(const xgi_triangulation *mesh, size_t diagonal) {
    const size_t far = mesh->sides[diagonal].opposite;
    const size_t sides[] = {xgi_side_next(diagonal), xgi_side_previous(diagonal), xgi_side_next(far),
                            xgi_side_previous(far)};
    return xgi_tile_from_sides(mesh, sides, 4);
}

/* Among the angles between the sides, and between their chords. */
static double widest_angle(const xgi_tile *tile) {
    double least_turn = M_PI;
    for (size_t k = 0; k < 4; k++) {
        const xgi_curve *a = &tile->sides[k], *b = &tile->sides[(k + 1) % 4];
        least_turn = fmin(least_turn, fmin(xgi_turn(a->arrival, b->departure), xgi_turn(a->tangent, b->tangent)));
    }
    return M_PI - least_turn;
}

static int compare_pairings(const void *left, const void *right) {
    const pairing *a = left, *b = right;
    if (a->widest != b->widest)
        return a->widest < b->widest ? -1 : 1;
    return (a->diagonal > b->diagonal) - (a->diagonal < b->diagonal);
}

static size_t list_pairings(const xgi_triangulation *mesh, pairing *pairings) {
    size_t count = 0;
    for (size_t side = 0; side < mesh->side_count; side++) {
        if (mesh->sides[side].opposite > side)
            continue;
        const xgi_tile tile = quadrilateral(mesh, side);
        const double widest = widest_angle(&tile);
        /* Rounded, so that rounding errors do not decide between equals. */
        if (widest <= WIDEST_ANGLE && xgi_tile_evenness(&tile) >= LEAST_EVENNESS)
            pairings[count++] = (pairing){side, round(1e4 * widest)};
    }
    qsort(pairings, count, sizeof *pairings, compare_pairings);
    return count;
}

/* Sets tile_of[triangle] too. */
static void make_tiles(xgi_tiling *tiling, const xgi_triangulation *mesh, pairing *pairings, size_t *tile_of) {
    const size_t triangles = mesh->side_count / 3, pairing_count = list_pairings(mesh, pairings);
    for (size_t t = 0; t < triangles; t++)
        tile_of[t] = XGI_NONE;
    for (size_t k = 0; k < pairing_count; k++) {
        const size_t diagonal = pairings[k].diagonal, a = diagonal / 3, b = mesh->sides[diagonal].opposite / 3;
        if (tile_of[a] != XGI_NONE || tile_of[b] != XGI_NONE)
            continue;
        tile_of[a] = tile_of[b] = tiling->count;
        tiling->tiles[tiling->count++] = quadrilateral(mesh, diagonal);
    }
    for (size_t t = 0; t < triangles; t++) {
        const size_t sides[] = {3 * t, 3 * t + 1, 3 * t + 2};
        if (tile_of[t] != XGI_NONE)
            continue;
        tile_of[t] = tiling->count;
        tiling->tiles[tiling->count++] = xgi_tile_from_sides(mesh, sides, 3);
    }
}

xgi_point xgi_tile_anchor(const xgi_tile *tile, xgi_point point) {
    size_t nearest = 0;
    for (size_t k = 1; k < tile->count; k++)
        if (xgi_squared(tile->anchors[k] - point) < xgi_squared(tile->anchors[nearest] - point))
            nearest = k;
    return tile->anchors[nearest];
}

static int compare_rims(const void *left, const void *right) {
    const xgi_rim *a = left, *b = right;
    if (a->edge != b->edge)
        return a->edge < b->edge ? -1 : 1;
    return (a->fraction > b->fraction) - (a->fraction < b->fraction);
}

static void set_anchors_and_rims(xgi_tiling *tiling) {
    size_t count = 0;
    for (size_t t = 0; t < tiling->count; t++)
        for (size_t k = 0; k < tiling->tiles[t].count; k++) {
            xgi_tile *tile = &tiling->tiles[t];
            tile->anchors[k] = xgi_node_is_vertex(&tile->corners[k])
                                   ? tile->corners[k].at
                                   : xgi_outline_nearest_vertex(&tiling->outline, tile->corners[k].at);
            if (tile->on_boundary[k])
                tiling->rims[count++] = (xgi_rim){tile->corners[k].edge, tile->corners[k].fraction, t};
        }
    qsort(tiling->rims, count, sizeof *tiling->rims, compare_rims);
    for (size_t k = 0; k < count; k++)
        tiling->first_rim[tiling->rims[k].edge + 1] = k + 1;
}

/* A breadth-first search of the triangles, which takes a step whenever it first enters a tile. */
static bool span(xgi_arena *scratch, xgi_tiling *tiling, const xgi_triangulation *mesh, const size_t *tile_of) {
    size_t *queue = XGI_NEW(scratch, size_t, mesh->side_count / 3), queued = 1, steps = 1;
    bool *seen = XGI_NEW(scratch, bool, mesh->side_count / 3), *entered = XGI_NEW(scratch, bool, tiling->count);
    if (!queue || !seen || !entered)
        return false;
    seen[0] = entered[tile_of[0]] = true;
    tiling->steps[0] = (xgi_step){tile_of[0], XGI_NONE, 0};
    for (size_t k = 0; k < 3 * queued; k++) {
        const size_t side = 3 * queue[k / 3] + k % 3, far = mesh->sides[side].opposite;
        if (far == XGI_NONE || seen[far / 3])
            continue;
        seen[far / 3] = true;
        queue[queued++] = far / 3;
        if (!entered[tile_of[far / 3]])
            tiling->steps[steps++] = (xgi_step){tile_of[far / 3], tile_of[side / 3],
                                                (xgi_side_start(mesh, side) + xgi_side_start(mesh, far)) / 2};
        entered[tile_of[far / 3]] = true;
    }
    return true;
}

static bool assemble(xgi_arena *arena, xgi_arena *scratch, xgi_tiling *tiling, const xgi_triangulation *mesh) {
    const size_t triangles = mesh->side_count / 3;
    pairing *pairings = XGI_NEW(scratch, pairing, mesh->side_count / 2);
    size_t *tile_of = XGI_NEW(scratch, size_t, triangles);
    tiling->tiles = XGI_NEW(arena, xgi_tile, triangles);
    tiling->steps = XGI_NEW(arena, xgi_step, triangles);
    tiling->rims = XGI_NEW(arena, xgi_rim, mesh->node_count);
    tiling->first_rim = XGI_NEW(arena, size_t, tiling->outline.count + 1);
    if (!pairings || !tile_of || !tiling->tiles || !tiling->steps || !tiling->rims || !tiling->first_rim)
        return false;
    make_tiles(tiling, mesh, pairings, tile_of);
    set_anchors_and_rims(tiling);
    return span(scratch, tiling, mesh, tile_of);
}

/* Should the arcs leave a triangle that cannot be mended, shorter chords are tried. */
bool xgi_tiling_cut(xgi_arena *arena, xgi_tiling *tiling) {
    xgi_error memory = {0};
    xgi_arena scratch = {.error = &memory};
    xgi_triangulation mesh;
    bool done = false;
    for (int attempt = 0; attempt < 4 && !done && !memory.failed; attempt++) {
        xgi_arena_clear(&scratch);
        done = xgi_triangulate(&scratch, &tiling->outline, ldexp(XGI_TILE_SWEEP, -attempt), &mesh) &&
               xgi_triangulation_refine(&scratch, &mesh);
    }
    done = done && assemble(arena, &scratch, tiling, &mesh);
    xgi_arena_clear(&scratch);
    if (memory.failed)
        return XGI_FAIL(arena->error, "%s", memory.message);
    return done || XGI_FAIL(arena->error, "%s: the domain cannot be cut into tiles: parts of its boundary almost touch",
                            tiling->outline.operation);
}
