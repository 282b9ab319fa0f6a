/* Pictures of a flow, and zooms into a corner. Along the bisector, the velocity across it changes sign at the centre of
 * each eddy; a zoom reaches a little beyond one centre, and so shows that eddy and the smaller ones within. */
#include "io/picture/view.h"
#include "io/support/call.h"

#include <math.h>

enum { PROBES = 1200, RIM_POINTS = 64, MOST_ZOOMS = 16 };

/* The least radius of a zoom, as a share of the corner's coordinates, and of its reach. */
static const double RESOLUTION = 1e-12, DEPTH = 1e-20;

static xgi_panel *add_flow(xg_figure *figure, const xg_solution *solution, xg_expr velocity, const xgi_window *window,
                           const char *title) {
    xgi_samples components;
    xgi_panel *panel = xgi_add_view(figure, &(xgi_shown_field){{solution, 1, &velocity, false}, false, XGI_FINE_CELLS},
                                    window, title, &components);
    if (!panel)
        return NULL;
    panel->bar = (xgi_axis){.label = "speed", .logarithmic = true};
    xgi_fit_colours(&figure->arena, panel);
    xgi_add_streamlines(figure, panel, components.values);
    return panel;
}

static xgi_panel *add_whole_flow(xg_figure *figure, const xg_solution *solution, xg_expr velocity, const char *title) {
    const xg_problem *problem = xgi_solution_problem(solution, &figure->error);
    if (problem && (problem->dimension != 2 || xg_rows(velocity) != 2 || xg_columns(velocity) != 1))
        xgi_error_set(&figure->error, "streamlines need a vector of two entries, on a plane domain");
    if (!problem || figure->error.failed)
        return NULL;
    const xgi_window window = xgi_whole_window(problem->domain);
    return add_flow(figure, solution, velocity, &window, title);
}

void xg_plot_streamlines(xg_figure *figure, const xg_solution *solution, xg_expr velocity, const char *title) {
    if (!xgi_figure_usable(figure))
        return;
    add_whole_flow(figure, solution, velocity, title);
    xgi_name_failure(figure, __func__);
}

static double least_radius(const xgi_vertex *corner) {
    return fmax(RESOLUTION * hypot(corner->at[0], corner->at[1]), DEPTH * corner->reach);
}

/* Writes the distances of the centres from the corner, outermost first, and returns how many there are. */
static size_t find_centres(xgi_arena *arena, const xg_solution *solution, xg_expr velocity, size_t vertex,
                           double centres[MOST_ZOOMS + 2]) {
    const xgi_domain *domain = xgi_solution_problem(solution, arena->error)->domain;
    const xgi_vertex *corner = &domain->vertices[vertex];
    const double ratio = pow(least_radius(corner) / corner->reach, 1.0 / PROBES);
    xgi_place *places = XGI_NEW(arena, xgi_place, PROBES);
    for (size_t p = 0; places && p < PROBES; p++)
        places[p] = xgi_vertex_place(domain, vertex, corner->reach * pow(ratio, (double)p + 1), corner->opening / 2);
    const double *u =
        places ? xgi_solution_sample(arena, (xgi_quantity){solution, 1, &velocity, false}, PROBES, places).values
               : NULL;
    size_t count = 0;
    double previous = 0;
    for (size_t p = 0; u && p < PROBES && count < MOST_ZOOMS + 2; p++) {
        const double across = places[p].offset[0] * u[PROBES + p] - places[p].offset[1] * u[p];
        if ((previous < 0 && across > 0) || (previous > 0 && across < 0))
            centres[count++] = corner->reach * pow(ratio, (double)p + 0.5);
        previous = across;
    }
    return count;
}

/* The box round the sector of this radius, with a margin. */
static xgi_window window_at(const xgi_domain *domain, size_t vertex, double radius) {
    const xgi_vertex *corner = &domain->vertices[vertex];
    xgi_window window = {.origin = {corner->at[0], corner->at[1]}};
    for (size_t k = 0; k <= RIM_POINTS; k++) {
        const xgi_place place = xgi_vertex_place(domain, vertex, radius, corner->opening * (double)k / RIM_POINTS);
        for (size_t axis = 0; axis < 2; axis++) {
            window.low[axis] = fmin(window.low[axis], fmin(place.offset[axis], -0.03 * radius));
            window.high[axis] = fmax(window.high[axis], fmax(place.offset[axis], 0.03 * radius));
        }
    }
    return window;
}

/* Marks the next window on a panel, whose origin is `shift` from the corner. */
static void mark_window(xg_figure *figure, xgi_panel *panel, const xgi_window *window, const double *shift) {
    xgi_polyline frame = {0};
    for (size_t k = 0; k <= 4; k++)
        xgi_add_point(&figure->arena, &frame, shift[0] + (k == 1 || k == 2 ? window->high : window->low)[0],
                      shift[1] + (k == 2 || k == 3 ? window->high : window->low)[1]);
    xgi_add_trace(figure, panel, (xgi_trace){frame, xgi_series_colour(1), .width = 1, .opacity = 1});
}

static void label_shifted(xg_figure *figure, xgi_panel *panel, const double *origin) {
    enum { SIZE = 48 };
    for (size_t axis = 0; axis < 2; axis++) {
        char *label = origin[axis] != 0 ? XGI_NEW(&figure->arena, char, SIZE) : NULL;
        if (!label)
            continue;
        snprintf(label, SIZE, "%c %s %.10g", "xy"[axis], origin[axis] < 0 ? "+" : "−", fabs(origin[axis]));
        panel->axes[axis].label = label;
    }
}

static void add_zooms(xg_figure *figure, xgi_panel *panel, const xg_solution *solution, xg_expr velocity, size_t vertex,
                      size_t zooms) {
    const xgi_domain *domain = xgi_solution_problem(solution, &figure->error)->domain;
    const xgi_vertex *corner = &domain->vertices[vertex];
    double centres[MOST_ZOOMS + 2], radius = corner->reach;
    const size_t count = find_centres(&figure->arena, solution, velocity, vertex, centres);
    /* An eddy that is large in the whole picture needs no zoom. */
    size_t next = count > 0 && centres[0] > 0.25 * domain->diameter;
    for (size_t zoom = 1; panel && zoom <= zooms; zoom++, next++) {
        radius = next + 1 < count ? centres[next] * pow(centres[next] / centres[next + 1], 0.3) : radius / 4;
        radius = fmin(radius, corner->reach);
        if (radius < least_radius(corner)) {
            xgi_error_set(&figure->error, "zoom %zu is closer to the corner than doubles can tell points apart", zoom);
            return;
        }
        const xgi_window window = window_at(domain, vertex, radius);
        char title[48];
        snprintf(title, sizeof title, next + 1 < count ? "eddy %zu" : "zoom %zu", next + 1 < count ? next + 1 : zoom);
        mark_window(figure, panel, &window, zoom == 1 ? corner->at : (const double[]){0, 0});
        panel = add_flow(figure, solution, velocity, &window, title);
        if (panel)
            label_shifted(figure, panel, corner->at);
    }
}

void xg_plot_eddies(xg_figure *figure, const xg_solution *solution, xg_expr velocity, xg_corner corner, size_t zooms) {
    if (!xgi_figure_usable(figure))
        return;
    xgi_arena scratch = {.error = &figure->error};
    const xg_problem *problem = xgi_solution_problem(solution, &figure->error);
    if (problem &&
        (!corner.problem || corner.problem != problem->original || corner.vertex >= problem->domain->vertex_count))
        xgi_error_set(&figure->error, "the corner is not one of the solution's problem");
    if (zooms > MOST_ZOOMS)
        xgi_error_set(&figure->error, "there are at most %d zooms", MOST_ZOOMS);
    xgi_panel *panel =
        xgi_use_plain_locale(&scratch) ? add_whole_flow(figure, solution, velocity, "streamlines") : NULL;
    if (panel)
        add_zooms(figure, panel, solution, velocity, corner.vertex, zooms);
    xgi_arena_clear(&scratch);
    xgi_name_failure(figure, __func__);
}
