/* Chords for the arcs of an outline. A piece of arc and its chord lie in a kite, with one apex where the end tangents
 * meet and the other just behind the chord. Pieces are halved until no kite overlaps another piece's or holds a hole's
 * centre; each arc can then be moved to its chord without passing over anything. */
#include "pde/geometry/triangulation.h"

/* The most nodes: some for any outline, and more for each edge. */
enum { MAX_NODES = 8000, MAX_NODES_PER_EDGE = 32 };

typedef struct {
    xgi_point corners[4]; /* counterclockwise; 0 and 2 are the ends */
    double height, radius;
    size_t edge;
    double fraction, span;
    bool crowded;
} kite;

static kite kite_around(const xgi_outline *outline, size_t edge, double fraction, double span) {
    const xgi_curve *curve = &outline->curves[edge];
    const xgi_point from = xgi_curve_at(curve, fraction), to = xgi_curve_at(curve, fraction + span);
    const xgi_point middle = (from + to) / 2, rise = xgi_left(to - from) * (tan(fabs(curve->sweep) * span / 2) / 2);
    const bool bulges_right = curve->sweep > 0;
    return (kite){.corners = {from, middle - rise / (bulges_right ? 1 : 4), to, middle + rise / (bulges_right ? 4 : 1)},
                  .height = xgi_length(rise),
                  .radius = xgi_length(to - from) / 2,
                  .edge = edge,
                  .fraction = fraction,
                  .span = span};
}

/* Whether all the points are beyond one side of the kite, or on it. */
static bool beyond_a_side(const kite *piece, const xgi_point *points, size_t count, double tolerance) {
    for (size_t k = 0; k < 4; k++) {
        const xgi_point start = piece->corners[k], side = piece->corners[(k + 1) % 4] - start;
        size_t beyond = 0;
        while (beyond < count && xgi_cross(side, points[beyond] - start) <= tolerance * piece->radius)
            beyond++;
        if (beyond == count)
            return true;
    }
    return false;
}

static bool overlap(const kite *a, const kite *b, double tolerance) {
    const double apart = 2 * (a->radius + b->radius);
    return xgi_squared(a->corners[0] + a->corners[2] - b->corners[0] - b->corners[2]) < apart * apart &&
           !beyond_a_side(a, b->corners, 4, tolerance) && !beyond_a_side(b, a->corners, 4, tolerance);
}

/* The items of the tree are the kites, and then the holes' centres. Of two kites that overlap, a much flatter one is
 * left as it is. */
static bool is_crowded(const xgi_outline *outline, const xgi_tree *tree, const kite *pieces, size_t count,
                       const kite *piece) {
    if (piece->height <= outline->tolerance)
        return false;
    xgi_search search;
    xgi_search_start(&search, tree, (piece->corners[0] + piece->corners[2]) / 2, piece->radius + outline->tolerance);
    for (size_t k; (k = xgi_search_next(&search)) != XGI_NONE;)
        if (k >= count ? !beyond_a_side(piece, &outline->hole_centres[k - count], 1, 0)
                       : pieces[k].edge != piece->edge && pieces[k].edge != outline->twins[piece->edge] &&
                             pieces[k].height < 2.1 * piece->height && overlap(piece, &pieces[k], outline->tolerance))
            return true;
    return false;
}

/* Returns how many there are. */
static size_t mark_crowded(xgi_error *error, const xgi_outline *outline, kite *pieces, size_t count) {
    xgi_arena scratch = {.error = error};
    const size_t items = count + outline->loop_count - 1;
    xgi_bounds *bounds = XGI_NEW(&scratch, xgi_bounds, items);
    for (size_t k = 0; bounds && k < items; k++)
        bounds[k] = k < count ? xgi_bounds_of_points(4, pieces[k].corners)
                              : xgi_bounds_of_points(1, &outline->hole_centres[k - count]);
    xgi_tree tree;
    const bool ready = bounds && xgi_tree_new(&scratch, items, bounds, &tree);
    size_t crowded = 0;
    for (size_t k = 0; ready && k < count; k++) {
        pieces[k].crowded = is_crowded(outline, &tree, pieces, count, &pieces[k]);
        crowded += pieces[k].crowded;
    }
    xgi_arena_clear(&scratch);
    return crowded;
}

static kite *halve_crowded(xgi_arena *arena, const xgi_outline *outline, const kite *pieces, size_t total) {
    kite *halved = XGI_NEW(arena, kite, total);
    for (size_t k = 0; halved && k < total; pieces++) {
        const double half = pieces->span / 2;
        halved[k++] = pieces->crowded ? kite_around(outline, pieces->edge, pieces->fraction, half) : *pieces;
        if (pieces->crowded)
            halved[k++] = kite_around(outline, pieces->edge, pieces->fraction + half, half);
    }
    return halved;
}

static size_t even_parts(const xgi_curve *curve, double max_sweep) {
    return 1 + (size_t)(fabs(curve->sweep) / max_sweep * (1 - 1e-6));
}

static kite *even_pieces(xgi_arena *arena, const xgi_outline *outline, double max_sweep, size_t count) {
    kite *pieces = XGI_NEW(arena, kite, count);
    for (size_t edge = 0, next = 0; pieces && edge < outline->count; edge++)
        for (size_t k = 0, parts = even_parts(&outline->curves[edge], max_sweep); k < parts; k++)
            pieces[next++] = kite_around(outline, edge, (double)k / (double)parts, 1 / (double)parts);
    return pieces;
}

xgi_node *xgi_boundary_nodes(xgi_arena *arena, const xgi_outline *outline, double max_sweep, size_t *count) {
    const size_t most = MAX_NODES + MAX_NODES_PER_EDGE * outline->count;
    *count = 0;
    for (size_t edge = 0; edge < outline->count; edge++)
        *count += even_parts(&outline->curves[edge], max_sweep);
    xgi_arena scratch = {.error = arena->error};
    kite *pieces = *count <= most ? even_pieces(&scratch, outline, max_sweep, *count) : NULL;
    for (size_t crowded; pieces && (crowded = mark_crowded(arena->error, outline, pieces, *count)) > 0;) {
        xgi_arena earlier = scratch;
        scratch.last = NULL;
        *count += crowded;
        pieces = *count <= most ? halve_crowded(&scratch, outline, pieces, *count) : NULL;
        xgi_arena_clear(&earlier);
    }
    xgi_node *nodes = pieces && !arena->error->failed ? XGI_NEW(arena, xgi_node, *count) : NULL;
    for (size_t k = 0; nodes && k < *count; k++)
        nodes[k] = (xgi_node){pieces[k].corners[0], pieces[k].edge, pieces[k].fraction};
    xgi_arena_clear(&scratch);
    return nodes;
}
