/* From loops as typed to an oriented outline. The outer loop runs counterclockwise and holes run clockwise, as told by
 * their signed areas. Two edges of a loop that retrace one another, to rounding, are the faces of a slit. */
#include "pde/geometry/outline.h"

#include <float.h>

static xgi_point typed_point(const xgi_loop *loop, size_t k) {
    return xgi_xy(loop->vertices[2 * k], loop->vertices[2 * k + 1]);
}

static double typed_sweep(const xgi_loop *loop, size_t k) {
    return loop->sweeps ? loop->sweeps[k] : 0;
}

static bool coincide(const xgi_outline *outline, xgi_point a, xgi_point b) {
    return xgi_squared(a - b) <= outline->tolerance * outline->tolerance;
}

static bool check_counts(size_t loop_count, const xgi_loop *loops, const char *operation, xgi_error *error) {
    if (loop_count == 0 || !loops)
        return XGI_FAIL(error, "%s: the domain has no boundary", operation);
    size_t total = 0;
    for (size_t l = 0; l < loop_count; l++) {
        if (!loops[l].vertices)
            return XGI_FAIL(error, "%s: the vertices are NULL", operation);
        if (loops[l].count < (loops[l].sweeps ? 2U : 3U))
            return XGI_FAIL(error, "%s: a loop needs at least 3 vertices, or 2 with arcs, but has %zu", operation,
                            loops[l].count);
        if (loops[l].count > XGI_MAX_VERTICES - total)
            return XGI_FAIL(error, "%s: the domain has more than the limit of %d vertices", operation,
                            XGI_MAX_VERTICES);
        total += loops[l].count;
    }
    return true;
}

/* By Sterbenz's lemma, x - y is exact if x and y are within a factor of two. */
static double exact_origin(double low, double high) {
    return low >= high - low ? low : -high >= high - low ? high : 0;
}

/* Sets the origin and tolerance from the finite coordinates; the others are refused once they have their numbers. */
static bool choose_frame(xgi_outline *outline, const xgi_loop *loops, xgi_error *error) {
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY}, largest = 0;
    for (size_t l = 0; l < outline->loop_count; l++)
        for (size_t k = 0; k < 2 * loops[l].count; k++) {
            const double x = loops[l].vertices[k];
            if (!isfinite(x))
                continue;
            low[k % 2] = fmin(low[k % 2], x);
            high[k % 2] = fmax(high[k % 2], x);
            largest = fmax(largest, fabs(x));
        }
    if (largest > XGI_LARGEST_DOMAIN || (largest > 0 && largest < XGI_SMALLEST_DOMAIN))
        return XGI_FAIL(error, "%s: the coordinates reach %g, but their scale must be between %g and %g",
                        outline->operation, largest, XGI_SMALLEST_DOMAIN, XGI_LARGEST_DOMAIN);
    outline->origin = xgi_xy(exact_origin(low[0], high[0]), exact_origin(low[1], high[1]));
    outline->tolerance = 8 * DBL_EPSILON * largest;
    return true;
}

/* The number of vertices without a last one that only closes the loop. */
static size_t distinct_count(const xgi_outline *outline, const xgi_loop *loop) {
    const size_t last = loop->count - 1;
    return coincide(outline, typed_point(loop, 0), typed_point(loop, last)) && last > 1 ? last : loop->count;
}

static bool read_points(xgi_outline *outline, const xgi_loop *loop, size_t l, xgi_error *error) {
    for (size_t k = outline->first[l]; k < outline->first[l + 1]; k++) {
        const xgi_point point = typed_point(loop, k - outline->first[l]);
        if (!isfinite(creal(point)) || !isfinite(cimag(point)))
            return XGI_FAIL(error, "%s: vertex %zu is not finite: (%g, %g)", outline->operation, k, creal(point),
                            cimag(point));
        outline->points[k] = point - outline->origin;
    }
    return true;
}

static void shape_edge(xgi_outline *outline, size_t k) {
    xgi_edge *edge = &outline->edges[k];
    outline->curves[k] = xgi_curve_between(outline->points[edge->from], outline->points[edge->to], edge->sweep);
    edge->measure = outline->curves[k].length;
    outline->vertices[edge->from].leaving = outline->vertices[edge->to].arriving = k;
    xgi_point_store(outline->origin + outline->points[edge->from], outline->vertices[edge->from].at);
}

static bool read_edges(xgi_outline *outline, const xgi_loop *loop, size_t l, xgi_error *error) {
    const size_t first = outline->first[l], end = outline->first[l + 1];
    for (size_t k = first; k < end; k++) {
        const size_t next = k + 1 < end ? k + 1 : first;
        const double sweep = typed_sweep(loop, k - first);
        if (!(fabs(sweep) < 2 * M_PI - 1e-6))
            return XGI_FAIL(error, "%s: the sweep of edge %zu is %g, but must be finite and less than a full turn",
                            outline->operation, k, sweep);
        if (coincide(outline, outline->points[k], outline->points[next]))
            return XGI_FAIL(error, "%s: edge %zu has no length: vertex %zu repeats vertex %zu, to rounding",
                            outline->operation, k, next, k);
        outline->edges[k] =
            (xgi_edge){.from = k, .to = next, .sweep = fabs(sweep) < DBL_EPSILON ? 0 : sweep, .loop = l};
        shape_edge(outline, k);
    }
    return true;
}

double xgi_outline_loop_area(const xgi_outline *outline, size_t loop) {
    const xgi_point base = outline->points[outline->first[loop]];
    double area = 0;
    for (size_t k = outline->first[loop]; k < outline->first[loop + 1]; k++) {
        const xgi_curve *curve = &outline->curves[k];
        area += xgi_cross(curve->from - base, curve->to - curve->from) / 2 + xgi_curve_segment_area(curve);
    }
    return area;
}

static void orient(xgi_outline *outline, size_t loop) {
    if ((xgi_outline_loop_area(outline, loop) > 0) == (loop == 0))
        return;
    for (size_t k = outline->first[loop]; k < outline->first[loop + 1]; k++) {
        const xgi_edge typed = outline->edges[k];
        outline->edges[k] = (xgi_edge){.from = typed.to, .to = typed.from, .sweep = 0 - typed.sweep, .loop = loop};
        shape_edge(outline, k);
    }
}

/* The first edge before j in its loop that retraces it and has no twin yet, or XGI_NONE. */
static size_t find_twin(const xgi_outline *outline, size_t j) {
    const xgi_curve *b = &outline->curves[j];
    size_t twin = XGI_NONE;
    xgi_search search;
    xgi_search_start(&search, &outline->tree, b->from, 2 * outline->tolerance);
    for (size_t i; (i = xgi_search_next(&search)) != XGI_NONE;) {
        const xgi_curve *a = &outline->curves[i];
        if (i < j && i < twin && outline->edges[i].loop == outline->edges[j].loop && outline->twins[i] == XGI_NONE &&
            coincide(outline, a->from, b->to) && coincide(outline, a->to, b->from) &&
            coincide(outline, a->middle, b->middle))
            twin = i;
    }
    return twin;
}

/* Makes the two faces of each slit coincide exactly. */
static void pair_faces(xgi_outline *outline) {
    bool moved = false;
    for (size_t j = 0; j < outline->count; j++) {
        const size_t i = outline->twins[j] = find_twin(outline, j);
        if (i == XGI_NONE)
            continue;
        outline->twins[i] = j;
        outline->edges[j].sweep = 0 - outline->edges[i].sweep;
        outline->points[outline->edges[j].from] = outline->points[outline->edges[i].to];
        outline->points[outline->edges[j].to] = outline->points[outline->edges[i].from];
        moved = true;
    }
    for (size_t k = 0; moved && k < outline->count; k++) {
        shape_edge(outline, k);
        xgi_tree_set(&outline->tree, k, xgi_bounds_of_curve(&outline->curves[k]));
    }
}

static bool build_tree(xgi_arena *arena, xgi_outline *outline) {
    xgi_arena scratch = {.error = arena->error};
    xgi_bounds *bounds = XGI_NEW(&scratch, xgi_bounds, outline->count);
    for (size_t k = 0; bounds && k < outline->count; k++)
        bounds[k] = xgi_bounds_of_curve(&outline->curves[k]);
    const bool built = bounds && xgi_tree_new(arena, outline->count, bounds, &outline->tree);
    xgi_arena_clear(&scratch);
    return built;
}

static bool allocate(xgi_arena *arena, xgi_outline *outline, const xgi_loop *loops) {
    outline->first = XGI_NEW(arena, size_t, outline->loop_count + 1);
    if (!outline->first)
        return false;
    for (size_t l = 0; l < outline->loop_count; l++)
        outline->first[l + 1] = outline->first[l] + distinct_count(outline, &loops[l]);
    const size_t count = outline->count = outline->first[outline->loop_count];
    outline->edges = XGI_NEW(arena, xgi_edge, count);
    outline->curves = XGI_NEW(arena, xgi_curve, count);
    outline->twins = XGI_NEW(arena, size_t, count);
    outline->vertices = XGI_NEW(arena, xgi_vertex, count);
    outline->points = XGI_NEW(arena, xgi_point, count);
    outline->hole_centres = XGI_NEW(arena, xgi_point, outline->loop_count - 1);
    return outline->edges && outline->curves && outline->twins && outline->vertices && outline->points &&
           outline->hole_centres;
}

bool xgi_outline_read(xgi_arena *arena, size_t loop_count, const xgi_loop *loops, const char *operation,
                      xgi_outline *outline) {
    *outline = (xgi_outline){.operation = operation, .loop_count = loop_count};
    if (!check_counts(loop_count, loops, operation, arena->error) || !choose_frame(outline, loops, arena->error) ||
        !allocate(arena, outline, loops))
        return false;
    for (size_t l = 0; l < loop_count; l++) {
        if (!read_points(outline, &loops[l], l, arena->error) || !read_edges(outline, &loops[l], l, arena->error))
            return false;
        orient(outline, l);
    }
    if (!build_tree(arena, outline))
        return false;
    pair_faces(outline);
    for (size_t l = 0; l < loop_count; l++)
        outline->area += xgi_outline_loop_area(outline, l);
    /* An arc can reach far beyond its vertices. */
    for (size_t k = 0; k < outline->count; k++)
        if (outline->curves[k].sweep != 0)
            outline->tolerance = fmax(outline->tolerance, 8 * DBL_EPSILON * outline->curves[k].length);
    return true;
}
