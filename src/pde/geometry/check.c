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

static bool check_pair(const xgi_outline *outline, size_t i, size_t j, xgi_error *error) {
    const xgi_curve *a = &outline->curves[i], *b = &outline->curves[j];
    const double tolerance = outline->tolerance;
    if (outline->twins[i] == j || xgi_length(a->middle - b->middle) > (a->length + b->length) / 2 + 2 * tolerance)
        return true;
    xgi_point candidates[8] = {a->from, a->to, b->from, b->to, a->middle, b->middle};
    const size_t count = 6 + xgi_curve_crossings(a, b, candidates + 6);
    for (size_t k = 0; k < count; k++) {
        const xgi_point point = candidates[k];
        if (xgi_length(xgi_curve_nearest(a, point) - point) > 2 * tolerance ||
            xgi_length(xgi_curve_nearest(b, point) - point) > 2 * tolerance)
            continue;
        /* At a joint with a small angle, rounding moves the computed crossing far along the edges. */
        const double blur = k < 6 ? 0 : 4 * sqrt(tolerance * fmax(a->length, b->length));
        if (!at_joint(outline, i, j, point, tolerance + blur))
            return refuse_contact(outline, i, j, point, error);
    }
    return true;
}

/* The winding number of a loop about the middle of a slit, or of another loop's edge. The faces of a slit cancel. */
static long winding_about(const xgi_outline *outline, size_t loop, size_t edge) {
    double angle = 0;
    for (size_t k = outline->first[loop]; k < outline->first[loop + 1]; k++)
        if (outline->twins[k] == XGI_NONE)
            angle += xgi_curve_winding(&outline->curves[k], outline->curves[edge].middle);
    return lround(angle / (2 * M_PI));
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
    if (winding_about(outline, 0, outline->first[hole]) != 1)
        return XGI_FAIL(error, "%s: %s lies outside the outer boundary", outline->operation,
                        name_of(outline, hole).text);
    for (size_t other = 1; other < outline->loop_count; other++)
        if (other != hole && winding_about(outline, other, outline->first[hole]) != 0)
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

bool xgi_outline_check_areas(const xgi_outline *outline, xgi_error *error) {
    for (size_t loop = 0; loop < outline->loop_count; loop++)
        if (!check_area(outline, loop, error))
            return false;
    return true;
}

bool xgi_outline_check_contacts(const xgi_outline *outline, xgi_error *error) {
    for (size_t j = 0; j < outline->count; j++)
        for (size_t i = 0; i < j; i++)
            if (!check_pair(outline, i, j, error))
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
