/* Each node's items are halved across the longer side of the box around their centres. */
#include "pde/geometry/tree.h"

#include <float.h>

/* The relative margin that keeps rounding from hiding an item. */
static const double SLACK = 64 * DBL_EPSILON;

static double lesser(double a, double b) {
    return a < b ? a : b;
}

static double greater(double a, double b) {
    return a > b ? a : b;
}

xgi_bounds xgi_bounds_of_points(size_t count, const xgi_point *points) {
    xgi_bounds bounds = XGI_NO_BOUNDS;
    for (size_t k = 0; k < count; k++) {
        const double x = creal(points[k]), y = cimag(points[k]);
        bounds = xgi_bounds_union(bounds, (xgi_bounds){{x, y}, {x, y}});
    }
    return bounds;
}

xgi_bounds xgi_bounds_of_curve(const xgi_curve *curve) {
    xgi_bounds bounds = XGI_NO_BOUNDS;
    xgi_curve_bound(curve, bounds.low, bounds.high);
    return bounds;
}

xgi_bounds xgi_bounds_union(xgi_bounds a, xgi_bounds b) {
    return (xgi_bounds){{lesser(a.low[0], b.low[0]), lesser(a.low[1], b.low[1])},
                        {greater(a.high[0], b.high[0]), greater(a.high[1], b.high[1])}};
}

static double key_of(const xgi_bounds *bounds, size_t axis) {
    return bounds->low[axis] + bounds->high[axis];
}

static size_t longer_axis(const xgi_bounds *bounds, const size_t *items, size_t count) {
    xgi_bounds keys = XGI_NO_BOUNDS;
    for (size_t k = 0; k < count; k++) {
        const double x = key_of(&bounds[items[k]], 0), y = key_of(&bounds[items[k]], 1);
        keys = xgi_bounds_union(keys, (xgi_bounds){{x, y}, {x, y}});
    }
    return keys.high[1] - keys.low[1] > keys.high[0] - keys.low[0];
}

/* Hoare's selection: the `half` items with the least keys come first. Pivots are scattered, as a loop's keys rise and
 * fall, which puts an extreme in the middle. */
static void partition(const xgi_bounds *bounds, size_t *items, size_t count, size_t half) {
    const size_t axis = longer_axis(bounds, items, count);
    uint32_t scatter = 1;
    for (size_t low = 0, end = count; low < half && half < end;) {
        scatter = 1664525 * scatter + 1013904223;
        const double pivot = key_of(&bounds[items[low + (scatter >> 8) % (end - low)]], axis);
        size_t below = low, above = end;
        for (size_t k = low; k < above;) {
            const size_t item = items[k];
            const double key = key_of(&bounds[item], axis);
            const size_t place = key < pivot ? below++ : key > pivot ? --above : k;
            items[k] = items[place];
            items[place] = item;
            k += !(key > pivot);
        }
        if (half <= below)
            end = below;
        else
            low = above;
    }
}

static size_t leaves_under(const xgi_tree *tree, size_t node) {
    return node >= tree->count ? 1 : leaves_under(tree, 2 * node) + leaves_under(tree, 2 * node + 1);
}

static void fill(xgi_tree *tree, size_t node, const xgi_bounds *bounds, size_t *items, size_t count) {
    if (node >= tree->count) {
        tree->items[node - tree->count] = *items;
        tree->leaves[*items] = node;
        tree->bounds[node] = bounds[*items];
        return;
    }
    const size_t half = leaves_under(tree, 2 * node);
    partition(bounds, items, count, half);
    fill(tree, 2 * node, bounds, items, half);
    fill(tree, 2 * node + 1, bounds, items + half, count - half);
    tree->bounds[node] = xgi_bounds_union(tree->bounds[2 * node], tree->bounds[2 * node + 1]);
}

bool xgi_tree_new(xgi_arena *arena, size_t count, const xgi_bounds *bounds, xgi_tree *tree) {
    *tree = (xgi_tree){count, XGI_NEW(arena, xgi_bounds, 2 * count), XGI_NEW(arena, size_t, count),
                       XGI_NEW(arena, size_t, count)};
    xgi_arena scratch = {.error = arena->error};
    size_t *items = XGI_NEW(&scratch, size_t, count);
    const bool ready = items && tree->bounds && tree->items && tree->leaves;
    for (size_t k = 0; ready && k < count; k++)
        items[k] = k;
    if (ready)
        fill(tree, 1, bounds, items, count);
    xgi_arena_clear(&scratch);
    return ready;
}

void xgi_tree_set(xgi_tree *tree, size_t item, xgi_bounds bounds) {
    size_t node = tree->leaves[item];
    tree->bounds[node] = bounds;
    while ((node /= 2) > 0)
        tree->bounds[node] = xgi_bounds_union(tree->bounds[2 * node], tree->bounds[2 * node + 1]);
}

/* Infinite for the bounds of nothing. */
static double squared_distance(const xgi_bounds *bounds, xgi_point point) {
    return xgi_squared(xgi_xy(greater(0, greater(bounds->low[0] - creal(point), creal(point) - bounds->high[0])),
                              greater(0, greater(bounds->low[1] - cimag(point), cimag(point) - bounds->high[1]))));
}

static double squared_farthest(const xgi_bounds *bounds, xgi_point point) {
    return xgi_squared(xgi_xy(greater(creal(point) - bounds->low[0], bounds->high[0] - creal(point)),
                              greater(cimag(point) - bounds->low[1], bounds->high[1] - cimag(point))));
}

static bool reaches_into(const xgi_bounds *bounds, const xgi_half_plane *half) {
    const xgi_point leftmost = xgi_xy(cimag(half->along) > 0 ? bounds->low[0] : bounds->high[0],
                                      creal(half->along) > 0 ? bounds->high[1] : bounds->low[1]);
    const xgi_point offset = leftmost - half->through;
    const double positive = creal(half->along) * cimag(offset), negative = cimag(half->along) * creal(offset);
    return positive - negative >= -SLACK * (fabs(positive) + fabs(negative));
}

static bool is_sought(const xgi_search *search, const xgi_bounds *bounds) {
    if (bounds->low[0] > bounds->high[0] ||
        squared_distance(bounds, search->centre) > (1 + SLACK) * search->radius * search->radius ||
        (search->inner > 0 && squared_farthest(bounds, search->centre) < (1 - SLACK) * search->inner * search->inner))
        return false;
    for (size_t k = 0; k < search->half_plane_count; k++)
        if (!reaches_into(bounds, &search->half_planes[k]))
            return false;
    return true;
}

void xgi_search_start(xgi_search *search, const xgi_tree *tree, xgi_point centre, double radius) {
    search->centre = search->focus = centre;
    search->radius = radius;
    search->inner = 0;
    search->half_plane_count = 0;
    search->tree = tree;
    search->depth = search->pending[0] = 1;
}

/* The curve lies between its chord and the parallel through its middle. */
void xgi_search_along(xgi_search *search, const xgi_tree *tree, const xgi_curve *curve, double gap) {
    xgi_search_start(search, tree, curve->middle, curve->length / 2 + gap);
    const xgi_point aside = gap * xgi_left(curve->tangent);
    search->half_planes[0] = (xgi_half_plane){(curve->sweep > 0 ? curve->middle : curve->from) - aside, curve->tangent};
    search->half_planes[1] =
        (xgi_half_plane){(curve->sweep < 0 ? curve->middle : curve->from) + aside, -curve->tangent};
    search->half_plane_count = 2;
}

size_t xgi_search_next(xgi_search *search) {
    const xgi_tree *tree = search->tree;
    while (search->depth > 0) {
        const size_t node = search->pending[--search->depth];
        if (!is_sought(search, &tree->bounds[node]))
            continue;
        if (node >= tree->count)
            return tree->items[node - tree->count];
        const size_t nearer = 2 * node + (squared_distance(&tree->bounds[2 * node + 1], search->focus) <
                                          squared_distance(&tree->bounds[2 * node], search->focus));
        search->pending[search->depth++] = nearer ^ 1;
        search->pending[search->depth++] = nearer;
    }
    return XGI_NONE;
}
