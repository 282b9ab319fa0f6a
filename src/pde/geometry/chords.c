/* Chords for the arcs of an outline. A piece of arc and its chord lie in a kite, with one apex where the end tangents
 * meet and the other just behind the chord. Pieces are halved until no kite overlaps another piece's or holds a hole's
 * centre; each arc can then be moved to its chord without passing over anything. */
#include "pde/geometry/triangulation.h"

enum { MAX_NODES = 4 * XGI_MAX_VERTICES };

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

/* Of two kites that overlap, a much flatter one is left as it is. */
static bool is_crowded(const xgi_outline *outline, const kite *pieces, size_t count, const kite *piece) {
    if (piece->height <= outline->tolerance)
        return false;
    for (size_t hole = 0; hole + 1 < outline->loop_count; hole++)
        if (!beyond_a_side(piece, &outline->hole_centres[hole], 1, 0))
            return true;
    for (const kite *other = pieces; other < pieces + count; other++)
        if (other->edge != piece->edge && other->edge != outline->twins[piece->edge] &&
            other->height < 2.1 * piece->height && overlap(piece, other, outline->tolerance))
            return true;
    return false;
}

static size_t halve_crowded(const xgi_outline *outline, kite *pieces, size_t count) {
    size_t total = count;
    for (size_t k = 0; k < count; k++) {
        pieces[k].crowded = is_crowded(outline, pieces, count, &pieces[k]);
        total += pieces[k].crowded;
    }
    for (size_t k = count, end = total; total <= MAX_NODES && k-- > 0;) {
        const kite piece = pieces[k];
        if (piece.crowded)
            pieces[--end] = kite_around(outline, piece.edge, piece.fraction + piece.span / 2, piece.span / 2);
        pieces[--end] = piece.crowded ? kite_around(outline, piece.edge, piece.fraction, piece.span / 2) : piece;
    }
    return total;
}

static size_t even_pieces(const xgi_outline *outline, double max_sweep, kite *pieces) {
    size_t count = 0;
    for (size_t edge = 0; edge < outline->count; edge++) {
        const size_t parts = 1 + (size_t)(fabs(outline->curves[edge].sweep) / max_sweep * (1 - 1e-6));
        if (count + parts > MAX_NODES)
            return count + parts;
        for (size_t k = 0; k < parts; k++)
            pieces[count++] = kite_around(outline, edge, (double)k / (double)parts, 1 / (double)parts);
    }
    return count;
}

xgi_node *xgi_boundary_nodes(xgi_arena *arena, const xgi_outline *outline, double max_sweep, size_t *count) {
    bool curved = false;
    for (size_t edge = 0; edge < outline->count; edge++)
        curved |= outline->curves[edge].sweep != 0;
    kite *pieces = XGI_NEW(arena, kite, curved ? MAX_NODES : outline->count);
    if (!pieces)
        return NULL;
    *count = even_pieces(outline, max_sweep, pieces);
    for (size_t before = 0; before < *count && *count <= MAX_NODES;) {
        before = *count;
        *count = halve_crowded(outline, pieces, before);
    }
    xgi_node *nodes = *count <= MAX_NODES ? XGI_NEW(arena, xgi_node, *count) : NULL;
    for (size_t k = 0; nodes && k < *count; k++)
        nodes[k] = (xgi_node){pieces[k].corners[0], pieces[k].edge, pieces[k].fraction};
    return nodes;
}
