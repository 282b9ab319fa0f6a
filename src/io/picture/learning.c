/* Pictures of learning: where parameters went, and the loss that they went down. */
#include "io/picture/figure.h"
#include "solver/solution/export.h"

#include <math.h>
#include <string.h>

enum { CURVE_POINTS = 600, MAP_COLUMNS = 90, MAP_ROWS = 70 };

/* Finds the parameters of one name, or two. */
static bool find_parameters(xgi_error *error, const xg_problem *problem, const char *real, const char *imag,
                            size_t indices[2]) {
    for (size_t part = 0; part < (imag ? 2U : 1U); part++) {
        const char *name = part ? imag : real ? real : "";
        size_t k = 0;
        while (k < problem->parameter_count && strcmp(problem->parameters[k].name, name) != 0)
            k++;
        if (k == problem->parameter_count)
            return XGI_FAIL(error, "there is no parameter named \"%s\"", name);
        indices[part] = k;
    }
    return true;
}

static xgi_polyline path_of(xg_figure *figure, const xg_solution *solution, const char *real, const char *imag) {
    xgi_polyline line = {0};
    size_t indices[2] = {0, 0}, steps = 0;
    const xg_problem *problem = xgi_solution_problem(solution, &figure->error);
    if (!problem || !find_parameters(&figure->error, problem, real, imag, indices))
        return line;
    const double *path = xg_solution_path(solution, &steps);
    for (size_t step = 0; step < steps; step++) {
        const double *row = path + step * problem->parameter_count;
        xgi_add_point(&figure->arena, &line, imag ? row[indices[0]] : (double)step, row[indices[imag != NULL]]);
    }
    return line;
}

void xg_plot_paths(xg_figure *figure, size_t count, xg_solution *const *solutions, const char *real, const char *imag) {
    if (!xgi_figure_usable(figure))
        return;
    char title[48];
    snprintf(title, sizeof title, "paths from %zu start%s", count, count == 1 ? "" : "s");
    xgi_panel *panel = xgi_add_panel(figure, title, imag ? real : "step", imag ? imag : real);
    xgi_polyline starts = {0}, ends = {0};
    for (size_t k = 0; panel && !figure->error.failed && k < count; k++) {
        const xgi_polyline line = path_of(figure, solutions ? solutions[k] : NULL, real, imag);
        if (line.count == 0)
            continue;
        xgi_add_trace(figure, panel, (xgi_trace){line, xgi_series_colour(0), .width = 0.8, .opacity = 0.6});
        xgi_add_point(&figure->arena, &starts, line.points[0][0], line.points[0][1]);
        xgi_add_point(&figure->arena, &ends, line.points[line.count - 1][0], line.points[line.count - 1][1]);
    }
    if (panel) {
        panel->axes[0].whole = !imag;
        xgi_add_trace(figure, panel,
                      (xgi_trace){starts, xgi_series_colour(0), .opacity = 1, .marks = XGI_RINGS, .label = "start"});
        xgi_add_trace(figure, panel,
                      (xgi_trace){ends, xgi_series_colour(1), .opacity = 1, .marks = XGI_DOTS, .label = "learned"});
    }
    xgi_name_failure(figure, __func__);
}

static double centre_of(const xgi_axis *axis, size_t k, size_t count) {
    return axis->low + (axis->high - axis->low) * ((double)k + 0.5) / (double)count;
}

/* The loss at the centres of the raster's cells. */
static bool sample_loss(xgi_arena *arena, xg_corner corner, const size_t indices[2], const xgi_axis axes[2],
                        xgi_raster *raster) {
    const size_t size = raster->columns * raster->rows, width = corner.problem->parameter_count;
    double *rows = xgi_allocate(arena, size, width * sizeof *rows);
    raster->values = XGI_NEW(arena, double, size);
    if (!rows || !raster->values)
        return false;
    for (size_t k = 0; k < size; k++) {
        for (size_t j = 0; j < width; j++)
            rows[k * width + j] = corner.problem->parameters[j].start;
        rows[k * width + indices[0]] = centre_of(&axes[0], k % raster->columns, raster->columns);
        if (raster->rows > 1)
            rows[k * width + indices[1]] = centre_of(&axes[1], k / raster->columns, raster->rows);
    }
    return xg_corner_loss(corner, size, rows, raster->values) == size ||
           XGI_FAIL(arena->error, "%s", xg_problem_error(corner.problem));
}

static void plot_loss(xg_figure *figure, xg_corner corner, const char *real, const char *imag, const double *low,
                      const double *high) {
    size_t indices[2] = {0, 0};
    xgi_panel *panel = xgi_add_panel(figure, "corner loss", real, imag ? imag : "loss");
    if (!panel || !find_parameters(&figure->error, corner.problem, real, imag, indices))
        return;
    for (size_t axis = 0; axis < (imag ? 2U : 1U); axis++) {
        if (!low || !high || !(low[axis] < high[axis] && isfinite(high[axis] - low[axis]))) {
            xgi_error_set(&figure->error, "each range must be finite, and go from low to high");
            return;
        }
        panel->axes[axis].low = low[axis];
        panel->axes[axis].high = high[axis];
    }
    xgi_raster raster = imag ? (xgi_raster){MAP_COLUMNS, MAP_ROWS, NULL} : (xgi_raster){CURVE_POINTS, 1, NULL};
    if (!sample_loss(&figure->arena, corner, indices, panel->axes, &raster))
        return;
    if (imag) {
        panel->raster = raster;
        panel->fixed = panel->bar.logarithmic = true;
        xgi_fit_colours(&figure->arena, panel);
        xgi_add_contours(figure, panel);
        return;
    }
    double values[CURVE_POINTS];
    for (size_t k = 0; k < CURVE_POINTS; k++)
        values[k] = centre_of(&panel->axes[0], k, CURVE_POINTS);
    panel->axes[1].logarithmic = true;
    xg_plot_curve(figure, CURVE_POINTS, values, raster.values, XG_LINE, NULL);
}

void xg_plot_loss(xg_figure *figure, xg_corner corner, const char *real, const char *imag, const double *low,
                  const double *high) {
    if (!xgi_figure_usable(figure))
        return;
    if (xgi_usable(corner.problem))
        plot_loss(figure, corner, real, imag, low, high);
    else
        xgi_error_set(&figure->error, "%s", xg_problem_error(corner.problem));
    xgi_name_failure(figure, __func__);
}
