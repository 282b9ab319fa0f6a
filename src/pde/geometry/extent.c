/* Distances to an outline: its nearest point, its diameter, and the deepest point of a hole. */
#include "pde/geometry/outline.h"

/* Moves `nearest`, which is `least` from the point, to the curve if that is closer. */
static void approach(const xgi_curve *curve, xgi_point point, xgi_point *nearest, double *least) {
    if (xgi_length(curve->middle - point) > *least + curve->length / 2)
        return;
    const xgi_point candidate = xgi_curve_nearest(curve, point);
    if (xgi_length(candidate - point) < *least) {
        *nearest = candidate;
        *least = xgi_length(candidate - point);
    }
}

xgi_point xgi_outline_nearest(const xgi_outline *outline, xgi_point point) {
    xgi_point nearest = outline->curves[0].from;
    xgi_search search;
    xgi_search_start(&search, &outline->tree, point, xgi_length(nearest - point));
    for (size_t k; (k = xgi_search_next(&search)) != XGI_NONE;)
        approach(&outline->curves[k], point, &nearest, &search.radius);
    return nearest;
}

/* The first among equals. */
xgi_point xgi_outline_nearest_vertex(const xgi_outline *outline, xgi_point point) {
    size_t nearest = 0;
    double least = INFINITY;
    xgi_search search;
    xgi_search_start(&search, &outline->tree, point, INFINITY);
    for (size_t k; (k = xgi_search_next(&search)) != XGI_NONE;) {
        const double squared = xgi_squared(outline->points[k] - point);
        if (squared < least || (squared == least && k < nearest)) {
            nearest = k;
            least = squared;
            search.radius = sqrt(least);
        }
    }
    return outline->points[nearest];
}

/* Moves the point to the farthest one of the outline, if that is more than `distance` away. */
static bool leap(const xgi_outline *outline, xgi_point *point, double *distance) {
    const xgi_point start = *point;
    const double before = *distance;
    xgi_search search;
    xgi_search_start(&search, &outline->tree, start, INFINITY);
    search.focus = 2 * xgi_bounds_centre(&outline->tree.bounds[1]) - start;
    search.inner = *distance;
    for (size_t k; (k = xgi_search_next(&search)) != XGI_NONE;) {
        const xgi_point candidate = xgi_curve_farthest(&outline->curves[k], start);
        if (xgi_length(candidate - start) > *distance) {
            *point = candidate;
            search.inner = *distance = xgi_length(candidate - start);
        }
    }
    return *distance > before;
}

/* The longest chord from a vertex or a sample of an arc, lengthened by leaping from end to end. */
double xgi_outline_diameter(const xgi_outline *outline) {
    double diameter = 0;
    for (size_t k = 0; k < outline->first[1]; k++) {
        const size_t samples = 1 + (size_t)(8 * fabs(outline->curves[k].sweep));
        for (size_t i = 0; i < samples; i++) {
            xgi_point point = xgi_curve_at(&outline->curves[k], (double)i / (double)samples);
            for (size_t leaps = 0; leaps < 50 && leap(outline, &point, &diameter);)
                leaps++;
        }
    }
    return diameter;
}

/* The largest circle that touches the loop at a point and meets it nowhere else: while the loop enters the circle, it
 * shrinks to pass through the nearest point. */
static double tangent_radius(const xgi_outline *outline, size_t loop, xgi_point point, xgi_point normal,
                             double radius) {
    for (size_t step = 0; step < 50; step++) {
        const xgi_point centre = point + radius * normal;
        xgi_point nearest = point;
        double least = radius;
        for (size_t k = outline->first[loop]; k < outline->first[loop + 1]; k++)
            approach(&outline->curves[k], centre, &nearest, &least);
        if (least >= (1 - 1e-14) * radius - outline->tolerance)
            break;
        radius = xgi_squared(nearest - point) / (2 * xgi_inner(normal, nearest - point));
    }
    return radius;
}

/* The best of about a hundred tangent circles. Among nearly equal ones the most central wins. */
xgi_point xgi_hole_centre(const xgi_outline *outline, size_t loop) {
    const size_t first = outline->first[loop], end = outline->first[loop + 1], samples = (100 / (end - first)) | 1;
    const size_t stride = 1 + (end - first) / 200;
    xgi_point centroid = 0, best = 0;
    double perimeter = 0, best_score = 0;
    for (size_t k = first; k < end; k++) {
        perimeter += outline->curves[k].length;
        centroid += outline->curves[k].length * outline->curves[k].middle;
    }
    centroid /= perimeter;
    for (size_t k = first, passed = 0; k < end; k++) {
        if (outline->twins[k] != XGI_NONE || passed++ % stride != 0)
            continue;
        for (size_t i = 0; i < samples; i++) {
            const xgi_curve *curve = &outline->curves[k];
            const double fraction = ((double)i + 0.5) / (double)samples;
            const xgi_point point = xgi_curve_at(curve, fraction);
            const xgi_point normal = -xgi_left(curve->departure * xgi_heading(fraction * curve->sweep));
            const double radius = tangent_radius(outline, loop, point, normal, perimeter);
            const double score = radius * (1 - 0.1 * xgi_length(point + radius * normal - centroid) / perimeter);
            if (score > best_score) {
                best_score = score;
                best = point + radius * normal;
            }
        }
    }
    return best;
}
