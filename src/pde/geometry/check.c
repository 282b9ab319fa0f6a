/* An outline bounds a domain if its edges meet only at shared vertices and along slits, if the corners at the ends of
 * slits do not overlap, and if its winding numbers put the slits and holes inside. */
#include "pde/geometry/outline.h"

#include <stdio.h>

typedef struct {
    char text[80];
} loop_name;

static loop_name name_of(const xgi_outline *outline, size_t loop) {
    loop_name name = {"the outer boundary"};
    if (loop > 0)
        snprintf(name.text, sizeof name.text, "the hole with edges %zu to %zu", outline->first[loop],
                 outline->first[loop + 1] - 1);
    return name;
}

/* The vertex at the same point on the other face of the arriving edge, or XGI_NONE. */
static size_t over_slit(const xgi_outline *outline, size_t v) {
    const size_t twin = outline->twins[outline->vertices[v].arriving];
    return twin == XGI_NONE ? XGI_NONE : outline->edges[twin].from;
}

static bool follows_over_slits(const xgi_outline *outline, size_t from, size_t to) {
    for (size_t v = from; v != to;) {
        v = over_slit(outline, v);
        if (v == XGI_NONE || v == from)
            return false;
    }
    return true;
}

/* Whether the point is within `radius` of a vertex at which the two edges are meant to meet. */
static bool at_joint(const xgi_outline *outline, size_t i, size_t j, xgi_point point, double radius) {
    const size_t ends[] = {outline->edges[i].from, outline->edges[i].to, outline->edges[j].from, outline->edges[j].to};
    for (size_t a = 0; a < 2; a++)
        for (size_t b = 2; b < 4 && xgi_length(point - outline->points[ends[a]]) <= radius; b++)
            if (follows_over_slits(outline, ends[a], ends[b]) || follows_over_slits(outline, ends[b], ends[a]))
                return true;
    return false;
}

static bool refuse_contact(const xgi_outline *outline, size_t i, size_t j, xgi_point point, xgi_error *error) {
    const xgi_curve *a = &outline->curves[i], *b = &outline->curves[j];
    const size_t loop = outline->edges[j].loop, other = outline->edges[i].loop;
    const double x = creal(outline->origin + point), y = cimag(outline->origin + point);
    if (loop != other)
        return XGI_FAIL(error, "%s: %s overlaps or touches %s: edges %zu and %zu meet at (%g, %g)", outline->operation,
                        name_of(outline, loop).text, name_of(outline, other).text, i, j, x, y);
    const double s = xgi_curve_foot(a, point) - 0.5, t = xgi_curve_foot(b, point) - 0.5;
    const double sine = xgi_cross(a->tangent * xgi_heading(s * a->sweep), b->tangent * xgi_heading(t * b->sweep));
    const bool crosses = fmax(fabs(s), fabs(t)) < 0.5 - 1e-6 && fabs(sine) > 1e-6;
    return XGI_FAIL(error, "%s: the boundary %s itself: edges %zu and %zu meet at (%g, %g)", outline->operation,
                    crosses ? "crosses" : "touches", i, j, x, y);
}

/* Whether two edges meet where they should not, and if so where. */
static bool find_contact(const xgi_outline *outline, size_t i, size_t j, xgi_point *point) {
    const xgi_curve *a = &outline->curves[i], *b = &outline->curves[j];
    const double tolerance = outline->tolerance;
    xgi_contact contacts[XGI_MAX_CONTACTS];
    const size_t count = outline->twins[i] == j ? 0 : xgi_curve_contacts(a, b, 2 * tolerance, contacts);
    for (size_t k = 0; k < count; k++) {
        /* At a joint with a small angle, rounding moves the computed crossing far along the edges. */
        const double blur = contacts[k].crossing ? 4 * sqrt(tolerance * fmax(a->length, b->length)) : 0;
        if (!at_joint(outline, i, j, contacts[k].at, tolerance + blur)) {
            *point = contacts[k].at;
            return true;
        }
    }
    return false;
}

/* Against the earlier edges, of which the first at fault is named. */
static bool check_edge(const xgi_outline *outline, size_t j, xgi_error *error) {
    size_t first = j;
    xgi_point point = 0;
    xgi_search search;
    xgi_search_along(&search, &outline->tree, &outline->curves[j], 8 * outline->tolerance);
    for (size_t i; (i = xgi_search_next(&search)) != XGI_NONE;)
        if (i < first && find_contact(outline, i, j, &point))
            first = i;
    return first == j || refuse_contact(outline, first, j, point, error);
}

/* The principal angles of the vertices cancel around a loop, and account for the winding of every edge but those that
 * cross their cut. So only these are summed. The cut is oblique, as holes tend to stand in rows and columns. */
static long winding(const xgi_outline *outline, size_t first, size_t end, bool of_the_rest, xgi_point point) {
    const xgi_point axis = xgi_xy(0.8, 0.5371), aside = outline->tolerance * xgi_left(axis);
    xgi_search search;
    xgi_search_start(&search, &outline->tree, point, INFINITY);
    search.half_planes[0] = (xgi_half_plane){point - aside, axis};
    search.half_planes[1] = (xgi_half_plane){point + aside, -axis};
    search.half_planes[2] = (xgi_half_plane){point, xgi_left(axis)};
    search.half_plane_count = 3;
    double angle = 0;
    for (size_t k; (k = xgi_search_next(&search)) != XGI_NONE;) {
        const xgi_curve *curve = &outline->curves[k];
        if ((k >= first && k < end) != of_the_rest && outline->twins[k] == XGI_NONE)
            angle += xgi_curve_winding(curve, point) - xgi_turn(axis, curve->to - point) +
                     xgi_turn(axis, curve->from - point);
    }
    return lround(angle / (2 * M_PI));
}

long xgi_outline_winding(const xgi_outline *outline, size_t first, size_t end, xgi_point point) {
    return winding(outline, first, end, false, point);
}

/* Of a loop about the middle of a slit, or of another loop's edge. */
static long winding_about(const xgi_outline *outline, size_t loop, size_t edge) {
    return xgi_outline_winding(outline, outline->first[loop], outline->first[loop + 1], outline->curves[edge].middle);
}

static bool check_slit_is_inside(const xgi_outline *outline, size_t edge, xgi_error *error) {
    const size_t twin = outline->twins[edge], loop = outline->edges[edge].loop;
    if (twin == XGI_NONE || winding_about(outline, loop, edge) == (loop == 0))
        return true;
    return XGI_FAIL(error, "%s: edges %zu and %zu retrace one another outside the domain, in a spike of no width",
                    outline->operation, edge, twin);
}

/* The openings of the vertices that slits join at one point make a full turn if they close up, and less if not. */
static bool check_junction(const xgi_outline *outline, size_t first, xgi_error *error) {
    double total = 0;
    size_t v = first, last;
    do {
        total += outline->vertices[v].opening;
        last = v;
        v = over_slit(outline, v);
    } while (v != XGI_NONE && v != first);
    if (total <= (v == first ? 3 : 2) * M_PI)
        return true;
    return XGI_FAIL(error,
                    "%s: the boundary crosses itself where a slit ends: the corners at vertices %zu and %zu overlap",
                    outline->operation, first, last);
}

static bool check_hole_position(const xgi_outline *outline, size_t hole, xgi_error *error) {
    const size_t first = outline->first[hole];
    if (winding(outline, first, outline->first[hole + 1], true, outline->curves[first].middle) == 1)
        return true;
    if (winding_about(outline, 0, first) != 1)
        return XGI_FAIL(error, "%s: %s lies outside the outer boundary", outline->operation,
                        name_of(outline, hole).text);
    for (size_t other = 1; other < outline->loop_count; other++)
        if (other != hole && winding_about(outline, other, first) != 0)
            return XGI_FAIL(error, "%s: %s lies inside %s", outline->operation, name_of(outline, hole).text,
                            name_of(outline, other).text);
    return true;
}

/* A figure of eight has no signed area either, but is better told that it crosses itself. */
static bool check_area(const xgi_outline *outline, size_t loop, xgi_error *error) {
    const xgi_point base = outline->points[outline->first[loop]];
    double swept = 0, perimeter = 0;
    for (size_t k = outline->first[loop]; k < outline->first[loop + 1]; k++) {
        const xgi_curve *curve = &outline->curves[k];
        perimeter += curve->length;
        if (outline->twins[k] == XGI_NONE)
            swept += fabs(xgi_cross(curve->from - base, curve->to - base)) / 2 + fabs(xgi_curve_segment_area(curve));
    }
    if (swept > outline->tolerance * perimeter)
        return true;
    return XGI_FAIL(error, "%s: %s has zero area", outline->operation, name_of(outline, loop).text);
}

static bool check_contacts(const xgi_outline *outline, xgi_error *error) {
    for (size_t edge = 0; edge < outline->count; edge++)
        if (!check_edge(outline, edge, error))
            return false;
    for (size_t edge = 0; edge < outline->count; edge++)
        if (!check_slit_is_inside(outline, edge, error))
            return false;
    for (size_t v = 0; v < outline->count; v++)
        if (!check_junction(outline, v, error))
            return false;
    for (size_t hole = 1; hole < outline->loop_count; hole++)
        if (!check_hole_position(outline, hole, error))
            return false;
    return true;
}

bool xgi_outline_new(xgi_arena *arena, size_t loop_count, const xgi_loop *loops, const char *operation,
                     xgi_outline *outline) {
    if (!xgi_outline_read(arena, loop_count, loops, operation, outline))
        return false;
    for (size_t loop = 0; loop < loop_count; loop++)
        if (!check_area(outline, loop, arena->error))
            return false;
    return xgi_outline_describe_vertices(outline, arena->error) && check_contacts(outline, arena->error);
}
