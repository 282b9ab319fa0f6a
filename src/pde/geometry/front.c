/* The constrained Delaunay triangulation of the boundary nodes, by an advancing front. The triangle on a segment of the
 * front has as its apex the visible corner from which the segment looks largest. Corners are told apart by their
 * places in the front and not by their coordinates, so slits and holes need no special care. */
#include "pde/geometry/triangulation.h"

#include <string.h>

/* It has what is still to be triangulated on its left, and stands also for the corner at its start. */
typedef struct segment {
    xgi_point from, to;
    size_t node;
    size_t behind; /* the side of the triangle on its right, or XGI_NONE */
    struct segment *previous, *next;
    bool done;
    double cotangent; /* of the angle at this corner as an apex; infinite if it is ruled out */
} segment;

typedef struct {
    xgi_triangulation *mesh;
    segment *segments;
    size_t first, count; /* all before `first` are done */
    double tolerance;
} front;

/* 1 if the point is left of the line from a to b, -1 if right, 0 if on it to rounding. */
static int side_of(const front *f, xgi_point a, xgi_point b, xgi_point point) {
    const double cross = xgi_cross(b - a, point - a);
    if (cross * cross <= f->tolerance * f->tolerance * (xgi_squared(b - a) + xgi_squared(point - a)) / 16)
        return 0;
    return cross > 0 ? 1 : -1;
}

static bool corner_faces(const front *f, const segment *corner, xgi_point point) {
    const xgi_point out = corner->to - corner->from, back = corner->previous->from - corner->from;
    const bool after = xgi_cross(out, point - corner->from) > 0, before = xgi_cross(point - corner->from, back) > 0;
    const int turn = side_of(f, corner->from, corner->to, corner->previous->from);
    if (turn == 0 && xgi_inner(out, back) > 0)
        return true; /* the tip of a slit */
    return turn > 0 ? after && before : after || before;
}

static bool enters(const front *f, const segment *s, const xgi_point triangle[3]) {
    bool left = false, right = false;
    for (size_t k = 0; k < 3; k++)
        if (side_of(f, triangle[k], triangle[(k + 1) % 3], s->from) <= 0 &&
            side_of(f, triangle[k], triangle[(k + 1) % 3], s->to) <= 0)
            return false;
    for (size_t k = 0; k < 3; k++) {
        const int side = side_of(f, s->from, s->to, triangle[k]);
        left |= side > 0;
        right |= side < 0;
    }
    return left && right;
}

static bool is_clear(const front *f, const segment *base, const segment *apex, const segment **obstacle) {
    const xgi_point triangle[] = {base->from, base->to, apex->from};
    if (*obstacle && enters(f, *obstacle, triangle))
        return false;
    for (const segment *s = f->segments + f->first; s < f->segments + f->count; s++)
        if (!s->done && enters(f, s, triangle)) {
            *obstacle = s;
            return false;
        }
    return true;
}

static segment *find_apex(const front *f, const segment *base) {
    segment *const begin = f->segments + f->first, *const end = f->segments + f->count;
    for (segment *s = begin; s < end; s++) {
        const xgi_point a = base->from - s->from, b = base->to - s->from;
        const bool possible = !s->done && side_of(f, base->from, base->to, s->from) > 0 &&
                              corner_faces(f, s, (base->from + base->to) / 2);
        s->cotangent = possible ? xgi_inner(a, b) / xgi_cross(a, b) : INFINITY;
    }
    for (const segment *obstacle = NULL;;) {
        segment *best = begin;
        for (segment *s = begin; s < end; s++)
            if (s->cotangent < best->cotangent)
                best = s;
        if (isinf(best->cotangent))
            return NULL;
        if (is_clear(f, base, best, &obstacle))
            return best;
        best->cotangent = INFINITY;
    }
}

static void close_segment(front *f, segment *s, size_t side) {
    xgi_side_set(f->mesh, side, s->node, s->behind);
    s->done = true;
}

/* Puts the reverse of a new side into the front. */
static void open_segment(front *f, size_t side, segment *previous, segment *next) {
    segment *s = &f->segments[f->count++];
    *s = (segment){.from = previous->to,
                   .to = next->from,
                   .node = f->mesh->sides[xgi_side_next(side)].node,
                   .behind = side,
                   .previous = previous,
                   .next = next};
    previous->next = next->previous = s;
}

static void add_triangle(front *f, segment *base, segment *apex) {
    segment *const before = base->previous, *const after = base->next, *const before_apex = apex->previous;
    const size_t side = f->mesh->side_count;
    f->mesh->side_count += 3;
    close_segment(f, base, side);
    xgi_side_set(f->mesh, side + 1, after->node, XGI_NONE);
    xgi_side_set(f->mesh, side + 2, apex->node, XGI_NONE);
    if (before_apex == after)
        close_segment(f, after, side + 1);
    else
        open_segment(f, side + 1, before_apex, after);
    if (apex == before)
        close_segment(f, before, side + 2);
    else
        open_segment(f, side + 2, before, apex);
}

/* The nodes come edge by edge, so those of the next edge are found by a search. */
static size_t next_node(const xgi_triangulation *mesh, size_t node) {
    const size_t edge = mesh->nodes[node].edge;
    if (node + 1 < mesh->node_count && mesh->nodes[node + 1].edge == edge)
        return node + 1;
    const size_t following = mesh->outline->vertices[mesh->outline->edges[edge].to].leaving;
    size_t next = following;
    while (mesh->nodes[next].edge != following)
        next++;
    return next;
}

static bool advance(front *f, size_t triangles) {
    for (size_t k = 0; k < f->count; k++) {
        segment *s = &f->segments[k], *next = &f->segments[next_node(f->mesh, k)];
        s->from = f->mesh->nodes[k].at;
        s->to = f->mesh->nodes[next - f->segments].at;
        s->node = k;
        s->behind = XGI_NONE;
        s->next = next;
        next->previous = s;
    }
    for (; f->first < f->count; f->first++) {
        segment *base = &f->segments[f->first];
        if (base->done)
            continue;
        segment *apex = find_apex(f, base);
        if (!apex || f->mesh->side_count == 3 * triangles)
            return false;
        add_triangle(f, base, apex);
    }
    return true;
}

bool xgi_triangulate(xgi_arena *arena, const xgi_outline *outline, double max_sweep, xgi_triangulation *mesh) {
    size_t count = 0;
    const xgi_node *boundary = xgi_boundary_nodes(arena, outline, max_sweep, &count);
    if (!boundary)
        return false;
    /* By Euler's formula; a further node adds at most two. */
    const size_t triangles = count + 2 * outline->loop_count - 4, spare = 512 + 24 * count;
    *mesh = (xgi_triangulation){.outline = outline,
                                .node_count = count,
                                .node_capacity = count + spare,
                                .nodes = XGI_NEW(arena, xgi_node, count + spare),
                                .sides = XGI_NEW(arena, xgi_side, 3 * (triangles + 2 * spare))};
    front f = {mesh, XGI_NEW(arena, segment, count + 2 * triangles), 0, count, outline->tolerance};
    if (!mesh->nodes || !mesh->sides || !f.segments)
        return false;
    memcpy(mesh->nodes, boundary, count * sizeof *boundary);
    return advance(&f, triangles);
}
