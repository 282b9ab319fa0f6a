/* What lies around a panel's contents: axes, labels, the colour bar and the legend. */
#include "io/picture/canvas.h"

#include <math.h>

static const double CHART_WIDTH = 250, CHART_HEIGHT = 190, VIEW_WIDTH = 300, VIEW_HEIGHT = 200;
static const double TICK = 3, GAP = 3, LINE = 12, BAR_GAP = 9, BAR_WIDTH = 8, SHORTEST_BAR = 90, BAR_TIP = 6;
static const double SAMPLE_LENGTH = 16, SPACE_ACROSS = 40, SPACE_DOWN = 26;

static double text_width(cairo_t *cairo, const char *text) {
    cairo_text_extents_t extents;
    cairo_text_extents(cairo, text, &extents);
    return extents.x_advance;
}

/* The point is `align` of the way along the text, at the height of its middle. A text wider than `room` shrinks. */
static void write_text(cairo_t *cairo, const char *text, double x, double y, double align, double angle, double room) {
    const double width = text_width(cairo, text), scale = width > room ? fmax(room / width, 0.01) : 1;
    cairo_save(cairo);
    cairo_translate(cairo, x, y);
    cairo_rotate(cairo, angle);
    cairo_scale(cairo, scale, scale);
    cairo_move_to(cairo, -align * width, 0.36 * XGI_FONT_SIZE);
    cairo_set_source_rgb(cairo, 0, 0, 0);
    cairo_show_text(cairo, text);
    cairo_new_path(cairo);
    cairo_restore(cairo);
}

static void stroke(cairo_t *cairo, double grey, double width) {
    cairo_set_source_rgb(cairo, grey, grey, grey);
    cairo_set_line_width(cairo, width);
    cairo_stroke(cairo);
}

static void draw_line(cairo_t *cairo, double x, double y, double dx, double dy, double grey) {
    cairo_move_to(cairo, x, y);
    cairo_rel_line_to(cairo, dx, dy);
    stroke(cairo, grey, 0.5);
}

static double widest_label(cairo_t *cairo, const xgi_ticks *ticks) {
    double widest = 0;
    for (size_t k = 0; k < ticks->count; k++)
        widest = fmax(widest, text_width(cairo, ticks->labels[k]));
    return widest;
}

static xgi_ticks ticks_across(cairo_t *cairo, const xgi_axis *axis, double length) {
    const xgi_ticks ticks = xgi_choose_ticks(axis, fmax(2, length / (0.75 * SPACE_ACROSS)));
    const double needed = widest_label(cairo, &ticks) + 2 * GAP;
    return needed * (double)ticks.count <= length ? ticks : xgi_choose_ticks(axis, fmax(1, length / (1.2 * needed)));
}

static xgi_ticks ticks_down(const xgi_axis *axis, double length) {
    return xgi_choose_ticks(axis, fmax(1, length / SPACE_DOWN));
}

static double bar_height(double height) {
    return fmax(height, SHORTEST_BAR) - 2 * BAR_TIP;
}

/* Beside a low panel the bar reaches down to the labels of the ticks, and must clear the last. */
static double bar_gap(cairo_t *cairo, const xgi_panel *panel, double width, double height) {
    const xgi_ticks ticks = ticks_across(cairo, &panel->axes[0], width);
    return height < SHORTEST_BAR ? fmax(BAR_GAP, widest_label(cairo, &ticks) / 2 + GAP) : BAR_GAP;
}

xgi_extent xgi_measure_panel(cairo_t *cairo, const xgi_panel *panel) {
    xgi_extent extent = {.width = CHART_WIDTH, .height = CHART_HEIGHT, .right = LINE};
    if (panel->to_scale) {
        const double width = panel->axes[0].high - panel->axes[0].low,
                     height = panel->axes[1].high - panel->axes[1].low;
        const double scale = fmin(VIEW_WIDTH * (width > 2.5 * height ? 1.5 : 1) / width, VIEW_HEIGHT / height);
        extent.width = fmax(1, scale * width);
        extent.height = fmax(1, scale * height);
    }
    const xgi_ticks down = ticks_down(&panel->axes[1], extent.height);
    const double overhang = panel->raster.values ? fmax(0, SHORTEST_BAR - extent.height) / 2 : 0;
    extent.left = TICK + GAP + widest_label(cairo, &down) + GAP + LINE + GAP;
    extent.top = fmax(LINE + 3 * GAP, overhang + LINE);
    extent.bottom = fmax(TICK + 2 * LINE + 2 * GAP, overhang);
    if (panel->raster.values) {
        const xgi_ticks bar = ticks_down(&panel->bar, bar_height(extent.height));
        extent.right = bar_gap(cairo, panel, extent.width, extent.height) + BAR_WIDTH + TICK + GAP +
                       widest_label(cairo, &bar) + 2 * GAP + (panel->bar.label[0] || bar.factor[0] ? LINE : 0);
    }
    return extent;
}

/* An axis's label, followed by the factor of its ticks. */
static void write_label(cairo_t *cairo, const xgi_axis *axis, const xgi_ticks *ticks, double x, double y, double angle,
                        double room) {
    char factor[sizeof ticks->factor + 4] = "";
    if (ticks->factor[0])
        snprintf(factor, sizeof factor, axis->label[0] ? "  (%s)" : "%s", ticks->factor);
    const double after = text_width(cairo, factor), before = fmin(text_width(cairo, axis->label), room);
    const double shift = (before - after) / 2;
    write_text(cairo, axis->label, x + shift * cos(angle), y + shift * sin(angle), 1, angle, room);
    write_text(cairo, factor, x + shift * cos(angle), y + shift * sin(angle), 0, angle, INFINITY);
}

/* Ticks and labels beside the upright line at x: to its left for a `side` of -1, to its right for 1. */
static void draw_upright_axis(cairo_t *cairo, const xgi_axis *axis, xgi_box box, double x, double side, bool grid) {
    const xgi_ticks ticks = ticks_down(axis, box.height);
    for (size_t k = 0; k < ticks.count; k++) {
        const double y = box.y + box.height * (1 - xgi_fraction(axis, ticks.values[k]));
        if (grid)
            draw_line(cairo, box.x, y, box.width, 0, 0.9);
        draw_line(cairo, x, y, side * TICK, 0, 0);
        write_text(cairo, ticks.labels[k], x + side * (TICK + GAP), y, side < 0, 0, INFINITY);
    }
    write_label(cairo, axis, &ticks, x + side * (TICK + 2 * GAP + widest_label(cairo, &ticks) + LINE / 2),
                box.y + box.height / 2, -M_PI / 2, box.height + 2 * LINE);
}

static void draw_level_axis(cairo_t *cairo, const xgi_axis *axis, xgi_box box, bool grid) {
    const xgi_ticks ticks = ticks_across(cairo, axis, box.width);
    const double y = box.y + box.height;
    for (size_t k = 0; k < ticks.count; k++) {
        const double x = box.x + box.width * xgi_fraction(axis, ticks.values[k]);
        if (grid)
            draw_line(cairo, x, box.y, 0, box.height, 0.9);
        draw_line(cairo, x, y, 0, TICK, 0);
        write_text(cairo, ticks.labels[k], x, y + TICK + LINE / 2 + 1, 0.5, 0, INFINITY);
    }
    write_label(cairo, axis, &ticks, box.x + box.width / 2, y + TICK + 1.5 * LINE + GAP, 0, box.width + 2 * LINE);
}

/* A pointed end shows that values lie beyond it. */
static void draw_bar(const xgi_canvas *canvas) {
    cairo_t *cairo = canvas->cairo;
    const xgi_panel *panel = canvas->panel;
    const double height = bar_height(canvas->box.height);
    const xgi_box box = {canvas->box.x + canvas->box.width +
                             bar_gap(cairo, panel, canvas->box.width, canvas->box.height),
                         canvas->box.y + (canvas->box.height - height) / 2, BAR_WIDTH, height};
    xgi_paint_ramp(canvas, box);
    for (size_t end = 0; end < 2; end++) {
        if (!panel->exceeded[end])
            continue;
        const xgi_colour colour = xgi_map_colour((double)end, panel->diverging);
        cairo_move_to(cairo, box.x, end ? box.y : box.y + height);
        cairo_rel_line_to(cairo, BAR_WIDTH / 2, end ? -BAR_TIP : BAR_TIP);
        cairo_rel_line_to(cairo, BAR_WIDTH / 2, end ? BAR_TIP : -BAR_TIP);
        cairo_set_source_rgb(cairo, colour.red, colour.green, colour.blue);
        cairo_fill_preserve(cairo);
        stroke(cairo, 0, 0.5);
    }
    cairo_rectangle(cairo, box.x, box.y, box.width, box.height);
    stroke(cairo, 0, 0.5);
    draw_upright_axis(cairo, &panel->bar, box, box.x + box.width, 1, false);
}

/* How much of the traces lies in a box, by samples along their segments. */
static size_t count_covered(const xgi_canvas *canvas, xgi_box box) {
    enum { SAMPLES = 16 };
    const xgi_panel *panel = canvas->panel;
    size_t count = 0;
    for (const xgi_trace *trace = panel->traces; trace < panel->traces + panel->trace_count; trace++)
        for (size_t k = 0; k < SAMPLES * trace->line.count; k++) {
            const size_t p = k / SAMPLES;
            const double *a = trace->line.points[p],
                         *b = trace->line.points[p + (trace->width > 0 && p + 1 < trace->line.count)];
            const double t = (double)(k % SAMPLES) / SAMPLES;
            const double x =
                canvas->box.x + canvas->box.width * xgi_fraction(&panel->axes[0], a[0] + t * (b[0] - a[0]));
            const double y =
                canvas->box.y + canvas->box.height * (1 - xgi_fraction(&panel->axes[1], a[1] + t * (b[1] - a[1])));
            count += x > box.x - GAP && x < box.x + box.width + GAP && y > box.y - GAP && y < box.y + box.height + GAP;
        }
    return count;
}

/* Where it hides least: in a corner, or else in the middle of a side. */
static xgi_box place_legend(const xgi_canvas *canvas, double width, double height) {
    static const double places[][2] = {{1, 0}, {0, 0}, {1, 1}, {0, 1}, {0.5, 0}, {0.5, 1}, {1, 0.5}, {0, 0.5}};
    const xgi_box *area = &canvas->box;
    xgi_box best = {0};
    size_t least = SIZE_MAX;
    for (size_t k = 0; k < sizeof places / sizeof *places; k++) {
        const xgi_box box = {area->x + 2 * GAP + places[k][0] * (area->width - width - 4 * GAP),
                             area->y + 2 * GAP + places[k][1] * (area->height - height - 4 * GAP), width, height};
        const size_t covered = count_covered(canvas, box);
        best = covered < least ? box : best;
        least = covered < least ? covered : least;
    }
    return best;
}

static void draw_legend(const xgi_canvas *canvas) {
    cairo_t *cairo = canvas->cairo;
    const xgi_panel *panel = canvas->panel;
    double widest = 0, rows = 0;
    for (size_t k = 0; k < panel->trace_count; k++)
        if (panel->traces[k].label) {
            widest = fmin(0.7 * canvas->box.width, fmax(widest, text_width(cairo, panel->traces[k].label)));
            rows++;
        }
    if (rows == 0)
        return;
    const xgi_box box = place_legend(canvas, SAMPLE_LENGTH + widest + 4 * GAP, rows * LINE + GAP);
    cairo_rectangle(cairo, box.x, box.y, box.width, box.height);
    cairo_set_source_rgba(cairo, 1, 1, 1, 0.9);
    cairo_fill_preserve(cairo);
    stroke(cairo, 0.75, 0.5);
    double y = box.y + (GAP + LINE) / 2;
    for (size_t k = 0; k < panel->trace_count; k++)
        if (panel->traces[k].label) {
            xgi_paint_sample(cairo, &panel->traces[k], box.x + GAP, y, SAMPLE_LENGTH);
            write_text(cairo, panel->traces[k].label, box.x + SAMPLE_LENGTH + 2.5 * GAP, y, 0, 0, widest);
            y += LINE;
        }
}

void xgi_draw_panel(const xgi_canvas *canvas) {
    cairo_t *cairo = canvas->cairo;
    const xgi_panel *panel = canvas->panel;
    const xgi_box box = canvas->box;
    draw_level_axis(cairo, &panel->axes[0], box, !panel->raster.values);
    draw_upright_axis(cairo, &panel->axes[1], box, box.x, -1, !panel->raster.values);
    xgi_paint_contents(canvas);
    cairo_rectangle(cairo, box.x, box.y, box.width, box.height);
    stroke(cairo, 0, 0.5);
    if (panel->raster.values)
        draw_bar(canvas);
    draw_legend(canvas);
    cairo_set_font_size(cairo, XGI_FONT_SIZE + 1);
    write_text(cairo, panel->title, box.x + box.width / 2, box.y - LINE / 2 - GAP - 1, 0.5, 0, box.width + 4 * LINE);
    cairo_set_font_size(cairo, XGI_FONT_SIZE);
}
