/* Declaring the domain, and naming its parts. */
#include "pde/model/problem.h"

#include <math.h>

static xg_region no_region(xg_problem *problem) {
    return (xg_region){.problem = problem};
}

static xg_region inside(xg_problem *problem) {
    return xgi_usable(problem) ? (xg_region){.problem = problem, .kind = XGI_REGION_INSIDE} : no_region(problem);
}

static bool can_declare(xg_problem *problem, size_t dimension, bool has_arrays, const char *operation) {
    if (!xgi_usable(problem))
        return false;
    if (problem->domain)
        return XGI_FAIL(problem->error, "%s: the problem already has a domain", operation);
    if (problem->dimension != dimension)
        return XGI_FAIL(problem->error, "%s: needs a problem of dimension %zu, not %zu", operation, dimension,
                        problem->dimension);
    return has_arrays || XGI_FAIL(problem->error, "%s: the coordinates are NULL", operation);
}

static xg_region declare_loop(xg_problem *problem, xgi_loop loop, const char *operation) {
    if (can_declare(problem, 2, loop.vertices, operation))
        xgi_problem_set_loops(problem, 1, &loop, operation);
    return inside(problem);
}

xg_region xg_polygon(xg_problem *problem, size_t count, const double *vertices) {
    return declare_loop(problem, (xgi_loop){count, vertices, NULL}, __func__);
}

xg_region xg_curved_polygon(xg_problem *problem, size_t count, const double *vertices, const double *sweeps) {
    return declare_loop(problem, (xgi_loop){count, vertices, sweeps}, __func__);
}

static bool check_circle(xg_problem *problem, const double *centre, double radius, const char *operation) {
    if (!xgi_usable(problem))
        return false;
    if (!centre)
        return XGI_FAIL(problem->error, "%s: the centre is NULL", operation);
    return radius > 0 || XGI_FAIL(problem->error, "%s: the radius is %g, but must be positive", operation, radius);
}

static xgi_loop circle(const double *centre, double radius, double vertices[4]) {
    static const double halves[] = {M_PI, M_PI};
    vertices[0] = centre[0] + radius;
    vertices[2] = centre[0] - radius;
    vertices[1] = vertices[3] = centre[1];
    return (xgi_loop){2, vertices, halves};
}

xg_region xg_disc(xg_problem *problem, const double *centre, double radius) {
    if (!check_circle(problem, centre, radius, __func__))
        return no_region(problem);
    double vertices[4];
    return declare_loop(problem, circle(centre, radius, vertices), __func__);
}

xg_region xg_sector(xg_problem *problem, const double *centre, double radius, double from, double to) {
    if (!check_circle(problem, centre, radius, __func__))
        return no_region(problem);
    if (!(from < to && to - from < 2 * M_PI)) {
        xgi_error_set(problem->error, "xg_sector: the opening is %g, but must lie between 0 and 2 pi", to - from);
        return no_region(problem);
    }
    const double x = centre[0], y = centre[1];
    const double vertices[] = {
        x, y, x + radius * cos(from), y + radius * sin(from), x + radius * cos(to), y + radius * sin(to)};
    return declare_loop(problem, (xgi_loop){3, vertices, (double[]){0, to - from, 0}}, __func__);
}

xg_region xg_interval(xg_problem *problem, double low, double high) {
    if (can_declare(problem, 1, true, __func__))
        problem->domain = xgi_domain_box(&problem->arena, 1, &low, &high, __func__);
    return inside(problem);
}

xg_region xg_box(xg_problem *problem, const double *low, const double *high) {
    if (!problem || !can_declare(problem, problem->dimension, low && high, __func__))
        return no_region(problem);
    if (problem->dimension != 2) {
        problem->domain = xgi_domain_box(&problem->arena, problem->dimension, low, high, __func__);
        return inside(problem);
    }
    if (!(low[0] < high[0] && low[1] < high[1])) {
        xgi_error_set(problem->error,
                      "xg_box: the low corner (%g, %g) must lie below the high one (%g, %g) on each axis", low[0],
                      low[1], high[0], high[1]);
        return no_region(problem);
    }
    const double vertices[] = {low[0], low[1], high[0], low[1], high[0], high[1], low[0], high[1]};
    return declare_loop(problem, (xgi_loop){4, vertices, NULL}, __func__);
}

bool xgi_check_region(xg_problem *problem, xg_region region, const char *operation) {
    if (!xgi_usable(problem))
        return false;
    if (!region.kind && region.problem && region.problem == problem->original && region.problem->error->failed)
        return XGI_FAIL(problem->error, "%s: the problem has failed: %s", operation, region.problem->error->message);
    if (!region.kind || (region.problem != problem && region.problem != problem->original))
        return XGI_FAIL(problem->error, "%s: the region is not one of this problem", operation);
    return true;
}

bool xgi_region_has(xg_region region, size_t part) {
    if (part == XGI_INSIDE)
        return region.kind == XGI_REGION_INSIDE;
    return region.kind == XGI_REGION_BOUNDARY ||
           (region.kind == XGI_REGION_EDGES && part >= region.first && part - region.first < region.count);
}

xgi_edge_range xgi_region_edges(const xgi_domain *domain, xg_region region) {
    if (region.kind == XGI_REGION_EDGES)
        return (xgi_edge_range){region.first, region.first + region.count};
    return (xgi_edge_range){0, region.kind == XGI_REGION_BOUNDARY ? domain->edge_count : 0};
}

static size_t outer_edge_count(const xgi_domain *domain) {
    size_t low = 0, high = domain->edge_count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (domain->edges[middle].loop == 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static xg_region cut_hole(xg_region domain, xgi_loop hole, const char *operation) {
    xg_problem *problem = domain.problem;
    if (!xgi_check_region(problem, domain, operation))
        return no_region(problem);
    if (problem->dimension != 2 || domain.kind != XGI_REGION_INSIDE)
        xgi_error_set(problem->error, "%s: the region is not a plane domain", operation);
    if (problem->angles_used)
        xgi_error_set(problem->error, "%s: holes must be cut before xg_angle is used, and before xg_start_from",
                      operation);
    if (!hole.vertices)
        xgi_error_set(problem->error, "%s: the coordinates are NULL", operation);
    const size_t first = problem->domain->edge_count;
    if (!xgi_usable(problem) || !xgi_problem_add_hole(problem, &hole, operation))
        return no_region(problem);
    return (xg_region){problem, XGI_REGION_EDGES, first, problem->domain->edge_count - first};
}

xg_region xg_hole(xg_region domain, size_t count, const double *vertices, const double *sweeps) {
    return cut_hole(domain, (xgi_loop){count, vertices, sweeps}, __func__);
}

xg_region xg_disc_hole(xg_region domain, const double *centre, double radius) {
    if (!check_circle(domain.problem, centre, radius, __func__))
        return no_region(domain.problem);
    double vertices[4];
    return cut_hole(domain, circle(centre, radius, vertices), __func__);
}

static bool has_edges(xg_region region, const char *operation) {
    return xgi_check_region(region.problem, region, operation) &&
           (region.kind != XGI_REGION_POINT || XGI_FAIL(region.problem->error, "%s: a point has no edges", operation));
}

xg_region xg_boundary(xg_region domain) {
    if (!has_edges(domain, __func__))
        return no_region(domain.problem);
    if (domain.kind == XGI_REGION_INSIDE)
        domain.kind = XGI_REGION_BOUNDARY;
    return domain;
}

static xg_region pick_edges(xg_region region, size_t first, size_t count, const char *operation) {
    xg_problem *problem = region.problem;
    if (!has_edges(region, operation))
        return no_region(problem);
    const size_t available = region.kind == XGI_REGION_EDGES ? region.count : outer_edge_count(problem->domain);
    if (count == 0 || first >= available || count > available - first) {
        xgi_error_set(problem->error, "%s: %zu edge(s) from edge %zu asked for, but the edges are 0 to %zu", operation,
                      count, first, available - 1);
        return no_region(problem);
    }
    return (xg_region){problem, XGI_REGION_EDGES, region.first + first, count};
}

xg_region xg_edge(xg_region region, size_t k) {
    return pick_edges(region, k, 1, __func__);
}

xg_region xg_edges(xg_region region, size_t first, size_t count) {
    return pick_edges(region, first, count, __func__);
}

xg_region xg_point(xg_region domain, const double *point) {
    xg_problem *problem = domain.problem;
    if (!xgi_check_region(problem, domain, __func__) || !xgi_problem_tile(problem))
        return no_region(problem);
    xgi_place place;
    if (!point || !xgi_domain_locate(problem->domain, point, &place)) {
        xgi_error_set(problem->error, "xg_point: the point is %s", point ? "outside the domain" : "NULL");
        return no_region(problem);
    }
    void *points = xgi_extend(&problem->arena, problem->points, problem->point_count, sizeof *problem->points);
    if (!points)
        return no_region(problem);
    problem->points = points;
    for (size_t axis = 0; axis < problem->dimension; axis++)
        problem->points[problem->point_count][axis] = point[axis];
    return (xg_region){problem, XGI_REGION_POINT, problem->point_count++, 1};
}
