/* The opening and reach of each vertex. Moving the ends of an edge by the tolerance turns it by tolerance / chord, so
 * an opening that close to pi or 2 pi is taken to be exactly that. */
#include "pde/geometry/outline.h"

/* At the distance r, an edge of curvature k has turned from its tangent by asin(k r / 2). */
void xgi_outline_wedge(const xgi_outline *outline, size_t vertex, double radius, double *low, double *high) {
    const xgi_vertex *corner = &outline->vertices[vertex];
    *low = asin(xgi_clamp(outline->curves[corner->leaving].curvature * radius / 2, -1, 1));
    *high = corner->opening - asin(xgi_clamp(outline->curves[corner->arriving].curvature * radius / 2, -1, 1));
}

static bool in_wedge(const xgi_outline *outline, size_t v, xgi_point offset) {
    double low, high;
    xgi_outline_wedge(outline, v, xgi_length(offset), &low, &high);
    const xgi_point bisector = outline->curves[outline->vertices[v].leaving].departure * xgi_heading((low + high) / 2);
    return fabs(xgi_turn(bisector, offset)) <= (high - low) / 2;
}

/* No edge enters the wedge through its sides, so it comes closest at an end or at the foot of a perpendicular. */
static double reach_of(const xgi_outline *outline, size_t v) {
    const xgi_vertex *vertex = &outline->vertices[v];
    const xgi_point at = outline->points[v];
    double reach = fmin(xgi_length(outline->curves[vertex->leaving].to - at),
                        xgi_length(outline->curves[vertex->arriving].from - at));
    xgi_search search;
    xgi_search_start(&search, &outline->tree, at, reach);
    for (size_t k; (k = xgi_search_next(&search)) != XGI_NONE; search.radius = reach) {
        const xgi_curve *curve = &outline->curves[k];
        if (k == vertex->leaving || k == vertex->arriving || xgi_length(curve->middle - at) > reach + curve->length / 2)
            continue;
        const xgi_point offsets[] = {xgi_curve_nearest(curve, at) - at, curve->from - at};
        for (size_t i = 0; i < 2; i++) {
            const double distance = xgi_length(offsets[i]);
            if (distance < reach && distance > 4 * outline->tolerance && in_wedge(outline, v, offsets[i]))
                reach = distance;
        }
    }
    return reach;
}

static bool describe(xgi_outline *outline, size_t v, xgi_error *error) {
    xgi_vertex *vertex = &outline->vertices[v];
    const xgi_curve *leaving = &outline->curves[vertex->leaving], *arriving = &outline->curves[vertex->arriving];
    const double slack = outline->tolerance / xgi_length(leaving->to - leaving->from) +
                         outline->tolerance / xgi_length(arriving->to - arriving->from);
    const double angle = xgi_turn(leaving->departure, -arriving->arrival);
    xgi_point_store(leaving->departure, vertex->direction);
    if (outline->twins[vertex->leaving] == vertex->arriving) {
        vertex->opening = 2 * M_PI;
    } else if (fabs(angle) <= slack) {
        return XGI_FAIL(error,
                        "%s: edges %zu and %zu meet in a cusp at vertex %zu (the two faces of a slit must run through "
                        "the same points)",
                        outline->operation, vertex->arriving, vertex->leaving, v);
    } else if (M_PI - fabs(angle) <= slack) {
        vertex->opening = M_PI;
        vertex->smooth = fabs(leaving->curvature - arriving->curvature) <= 4 * slack * fabs(leaving->curvature);
    } else {
        vertex->opening = angle > 0 ? angle : angle + 2 * M_PI;
    }
    vertex->reach = reach_of(outline, v);
    return true;
}

bool xgi_outline_describe_vertices(xgi_outline *outline, xgi_error *error) {
    for (size_t v = 0; v < outline->count; v++)
        if (!describe(outline, v, error))
            return false;
    return true;
}
