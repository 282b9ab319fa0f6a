/* A product of intervals. A place is anchored at the nearest corner. */
#include "pde/geometry/box.h"

#include "pde/geometry/outline.h"

#include <float.h>

static double rounding(double low, double high) {
    return 4 * DBL_EPSILON * fmax(fabs(low), fabs(high));
}

static bool check_limits(size_t dimension, const double *low, const double *high, const char *operation,
                         xgi_error *error) {
    if (dimension < 1 || dimension > 3)
        return XGI_FAIL(error, "%s: the dimension is %zu, but must be 1, 2 or 3", operation, dimension);
    if (!low || !high)
        return XGI_FAIL(error, "%s: the limits are NULL", operation);
    for (size_t axis = 0; axis < dimension; axis++) {
        const double length = high[axis] - low[axis];
        if (!isfinite(low[axis]) || !isfinite(high[axis]))
            return XGI_FAIL(error, "%s: the limits of axis %zu are not finite: %g and %g", operation, axis, low[axis],
                            high[axis]);
        if (length <= 4 * rounding(low[axis], high[axis]))
            return XGI_FAIL(error, "%s: axis %zu is empty: its high limit, %g, must exceed its low one, %g", operation,
                            axis, high[axis], low[axis]);
        if (length < XGI_SMALLEST_DOMAIN || length > XGI_LARGEST_DOMAIN)
            return XGI_FAIL(error, "%s: axis %zu has length %g, but its scale must be between %g and %g", operation,
                            axis, length, XGI_SMALLEST_DOMAIN, XGI_LARGEST_DOMAIN);
    }
    return true;
}

const xgi_domain *xgi_domain_box(xgi_arena *arena, size_t dimension, const double *low, const double *high,
                                 const char *operation) {
    if (!check_limits(dimension, low, high, operation, arena->error))
        return NULL;
    if (dimension == 2) {
        const double corners[] = {low[0], low[1], high[0], low[1], high[0], high[1], low[0], high[1]};
        return xgi_domain_planar(arena, 1, &(xgi_loop){4, corners, NULL}, operation);
    }
    xgi_domain *domain = XGI_NEW(arena, xgi_domain, 1);
    xgi_edge *faces = XGI_NEW(arena, xgi_edge, 2 * dimension);
    if (!domain || !faces)
        return NULL;
    *domain = (xgi_domain){
        .dimension = dimension, .edge_count = 2 * dimension, .edges = faces, .measure = 1, .tile_count = 1};
    for (size_t axis = 0; axis < dimension; axis++) {
        domain->low[axis] = low[axis];
        domain->high[axis] = high[axis];
        domain->measure *= high[axis] - low[axis];
        domain->diameter = hypot(domain->diameter, high[axis] - low[axis]);
    }
    for (size_t face = 0; face < 2 * dimension; face++) {
        faces[face].measure = domain->measure / (high[face / 2] - low[face / 2]);
        domain->boundary_measure += faces[face].measure;
    }
    return domain;
}

/* Where faces meet, the normal is that of the first. */
bool xgi_box_locate(const xgi_domain *domain, const double *point, xgi_place *place) {
    xgi_place found = {0};
    bool on_face = false;
    for (size_t axis = 0; axis < domain->dimension; axis++) {
        const double low = domain->low[axis], high = domain->high[axis], tolerance = rounding(low, high);
        if (!(point[axis] >= low - tolerance && point[axis] <= high + tolerance))
            return false;
        const bool upper = high - point[axis] < point[axis] - low;
        found.anchor[axis] = upper ? high : low;
        found.offset[axis] = point[axis] - found.anchor[axis];
        if (!on_face && (upper ? -found.offset[axis] : found.offset[axis]) <= tolerance) {
            found.normal[axis] = upper ? 1 : -1;
            on_face = true;
        }
    }
    *place = found;
    return true;
}

double xgi_box_distance(const xgi_domain *domain, const double *point) {
    double outside = 0, inside = -INFINITY;
    for (size_t axis = 0; axis < domain->dimension; axis++) {
        const double beyond = fmax(domain->low[axis] - point[axis], point[axis] - domain->high[axis]);
        outside = hypot(outside, beyond < 0 ? 0 : beyond);
        inside = fmax(inside, beyond);
    }
    return outside == 0 ? inside : outside;
}

xgi_place xgi_box_place(const xgi_domain *domain, size_t part, const double *fractions, double *lengths) {
    xgi_place place = {0};
    for (size_t axis = 0, k = 0; axis < domain->dimension; axis++) {
        const bool fixed = part != XGI_INSIDE && part / 2 == axis, upper = fixed ? part % 2 == 1 : fractions[k] > 0.5;
        place.anchor[axis] = upper ? domain->high[axis] : domain->low[axis];
        if (fixed) {
            place.normal[axis] = upper ? 1 : -1;
            continue;
        }
        lengths[k] = domain->high[axis] - domain->low[axis];
        place.offset[axis] = (upper ? fractions[k] - 1 : fractions[k]) * lengths[k];
        k++;
    }
    return place;
}
