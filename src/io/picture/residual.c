/* Pictures of the residual. Where the enrichment solves the equations inside exactly, all of it is on the boundary. */
#include "io/picture/view.h"

#include <math.h>

enum { BOUNDARY_POINTS = 1200, LEAST_EDGE_POINTS = 8 };

static bool is_pointwise_on(const xgi_term *term, size_t part) {
    return term->kind == XGI_TERM_POINTWISE && xgi_region_has(term->region, part);
}

static void add_inside(xg_figure *figure, const xg_solution *solution, const xg_problem *problem) {
    xg_expr *residuals = XGI_NEW(&figure->arena, xg_expr, problem->term_count);
    size_t count = 0;
    for (size_t k = 0; residuals && k < problem->term_count; k++)
        if (is_pointwise_on(&problem->terms[k], XGI_INSIDE))
            residuals[count++] = problem->terms[k].residual;
    if (count == 0)
        xgi_error_set(&figure->error, "the solution has no equations inside its domain, as a loaded one has none");
    else
        xgi_add_field(figure, &(xgi_shown_field){{solution, count, residuals, true}, false, XGI_COARSE_CELLS},
                      XG_LOG_SCALE, "residual inside");
}

/* Points along the edges as typed. */
typedef struct {
    size_t count, *edges;
    xgi_place *places;
    double *lengths, *sizes;
} walk;

static bool walk_boundary(xgi_arena *arena, const xgi_domain *domain, walk *w) {
    const size_t room = BOUNDARY_POINTS + (LEAST_EDGE_POINTS + 1) * domain->edge_count;
    *w = (walk){0, XGI_NEW(arena, size_t, room), XGI_NEW(arena, xgi_place, room), XGI_NEW(arena, double, room),
                XGI_NEW(arena, double, room)};
    if (!w->edges || !w->places || !w->lengths || !w->sizes)
        return false;
    double start = 0;
    for (size_t k = 0; k < domain->edge_count; start += domain->edges[k++].measure) {
        const xgi_edge *edge = &domain->edges[k];
        const size_t count = LEAST_EDGE_POINTS + (size_t)(BOUNDARY_POINTS * edge->measure / domain->boundary_measure);
        for (size_t p = 0; p < count; p++, w->count++) {
            const double fraction = ((double)p + 0.5) / (double)count;
            w->edges[w->count] = k;
            w->places[w->count] = xgi_edge_place(domain, k, edge->from == k ? fraction : 1 - fraction);
            w->lengths[w->count] = start + fraction * edge->measure;
        }
    }
    return true;
}

static void add_term(xgi_error *error, const xg_solution *solution, const xgi_term *term, const walk *w) {
    size_t first = 0, count = 0;
    while (first < w->count && !is_pointwise_on(term, w->edges[first]))
        first++;
    while (first + count < w->count && is_pointwise_on(term, w->edges[first + count]))
        count++;
    if (count == 0)
        return;
    xgi_arena scratch = {.error = error};
    const xgi_samples samples =
        xgi_solution_sample(&scratch, (xgi_quantity){solution, 1, &term->residual, true}, count, w->places + first);
    for (size_t p = 0; samples.values && p < count; p++)
        w->sizes[first + p] = hypot(w->sizes[first + p], xgi_sample_norm(&samples, p));
    xgi_arena_clear(&scratch);
}

static void add_boundary(xg_figure *figure, const xg_solution *solution, const xg_problem *problem) {
    walk w;
    if (!walk_boundary(&figure->arena, problem->domain, &w))
        return;
    for (size_t k = 0; k < problem->term_count; k++)
        add_term(&figure->error, solution, &problem->terms[k], &w);
    xg_plot_axes(figure, "residual on the boundary", "length along the boundary, from vertex 0", XG_LINEAR_SCALE, NULL,
                 XG_LOG_SCALE);
    xg_plot_curve(figure, w.count, w.lengths, w.sizes, XG_LINE, NULL);
}

void xg_plot_residual(xg_figure *figure, const xg_solution *solution) {
    if (!xgi_figure_usable(figure))
        return;
    const xg_problem *problem = xgi_solution_problem(solution, &figure->error);
    if (problem)
        add_inside(figure, solution, problem);
    if (problem && problem->dimension == 2 && !figure->error.failed)
        add_boundary(figure, solution, problem);
    xgi_name_failure(figure, __func__);
}
