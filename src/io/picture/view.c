/* Pictures of a field over its domain. */
#include "io/picture/view.h"

#include <math.h>

enum { LONGEST_SIDE = 700, CURVE_POINTS = 1201, ARC_POINTS = 96, MOST_BASIS_FUNCTIONS = 12 };

xgi_window xgi_whole_window(const xgi_domain *domain) {
    return (xgi_window){{0, 0, (domain->low[2] + domain->high[2]) / 2},
                        {domain->low[0], domain->low[1]},
                        {domain->high[0], domain->high[1]}};
}

double xgi_sample_norm(const xgi_samples *samples, size_t p) {
    double norm = 0;
    for (size_t e = 0; e < samples->entries; e++)
        norm = hypot(norm, samples->values[e * samples->count + p]);
    return norm;
}

static double shown_value(const xgi_shown_field *field, const xgi_samples *samples, size_t p) {
    return field->keep_sign && samples->entries == 1 ? samples->values[p] : xgi_sample_norm(samples, p);
}

/* An arc has more points towards its ends, where zooms look. */
static void add_edge(xgi_arena *arena, const xgi_domain *domain, size_t edge, const double *origin,
                     xgi_polyline *line) {
    const size_t pieces = domain->edges[edge].sweep != 0 ? ARC_POINTS : 1;
    for (size_t k = 0; k < pieces; k++) {
        const xgi_place place = xgi_edge_place(domain, edge, (1 - cos(M_PI * (double)k / (double)pieces)) / 2);
        xgi_add_point(arena, line, place.anchor[0] - origin[0] + place.offset[0],
                      place.anchor[1] - origin[1] + place.offset[1]);
    }
}

/* Each loop is a run that ends where it starts. */
static xgi_polyline outline_of(xgi_arena *arena, const xgi_domain *domain, const double *origin) {
    xgi_polyline line = {0};
    for (size_t first = 0; domain->dimension == 2 && first < domain->edge_count; first++) {
        if (first > 0 && domain->edges[first].loop == domain->edges[first - 1].loop)
            continue;
        size_t edge = first;
        do {
            add_edge(arena, domain, edge, origin, &line);
            edge = domain->vertices[domain->edges[edge].to].leaving;
        } while (edge != first);
        const double *start = domain->vertices[domain->edges[first].from].at;
        xgi_add_point(arena, &line, start[0] - origin[0], start[1] - origin[1]);
        xgi_add_point(arena, &line, NAN, NAN);
    }
    return line;
}

bool xgi_locate_cell(const xgi_domain *domain, const xgi_window *window, const xgi_raster *raster, size_t cell,
                     xgi_place *place) {
    const size_t column = cell % raster->columns, row = cell / raster->columns;
    const double s = ((double)column + 0.5) / (double)raster->columns, t = ((double)row + 0.5) / (double)raster->rows;
    const double point[] = {window->origin[0] + (window->low[0] + s * (window->high[0] - window->low[0])),
                            window->origin[1] + (window->low[1] + t * (window->high[1] - window->low[1])),
                            window->origin[2]};
    return xgi_domain_locate(domain, point, place);
}

static xgi_samples sample_raster(xgi_arena *arena, const xgi_domain *domain, const xgi_shown_field *field,
                                 const xgi_window *window, const xgi_raster *raster) {
    const size_t size = raster->columns * raster->rows;
    xgi_arena scratch = {.error = arena->error};
    xgi_place *places = XGI_NEW(&scratch, xgi_place, size);
    size_t *cells = XGI_NEW(&scratch, size_t, size), count = 0;
    for (size_t k = 0; places && cells && k < size; k++) {
        cells[count] = k;
        count += xgi_locate_cell(domain, window, raster, k, &places[count]);
    }
    const xgi_samples inside =
        places && cells ? xgi_solution_sample(&scratch, field->quantity, count, places) : (xgi_samples){0};
    double *values = inside.values ? xgi_allocate(arena, size, inside.entries * sizeof *values) : NULL;
    for (size_t k = 0; values && k < size * inside.entries; k++)
        values[k] = NAN;
    for (size_t e = 0; values && e < inside.entries; e++)
        for (size_t p = 0; p < count; p++)
            values[e * size + cells[p]] = inside.values[e * count + p];
    xgi_arena_clear(&scratch);
    return (xgi_samples){size, inside.entries, values};
}

xgi_panel *xgi_add_map(xg_figure *figure, const xgi_domain *domain, const xgi_window *window, double cells,
                       const char *title) {
    const double width = window->high[0] - window->low[0], height = window->high[1] - window->low[1];
    const double cell = fmax(sqrt(width / cells) * sqrt(height), fmax(width, height) / LONGEST_SIDE);
    xgi_raster raster = {(size_t)fmax(8, round(width / cell)), (size_t)fmax(8, round(height / cell)), NULL};
    raster.values = XGI_NEW(&figure->arena, double, raster.columns *raster.rows);
    xgi_panel *panel = xgi_add_panel(figure, title, "x", "y");
    if (!panel)
        return NULL;
    for (size_t axis = 0; axis < 2; axis++) {
        panel->axes[axis].low = window->low[axis];
        panel->axes[axis].high = window->high[axis];
    }
    panel->fixed = panel->to_scale = true;
    panel->raster = raster;
    panel->outline = outline_of(&figure->arena, domain, window->origin);
    return panel;
}

xgi_panel *xgi_add_view(xg_figure *figure, const xgi_shown_field *field, const xgi_window *window, const char *title,
                        xgi_samples *samples) {
    const xgi_domain *domain = xgi_solution_problem(field->quantity.solution, &figure->error)->domain;
    xgi_panel *panel = xgi_add_map(figure, domain, window, field->cells, title);
    *samples = panel ? sample_raster(&figure->arena, domain, field, window, &panel->raster) : (xgi_samples){0};
    for (size_t k = 0; samples->values && k < samples->count; k++)
        panel->raster.values[k] = shown_value(field, samples, k);
    return samples->values ? panel : NULL;
}

static void add_profile(xg_figure *figure, const xgi_domain *domain, const xgi_shown_field *field, xg_plot_scale scale,
                        const char *title) {
    xgi_arena *arena = &figure->arena;
    xgi_place *places = XGI_NEW(arena, xgi_place, CURVE_POINTS);
    double x[CURVE_POINTS], y[CURVE_POINTS];
    if (!places)
        return;
    for (size_t p = 0; p < CURVE_POINTS; p++) {
        x[p] = fmin(domain->high[0], domain->low[0] + domain->measure * (double)p / (CURVE_POINTS - 1));
        xgi_domain_locate(domain, &x[p], &places[p]);
    }
    const xgi_samples samples = xgi_solution_sample(arena, field->quantity, CURVE_POINTS, places);
    if (!samples.values)
        return;
    for (size_t p = 0; p < CURVE_POINTS; p++)
        y[p] = shown_value(field, &samples, p);
    xg_plot_axes(figure, title, "x", XG_LINEAR_SCALE, NULL, scale);
    xg_plot_curve(figure, CURVE_POINTS, x, y, XG_LINE, NULL);
}

static void add_plane(xg_figure *figure, const xgi_domain *domain, const xgi_shown_field *field, xg_plot_scale scale,
                      const char *title) {
    const xgi_window window = xgi_whole_window(domain);
    xgi_samples samples;
    xgi_panel *panel = xgi_add_view(figure, field, &window, title, &samples);
    if (!panel)
        return;
    panel->bar.logarithmic = scale == XG_LOG_SCALE;
    xgi_fit_colours(&figure->arena, panel);
    if (!panel->bar.logarithmic)
        xgi_add_contours(figure, panel);
}

void xgi_add_field(xg_figure *figure, const xgi_shown_field *field, xg_plot_scale scale, const char *title) {
    const xg_problem *problem = xgi_solution_problem(field->quantity.solution, &figure->error);
    if (problem)
        (problem->dimension == 1 ? add_profile : add_plane)(figure, problem->domain, field, scale, title);
}

void xg_plot_field(xg_figure *figure, const xg_solution *solution, xg_expr f, xg_plot_scale scale, const char *title) {
    if (!xgi_figure_usable(figure))
        return;
    xgi_add_field(figure, &(xgi_shown_field){{solution, 1, &f, false}, scale != XG_LOG_SCALE, XGI_FINE_CELLS}, scale,
                  title);
    xgi_name_failure(figure, __func__);
}

void xg_plot_basis(xg_figure *figure, const xg_solution *solution, xg_basis_part part, xg_expr f) {
    if (!xgi_figure_usable(figure))
        return;
    const size_t count = xgi_solution_problem(solution, &figure->error) ? xg_solution_stage_count(solution) : 0;
    for (size_t k = 0; k < count && k < MOST_BASIS_FUNCTIONS && !figure->error.failed; k++) {
        char title[64];
        snprintf(title, sizeof title, "basis function %zu%s", k + 1,
                 part == XG_SMOOTH_PART     ? ", smooth part"
                 : part == XG_SINGULAR_PART ? ", singular part"
                                            : "");
        const xg_expr function = xg_solution_basis(solution, k, part, f);
        xgi_add_field(figure, &(xgi_shown_field){{solution, 1, &function, true}, true, XGI_COARSE_CELLS},
                      XG_LINEAR_SCALE, title);
    }
    xgi_name_failure(figure, __func__);
}
