/* Distances to an outline: its nearest point, its diameter, and the deepest point of a hole. */
#include "pde/geometry/outline.h"

xgi_point xgi_outline_nearest(const xgi_outline *outline, size_t first, size_t end, xgi_point point) {
    xgi_point nearest = outline->curves[first].from;
    double least = xgi_length(nearest - point);
    for (size_t k = first; k < end; k++) {
        const xgi_curve *curve = &outline->curves[k];
        if (xgi_length(curve->middle - point) > least + curve->length / 2)
            continue;
        const xgi_point candidate = xgi_curve_nearest(curve, point);
        if (xgi_length(candidate - point) < least) {
            nearest = candidate;
            least = xgi_length(candidate - point);
        }
    }
    return nearest;
}

/* Moves the point to the farthest one of the outer loop, if that is more than `distance` away. */
static bool leap(const xgi_outline *outline, xgi_point *point, double *distance) {
    const xgi_point start = *point;
    const double before = *distance;
    for (size_t k = 0; k < outline->first[1]; k++) {
        const xgi_curve *curve = &outline->curves[k];
        if (xgi_length(curve->middle - start) + curve->length / 2 < *distance)
            continue;
        const xgi_point candidate = xgi_curve_farthest(curve, start);
        if (xgi_length(candidate - start) > *distance) {
            *point = candidate;
            *distance = xgi_length(candidate - start);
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
        const xgi_point nearest = xgi_outline_nearest(outline, outline->first[loop], outline->first[loop + 1], centre);
        if (xgi_length(nearest - centre) >= (1 - 1e-14) * radius - outline->tolerance)
            break;
        radius = xgi_squared(nearest - point) / (2 * xgi_inner(normal, nearest - point));
    }
    return radius;
}

/* The best of about a hundred tangent circles. Among nearly equal ones the most central wins. */
xgi_point xgi_hole_centre(const xgi_outline *outline, size_t loop) {
    const size_t first = outline->first[loop], end = outline->first[loop + 1], samples = (100 / (end - first)) | 1;
    xgi_point centroid = 0, best = 0;
    double perimeter = 0, best_score = 0;
    for (size_t k = first; k < end; k++) {
        perimeter += outline->curves[k].length;
        centroid += outline->curves[k].length * outline->curves[k].middle;
    }
    centroid /= perimeter;
    for (size_t k = first; k < end; k++)
        for (size_t i = 0; i < samples && outline->twins[k] == XGI_NONE; i++) {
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
    return best;
}
