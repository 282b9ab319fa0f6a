/* The constrained Delaunay triangulation of the boundary nodes, by an advancing front. The triangle on a segment of the
 * front has as its apex the visible corner from which the segment looks largest. Corners are told apart by their
 * places in the front and not by their coordinates, so slits and holes need no special care.
 *
 * A better apex lies within the circle around the triangle, so a tree of the front need be searched only there. Where
 * very many nodes lie on or behind that circle, as in a regular polygon, the search stops early, and flips follow. */
#include "pde/geometry/triangulation.h"

#include <string.h>

/* The nodes that are tried for a better apex. */
enum { PATIENCE = 32 };

/* It has what is still to be triangulated on its left, and stands also for the corner at its start. */
typedef struct segment {
    xgi_point from, to;
    size_t node;
    size_t behind; /* the side of the triangle on its right, or XGI_NONE */
    struct segment *previous, *next;
    struct segment *sibling; /* the next open one that starts at the same node */
    bool done;
} segment;

typedef struct {
    xgi_triangulation *mesh;
    segment *segments;
    size_t count;
    segment **open; /* by node, the first of those that start there and are not done */
    xgi_tree tree;  /* of the nodes, each with the bounds of those segments */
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

/* Whether a point lies between a and b, to rounding. */
static bool is_between(const front *f, xgi_point a, xgi_point b, xgi_point point) {
    return side_of(f, a, b, point) == 0 && xgi_inner(a - point, b - point) < 0;
}

/* A segment that enters the triangle, or NULL. If `strict`, one that starts on a new side counts too. */
static const segment *find_obstacle(const front *f, const xgi_point triangle[3], bool strict) {
    const xgi_bounds bounds = xgi_bounds_of_points(3, triangle);
    xgi_search search;
    xgi_search_start(&search, &f->tree, xgi_bounds_centre(&bounds), xgi_bounds_radius(&bounds) + f->tolerance);
    for (size_t k = 0; k < 3; k++) {
        const xgi_point along = triangle[(k + 1) % 3] - triangle[k];
        search.half_planes[search.half_plane_count++] =
            (xgi_half_plane){triangle[k] - xgi_left(along) * (f->tolerance / xgi_length(along)), along};
    }
    for (size_t node; (node = xgi_search_next(&search)) != XGI_NONE;)
        for (const segment *s = f->open[node]; s; s = s->sibling)
            if (enters(f, s, triangle) || (strict && (is_between(f, triangle[1], triangle[2], s->from) ||
                                                      is_between(f, triangle[2], triangle[0], s->from))))
                return s;
    return NULL;
}

/* The best apex so far for a base. */
typedef struct {
    const segment *base, *obstacle; /* the last one found, which is likely to hide the next corner too */
    segment *apex;
    double cotangent; /* of the angle there */
} choice;

/* Among equals, the oldest corner wins. */
static void try_apex(const front *f, choice *best, segment *s) {
    const segment *base = best->base;
    const xgi_point a = base->from - s->from, b = base->to - s->from, triangle[] = {base->from, base->to, s->from};
    if (side_of(f, base->from, base->to, s->from) <= 0)
        return;
    const double cotangent = xgi_inner(a, b) / xgi_cross(a, b);
    if (!(cotangent < best->cotangent || (best->apex && cotangent == best->cotangent && s < best->apex)) ||
        !corner_faces(f, s, (base->from + base->to) / 2) || (best->obstacle && enters(f, best->obstacle, triangle)))
        return;
    const segment *obstacle = find_obstacle(f, triangle, false);
    *best =
        obstacle ? (choice){base, obstacle, best->apex, best->cotangent} : (choice){base, best->obstacle, s, cotangent};
}

/* Narrows a search to the circle around the best triangle, with a margin for its rounding. */
static void aim(const front *f, const choice *best, xgi_search *search) {
    const xgi_point half = (best->base->to - best->base->from) / 2;
    search->centre = best->base->from + half + best->cotangent * xgi_left(half);
    search->radius = (1 + 1e-9) * xgi_length(search->centre - best->base->from) + f->tolerance;
}

/* Tries the corners ahead of the base: within a radius of its middle, or in the best circle if there is one. Returns
 * whether the search is over. */
static bool try_corners(const front *f, choice *best, double radius) {
    const segment *base = best->base;
    const bool aimed = best->apex != NULL;
    xgi_search search;
    xgi_search_start(&search, &f->tree, (base->from + base->to) / 2, radius);
    search.half_planes[search.half_plane_count++] = (xgi_half_plane){base->from, base->to - base->from};
    for (size_t tried = 1;; tried++) {
        if (aimed)
            aim(f, best, &search);
        const size_t node = xgi_search_next(&search);
        if (node == XGI_NONE)
            return aimed;
        for (segment *s = f->open[node]; s; s = s->sibling)
            try_apex(f, best, s);
        if (best->apex && tried % PATIENCE == 0 &&
            (!aimed || !find_obstacle(f, (xgi_point[]){base->from, base->to, best->apex->from}, true)))
            return aimed;
    }
}

static segment *find_apex(const front *f, const segment *base) {
    const double farthest = 8 * xgi_bounds_radius(&f->tree.bounds[1]);
    choice best = {.base = base, .cotangent = INFINITY};
    /* A neighbour that makes no very wide angle gives a small circle to start from. */
    if (xgi_inner(base->to - base->from, base->next->to - base->to) <= 0)
        try_apex(f, &best, base->next->next);
    if (xgi_inner(base->to - base->from, base->from - base->previous->from) <= 0)
        try_apex(f, &best, base->previous);
    double radius = xgi_length(base->to - base->from);
    while (!try_corners(f, &best, radius) && (best.apex || radius < farthest))
        radius *= 3;
    return best.apex;
}

static void update_bounds(front *f, size_t node) {
    xgi_bounds bounds = XGI_NO_BOUNDS;
    for (const segment *s = f->open[node]; s; s = s->sibling)
        bounds = xgi_bounds_union(bounds, xgi_bounds_of_points(2, (xgi_point[]){s->from, s->to}));
    xgi_tree_set(&f->tree, node, bounds);
}

static void close_segment(front *f, segment *s, size_t side) {
    xgi_side_set(f->mesh, side, s->node, s->behind);
    s->done = true;
    segment **link = &f->open[s->node];
    while (*link != s)
        link = &(*link)->sibling;
    *link = s->sibling;
    update_bounds(f, s->node);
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
    s->sibling = f->open[s->node];
    f->open[s->node] = s;
    update_bounds(f, s->node);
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

/* The nodes come edge by edge. */
static bool start_front(xgi_arena *arena, front *f) {
    const xgi_outline *outline = f->mesh->outline;
    const xgi_node *nodes = f->mesh->nodes;
    size_t *first_node = XGI_NEW(arena, size_t, outline->count);
    xgi_bounds *bounds = XGI_NEW(arena, xgi_bounds, f->count);
    if (!first_node || !bounds)
        return false;
    for (size_t k = f->count; k-- > 0;)
        first_node[nodes[k].edge] = k;
    for (size_t k = 0; k < f->count; k++) {
        const size_t edge = nodes[k].edge, following = outline->vertices[outline->edges[edge].to].leaving;
        const size_t next = k + 1 < f->count && nodes[k + 1].edge == edge ? k + 1 : first_node[following];
        segment *s = f->open[k] = &f->segments[k];
        s->from = nodes[k].at;
        s->to = nodes[next].at;
        s->node = k;
        s->behind = XGI_NONE;
        s->next = &f->segments[next];
        s->next->previous = s;
        bounds[k] = xgi_bounds_of_points(2, (xgi_point[]){s->from, s->to});
    }
    return xgi_tree_new(arena, f->count, bounds, &f->tree);
}

static bool advance(front *f, size_t triangles) {
    for (segment *base = f->segments; base < f->segments + f->count; base++) {
        if (base->done)
            continue;
        segment *apex = find_apex(f, base);
        if (!apex || f->mesh->side_count == 3 * triangles)
            return false;
        add_triangle(f, base, apex);
    }
    xgi_triangulation_flip(f->mesh);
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
    front f = {.mesh = mesh,
               .segments = XGI_NEW(arena, segment, count + 2 * triangles),
               .count = count,
               .open = XGI_NEW(arena, segment *, count),
               .tolerance = outline->tolerance};
    if (!mesh->nodes || !mesh->sides || !f.segments || !f.open)
        return false;
    memcpy(mesh->nodes, boundary, count * sizeof *boundary);
    return start_front(arena, &f) && advance(&f, triangles);
}
