/* A new hole is checked by itself, as the only hole in the domain's bounding box. It then has only to keep clear of the
 * base and of the holes nearby. Those are found in trees of 1, 2, 4, ... holes, which merge like the digits of a binary
 * counter (Bentley and Saxe). */
#include "pde/geometry/draft.h"

#include "pde/geometry/tiling.h"

/* Across a gap that is this fraction of the domain, or in a corner this sharp, the tiling might fail. A small domain
 * is then tiled at once, so that the error comes with its hole. For a large one that would take quadratic time. */
static const double NARROW_GAP = 1e-5, SHARP_OPENING = 1e-2;
enum { MOST_EDGES_TILED_AT_ONCE = 200 };

enum { BOX_EDGES = 4, DIGITS = 16 };
_Static_assert(XGI_MAX_VERTICES < 1 << DIGITS, "the trees must hold all holes");

struct xgi_draft {
    xgi_arena *arena;
    xgi_domain domain;
    xgi_edge *edges;
    xgi_vertex *vertices;
    const xgi_outline *base;
    size_t count;       /* of the holes cut since */
    xgi_outline *holes; /* each in its box */
    xgi_bounds *bounds; /* of each, as typed */
    xgi_tree trees[DIGITS];
    xgi_arena tree_arenas[DIGITS];
};

static void release_trees(void *draft) {
    for (size_t digit = 0; digit < DIGITS; digit++)
        xgi_arena_clear(&((xgi_draft *)draft)->tree_arenas[digit]);
}

static bool append_edge(xgi_draft *draft, xgi_edge edge, xgi_vertex vertex) {
    xgi_domain *domain = &draft->domain;
    xgi_edge *edges = xgi_extend(draft->arena, draft->edges, domain->edge_count, sizeof edge);
    xgi_vertex *vertices = xgi_extend(draft->arena, draft->vertices, domain->edge_count, sizeof vertex);
    if (!edges || !vertices)
        return false;
    domain->edges = draft->edges = edges;
    domain->vertices = draft->vertices = vertices;
    edges[domain->edge_count++] = edge;
    vertices[domain->vertex_count++] = vertex;
    domain->boundary_measure += edge.measure;
    return true;
}

xgi_draft *xgi_draft_new(xgi_arena *arena, const xgi_domain *base) {
    xgi_draft *draft = xgi_adopt(arena, XGI_NEW(arena, xgi_draft, 1), release_trees);
    if (!draft)
        return NULL;
    draft->arena = arena;
    draft->base = &base->tiling->outline;
    draft->domain = (xgi_domain){.dimension = 2,
                                 .hole_count = base->hole_count,
                                 .low = {base->low[0], base->low[1]},
                                 .high = {base->high[0], base->high[1]},
                                 .measure = base->measure,
                                 .diameter = base->diameter};
    for (size_t k = 0; k < base->edge_count; k++)
        if (!append_edge(draft, base->edges[k], base->vertices[k]))
            return NULL;
    return draft;
}

const xgi_domain *xgi_draft_domain(const xgi_draft *draft) {
    return &draft->domain;
}

static xgi_curve shifted(xgi_curve curve, xgi_point shift) {
    curve.from += shift;
    curve.middle += shift;
    curve.to += shift;
    return curve;
}

static xgi_bounds typed_bounds(const xgi_outline *hole) {
    xgi_bounds bounds = XGI_NO_BOUNDS;
    for (size_t k = BOX_EDGES; k < hole->count; k++) {
        const xgi_curve curve = shifted(hole->curves[k], hole->origin);
        xgi_curve_bound(&curve, bounds.low, bounds.high);
    }
    return bounds;
}

static bool is_coarse(const xgi_outline *hole, double gap, double opening) {
    for (size_t k = BOX_EDGES; k < hole->count; k++)
        if (hole->vertices[k].reach < gap || hole->vertices[k].opening < opening)
            return false;
    return true;
}

static bool comes_close(const xgi_outline *hole, const xgi_curve *curve, double gap) {
    xgi_contact contacts[XGI_MAX_CONTACTS];
    xgi_search search;
    xgi_search_along(&search, &hole->tree, curve, gap);
    for (size_t k; (k = xgi_search_next(&search)) != XGI_NONE;)
        if (k >= BOX_EDGES && xgi_curve_contacts(curve, &hole->curves[k], gap, contacts) > 0)
            return true;
    return false;
}

/* Whether the hole lies in the domain of another outline, and neither nears nor encloses its edges from `first` on. */
static bool is_clear_of(const xgi_outline *hole, const xgi_bounds *bounds, const xgi_outline *other, size_t first,
                        double gap) {
    const xgi_point shift = other->origin - hole->origin;
    xgi_search search;
    xgi_search_start(&search, &other->tree, xgi_bounds_centre(bounds) - other->origin, xgi_bounds_radius(bounds) + gap);
    for (size_t k; (k = xgi_search_next(&search)) != XGI_NONE;) {
        const xgi_curve curve = shifted(other->curves[k], shift);
        if (k >= first &&
            (comes_close(hole, &curve, gap) || (k == other->first[other->edges[k].loop] &&
                                                xgi_outline_winding(hole, BOX_EDGES, hole->count, curve.middle) != 0)))
            return false;
    }
    return xgi_outline_winding(other, 0, other->count, hole->curves[BOX_EDGES].middle - shift) == 1;
}

static bool has_room(const xgi_draft *draft, const xgi_outline *hole) {
    const bool small = draft->domain.edge_count <= MOST_EDGES_TILED_AT_ONCE;
    const double gap = (small ? NARROW_GAP * draft->domain.diameter : 0) + 1e3 * hole->tolerance;
    const xgi_bounds bounds = typed_bounds(hole);
    if (!is_coarse(hole, gap, small ? SHARP_OPENING : 0) || !is_clear_of(hole, &bounds, draft->base, 0, gap))
        return false;
    for (size_t digit = 0; digit < DIGITS; digit++) {
        if (!(draft->count >> digit & 1))
            continue;
        const xgi_outline *holes = draft->holes + (draft->count >> (digit + 1) << (digit + 1));
        xgi_search search;
        xgi_search_start(&search, &draft->trees[digit], xgi_bounds_centre(&bounds), xgi_bounds_radius(&bounds) + gap);
        for (size_t k; (k = xgi_search_next(&search)) != XGI_NONE;)
            if (!is_clear_of(hole, &bounds, &holes[k], BOX_EDGES, gap))
                return false;
    }
    return true;
}

static bool append_edges(xgi_draft *draft, const xgi_outline *hole) {
    const size_t first = draft->domain.edge_count;
    draft->domain.hole_count++;
    draft->domain.measure += xgi_outline_loop_area(hole, 1);
    for (size_t k = BOX_EDGES; k < hole->count; k++) {
        xgi_edge edge = hole->edges[k];
        xgi_vertex vertex = hole->vertices[k];
        size_t *const indices[] = {&edge.from, &edge.to, &vertex.leaving, &vertex.arriving};
        for (size_t i = 0; i < sizeof indices / sizeof *indices; i++)
            *indices[i] = *indices[i] - BOX_EDGES + first;
        edge.loop = draft->domain.hole_count;
        if (!append_edge(draft, edge, vertex))
            return false;
    }
    return true;
}

static bool remember(xgi_draft *draft, const xgi_outline *hole) {
    draft->holes = xgi_extend(draft->arena, draft->holes, draft->count, sizeof *draft->holes);
    draft->bounds = xgi_extend(draft->arena, draft->bounds, draft->count, sizeof *draft->bounds);
    if (!draft->holes || !draft->bounds)
        return false;
    draft->holes[draft->count] = *hole;
    draft->bounds[draft->count++] = typed_bounds(hole);
    size_t digit = 0;
    for (; !(draft->count >> digit & 1); digit++)
        xgi_arena_clear(&draft->tree_arenas[digit]);
    const size_t size = (size_t)1 << digit;
    draft->tree_arenas[digit].error = draft->arena->error;
    return xgi_tree_new(&draft->tree_arenas[digit], size, draft->bounds + draft->count - size, &draft->trees[digit]);
}

bool xgi_draft_cut(xgi_draft *draft, const xgi_loop *hole) {
    if (hole->count > XGI_MAX_VERTICES - draft->domain.edge_count)
        return false;
    const double *low = draft->domain.low, *high = draft->domain.high;
    const double box[2 * BOX_EDGES] = {low[0], low[1], high[0], low[1], high[0], high[1], low[0], high[1]};
    xgi_error *const error = draft->arena->error, fault = {0};
    xgi_outline alone;
    draft->arena->error = &fault;
    const bool sound = xgi_outline_new(draft->arena, 2, (xgi_loop[]){{BOX_EDGES, box, NULL}, *hole}, "", &alone);
    draft->arena->error = error;
    return sound && has_room(draft, &alone) && append_edges(draft, &alone) && remember(draft, &alone);
}
