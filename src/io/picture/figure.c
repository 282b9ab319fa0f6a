/* The owner of panels, and saving them. */
#include "io/picture/figure.h"

#include "io/support/call.h"
#include "io/support/file.h"
#include "io/support/output.h"
#include "io/support/text.h"

#include <stdlib.h>
#include <string.h>

xg_figure *xg_figure_new(const char *folder) {
    xg_figure *figure = calloc(1, sizeof *figure);
    if (!figure)
        return NULL;
    figure->arena.error = &figure->error;
    figure->folder = folder ? strdup(folder) : NULL;
    if (folder && !figure->folder) {
        free(figure);
        return NULL;
    }
    xgi_can_render(&figure->error);
    return figure;
}

void xg_figure_free(xg_figure *figure) {
    if (!figure)
        return;
    xgi_arena_clear(&figure->arena);
    free(figure->folder);
    free(figure);
}

const char *xg_figure_error(const xg_figure *figure) {
    return !figure ? "the figure is NULL" : figure->error.failed ? figure->error.message : NULL;
}

void xgi_name_failure(xg_figure *figure, const char *operation) {
    if (!figure->error.failed)
        return;
    const xgi_error cause = figure->error;
    figure->error.failed = false;
    xgi_error_set(&figure->error, "%.200s: %s", operation, cause.message);
}

xgi_panel *xgi_add_panel(xg_figure *figure, const char *title, const char *x_label, const char *y_label) {
    if (figure->panel_count == XGI_MAX_PANELS)
        xgi_error_set(&figure->error, "a figure has at most %d panels", XGI_MAX_PANELS);
    xgi_arena *arena = &figure->arena;
    const xgi_panel panel = {
        .title = xgi_printable(arena, title),
        .axes = {{.label = xgi_printable(arena, x_label)}, {.label = xgi_printable(arena, y_label)}},
        .bar = {.label = ""}};
    if (figure->error.failed)
        return NULL;
    figure->panels[figure->panel_count] = panel;
    return &figure->panels[figure->panel_count++];
}

void xgi_add_trace(xg_figure *figure, xgi_panel *panel, xgi_trace trace) {
    xgi_trace *traces = xgi_extend(&figure->arena, panel->traces, panel->trace_count, sizeof *traces);
    if (!traces)
        return;
    trace.label = trace.label ? xgi_printable(&figure->arena, trace.label) : NULL;
    panel->traces = traces;
    traces[panel->trace_count++] = trace;
}

bool xgi_add_point(xgi_arena *arena, xgi_polyline *line, double x, double y) {
    double(*points)[2] = xgi_extend(arena, line->points, line->count, sizeof *points);
    if (!points)
        return false;
    line->points = points;
    points[line->count][0] = x;
    points[line->count++][1] = y;
    return true;
}

static const char *path_of(xg_figure *figure, const char *name) {
    if (!figure->folder || name[0] == '/')
        return name;
    const size_t size = strlen(figure->folder) + strlen(name) + 2;
    char *path = XGI_NEW(&figure->arena, char, size);
    if (!path || !xgi_make_folder(&figure->arena, figure->folder))
        return NULL;
    snprintf(path, size, "%s/%s", figure->folder, name);
    return path;
}

static bool save(xg_figure *figure, const char *name) {
    const char *extension = name ? strrchr(name, '.') : NULL;
    const bool svg = extension && xgi_is_word(extension, strlen(extension), ".svg");
    if (!svg && !(extension && xgi_is_word(extension, strlen(extension), ".png")))
        return XGI_FAIL(&figure->error, "the name of a picture must end in .png or .svg");
    if (figure->panel_count == 0)
        return XGI_FAIL(&figure->error, "nothing has been plotted");
    for (size_t k = 0; k < figure->panel_count; k++)
        xgi_fit_axes(&figure->panels[k]);
    xgi_output *output =
        xgi_use_plain_locale(&figure->arena) ? xgi_output_open(&figure->arena, path_of(figure, name)) : NULL;
    return output && xgi_render(figure, svg, output->stream) && xgi_output_commit(output);
}

bool xg_figure_save(xg_figure *figure, const char *name) {
    if (!xgi_figure_usable(figure))
        return false;
    const bool saved = save(figure, name);
    xgi_name_failure(figure, xgi_subject(name, __func__));
    xgi_arena_clear(&figure->arena);
    figure->panel_count = 0;
    return saved;
}
