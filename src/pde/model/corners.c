/* Corners, and the polar coordinates about them. */
#include "pde/model/problem.h"

#include <math.h>

static const xgi_vertex *vertex_of(xg_corner corner) {
    if (!xgi_usable(corner.problem))
        return NULL;
    const xgi_domain *domain = corner.problem->domain;
    if (domain && corner.vertex < domain->vertex_count)
        return &domain->vertices[corner.vertex];
    xgi_error_set(corner.problem->error, "the corner is not one of this problem");
    return NULL;
}

size_t xg_corner_count(xg_region domain) {
    return xgi_check_region(domain.problem, domain, __func__) ? domain.problem->domain->vertex_count : 0;
}

xg_corner xg_vertex(xg_region domain, size_t k) {
    const size_t count = xg_corner_count(domain);
    if (k >= count && domain.problem)
        xgi_error_set(domain.problem->error, "xg_vertex: vertex %zu asked for, but the domain has %zu", k, count);
    return (xg_corner){domain.problem, k};
}

xg_corner xg_corner_at(xg_region domain, const double *point) {
    xg_problem *problem = domain.problem;
    xg_corner corner = {problem, XGI_NO_CORNER};
    if (!xgi_check_region(problem, domain, __func__))
        return corner;
    if (!point || problem->dimension != 2) {
        xgi_error_set(problem->error, "xg_corner_at: %s", point ? "only plane domains have corners" : "NULL point");
        return corner;
    }
    double nearest = 1e-8 * problem->domain->diameter;
    for (size_t k = 0; k < problem->domain->vertex_count; k++) {
        const double *at = problem->domain->vertices[k].at;
        const double distance = hypot(at[0] - point[0], at[1] - point[1]);
        if (distance < nearest) {
            nearest = distance;
            corner.vertex = k;
        }
    }
    if (corner.vertex == XGI_NO_CORNER)
        xgi_error_set(problem->error, "xg_corner_at: (%g, %g) is not a vertex of the domain", point[0], point[1]);
    return corner;
}

void xg_corner_position(xg_corner corner, double *point) {
    const xgi_vertex *vertex = vertex_of(corner);
    if (vertex && !point)
        xgi_error_set(corner.problem->error, "xg_corner_position: the point is NULL");
    for (size_t axis = 0; point && axis < 2; axis++)
        point[axis] = vertex ? vertex->at[axis] : NAN;
}

double xg_corner_opening(xg_corner corner) {
    const xgi_vertex *vertex = vertex_of(corner);
    return vertex ? vertex->opening : NAN;
}

void xg_corner_automatic(xg_corner corner, bool enabled) {
    if (!vertex_of(corner))
        return;
    xg_problem *problem = corner.problem;
    size_t *manual = xgi_extend(&problem->arena, problem->manual_corners, problem->manual_corner_count, sizeof *manual);
    if (!manual)
        return;
    size_t count = 0;
    for (size_t k = 0; k < problem->manual_corner_count; k++)
        if (manual[k] != corner.vertex)
            manual[count++] = manual[k];
    if (!enabled)
        manual[count++] = corner.vertex;
    problem->manual_corners = manual;
    problem->manual_corner_count = count;
}

size_t xgi_vertex_hole(const xgi_domain *domain, size_t vertex) {
    const size_t loop = domain->edges[domain->vertices[vertex].leaving].loop;
    return loop > 0 ? loop - 1 : SIZE_MAX;
}

static xg_complex from_point(const xg_problem *problem, const double *point) {
    return (xg_complex){xgi_relative(problem, 0, xg_const(point[0])), xgi_relative(problem, 1, xg_const(point[1]))};
}

static xg_complex times_conjugate(xg_complex a, xg_complex b) {
    return xg_cmul(a, (xg_complex){b.re, xg_neg(b.im)});
}

/* The position about the vertex, with the leaving edge as the real axis. */
static xg_complex local_position(const xg_problem *problem, const xgi_vertex *vertex) {
    const xg_complex direction = {xg_const(vertex->direction[0]), xg_const(vertex->direction[1])};
    return times_conjugate(from_point(problem, vertex->at), direction);
}

/* The branch of arg z within pi of `near`. Adding whole turns keeps small angles accurate. */
static xg_expr argument_near(xg_complex z, xg_expr near) {
    const xg_expr angle = xg_atan2(z.im, z.re);
    return xg_add(angle, xg_scale(2 * M_PI, xg_round(xg_scale(1 / (2 * M_PI), xg_sub(near, angle)))));
}

xg_expr xgi_local_angle(const xg_problem *problem, size_t vertex) {
    const xgi_vertex *corner = &problem->domain->vertices[vertex];
    return argument_near(local_position(problem, corner), xg_const(corner->opening / 2));
}

xg_expr xgi_continued_angle(xg_problem *problem, size_t vertex) {
    if (!xgi_problem_tile(problem))
        return xgi_problem_failure(problem);
    const xgi_domain *domain = problem->domain;
    const xgi_vertex *corner = &domain->vertices[vertex];
    xg_complex z = local_position(problem, corner);
    const size_t hole = xgi_vertex_hole(domain, vertex);
    if (hole != SIZE_MAX) {
        const double *centre = domain->hole_centres + 2 * hole;
        const xg_complex arm = {xg_const(corner->at[0] - centre[0]), xg_const(corner->at[1] - centre[1])};
        z = xg_cmul(z, times_conjugate(arm, from_point(problem, centre)));
    }
    xgi_arena scratch = {.error = problem->error};
    double *branches = XGI_NEW(&scratch, double, domain->tile_count);
    xg_expr angle = xg_const(0);
    if (branches && xgi_vertex_branches(domain, vertex, branches, problem->error))
        angle = argument_near(z, xgi_lookup(domain->tile_count, branches, problem->place.tile));
    xgi_arena_clear(&scratch);
    problem->angles_used = true;
    return xgi_usable(problem) ? angle : xgi_problem_failure(problem);
}

xg_expr xg_radius(xg_corner corner) {
    const xgi_vertex *vertex = vertex_of(corner);
    if (!vertex)
        return xgi_problem_failure(corner.problem);
    const xg_complex z = from_point(corner.problem, vertex->at);
    return xg_sqrt(xg_add(xg_mul(z.re, z.re), xg_mul(z.im, z.im)));
}

xg_expr xg_angle(xg_corner corner) {
    const xgi_vertex *vertex = vertex_of(corner);
    if (!vertex)
        return xgi_problem_failure(corner.problem);
    if (xgi_vertex_hole(corner.problem->domain, corner.vertex) == SIZE_MAX)
        return xgi_continued_angle(corner.problem, corner.vertex);
    return xgi_local_angle(corner.problem, corner.vertex);
}

xg_expr xg_cutoff(xg_corner corner, double inner, double outer) {
    if (vertex_of(corner) && !(inner >= 0 && inner < outer && isfinite(outer)))
        xgi_error_set(corner.problem->error, "xg_cutoff: the radii are %g and %g, but must rise from 0 or more", inner,
                      outer);
    const xg_expr ramp = xg_scale(1 / (outer - inner), xg_sub(xg_const(outer), xg_radius(corner)));
    const xg_expr s = xg_max(xg_const(0), xg_min(xg_const(1), ramp));
    const xg_expr rest = xg_add(xg_const(10), xg_mul(s, xg_sub(xg_scale(6, s), xg_const(15))));
    return xg_mul(xg_mul(s, xg_mul(s, s)), rest);
}
