/* Curves on axes, and the history of a solve. */
#include "io/picture/figure.h"

#include <math.h>

void xg_plot_axes(xg_figure *figure, const char *title, const char *x_label, xg_plot_scale x_scale, const char *y_label,
                  xg_plot_scale y_scale) {
    if (!xgi_figure_usable(figure))
        return;
    xgi_panel *panel = xgi_add_panel(figure, title, x_label, y_label);
    if (panel) {
        panel->axes[0].logarithmic = x_scale == XG_LOG_SCALE;
        panel->axes[1].logarithmic = y_scale == XG_LOG_SCALE;
    }
    xgi_name_failure(figure, __func__);
}

static double along(const xgi_axis *axis, double value) {
    return axis->logarithmic ? log10(value) : value;
}

/* A curve without a label has the colour of the one before it. */
static size_t colour_index(const xgi_panel *panel, const char *label) {
    size_t labelled = label != NULL;
    for (size_t k = 0; k < panel->trace_count; k++)
        labelled += panel->traces[k].label != NULL;
    return labelled > 0 ? labelled - 1 : 0;
}

void xg_plot_curve(xg_figure *figure, size_t count, const double *x, const double *y, xg_plot_stroke stroke,
                   const char *label) {
    if (!xgi_figure_usable(figure))
        return;
    if (figure->panel_count == 0 || (count > 0 && (!x || !y))) {
        xgi_error_set(&figure->error, "xg_plot_curve: %s",
                      figure->panel_count ? "an array is NULL" : "there is no panel");
        return;
    }
    xgi_panel *panel = &figure->panels[figure->panel_count - 1];
    xgi_trace trace = {.colour = xgi_series_colour(colour_index(panel, label)),
                       .width = stroke == XG_MARKS ? 0 : 1.2,
                       .opacity = 1,
                       .dashed = stroke == XG_DASHES,
                       .marks = stroke == XG_MARKS || stroke == XG_LINE_AND_MARKS ? XGI_DOTS : XGI_NO_MARKS,
                       .label = label};
    for (size_t p = 0; p < count && !figure->error.failed; p++)
        xgi_add_point(&figure->arena, &trace.line, along(&panel->axes[0], x[p]), along(&panel->axes[1], y[p]));
    xgi_add_trace(figure, panel, trace);
}

void xg_plot_history(xg_figure *figure, const xg_solution *solution, const double *errors) {
    if (!xgi_figure_usable(figure))
        return;
    if (!solution)
        xgi_error_set(&figure->error, "xg_plot_history: the solution is NULL");
    const size_t count = xg_solution_stage_count(solution);
    double *stages = XGI_NEW(&figure->arena, double, 3 * count);
    xg_plot_axes(figure, "convergence", "stage", XG_LINEAR_SCALE, "relative size", XG_LOG_SCALE);
    if (!stages || figure->error.failed)
        return;
    figure->panels[figure->panel_count - 1].axes[0].whole = true;
    double *estimates = stages + count, *etas = estimates + count;
    for (size_t k = 0; k < count; k++) {
        stages[k] = (double)k + 1;
        estimates[k] = xg_solution_stage(solution, k)->estimate;
        etas[k] = xg_solution_stage(solution, k)->eta;
    }
    xg_plot_curve(figure, count, stages, estimates, XG_LINE_AND_MARKS, "estimate");
    if (errors)
        xg_plot_curve(figure, count, stages, errors, XG_LINE_AND_MARKS, "error");
    xg_plot_curve(figure, count, stages, etas, count > 1 ? XG_DASHES : XG_MARKS, "η, before the stage");
}
