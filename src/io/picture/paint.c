/* What lies within a panel's axes. */
#include "io/picture/canvas.h"

#include <math.h>

enum { RAMP_STEPS = 256 };

static const double MARK_RADIUS = 2.1, DASHES[] = {4, 2.5};

static bool to_page(const xgi_canvas *canvas, const double *point, double *page) {
    page[0] = canvas->box.x + canvas->box.width * xgi_fraction(&canvas->panel->axes[0], point[0]);
    page[1] = canvas->box.y + canvas->box.height * (1 - xgi_fraction(&canvas->panel->axes[1], point[1]));
    return isfinite(page[0]) && isfinite(page[1]);
}

/* Cairo's coordinates are fixed-point numbers, and in a zoom the outline runs far beyond them. So a segment is cut
 * where it crosses the lines of a box a little larger than the panel's, and what is outside is moved onto that box. */
static void line_within(const xgi_canvas *canvas, const double *from, const double *to, bool starts) {
    const xgi_box *box = &canvas->box;
    const double low[] = {box->x - 20, box->y - 20}, high[] = {box->x + box->width + 20, box->y + box->height + 20};
    const bool backwards = hypot(to[0] - low[0], to[1] - low[1]) < hypot(from[0] - low[0], from[1] - low[1]);
    const double *near = backwards ? to : from, *far = backwards ? from : to; /* cuts are accurate from the near end */
    double cuts[6] = {0, 1};
    size_t count = 2;
    for (size_t k = 0; k < 4; k++) {
        const double t = ((k < 2 ? low : high)[k % 2] - near[k % 2]) / (far[k % 2] - near[k % 2]);
        if (!(t > 0 && t < 1))
            continue;
        size_t slot = count++;
        for (; cuts[slot - 1] > t; slot--)
            cuts[slot] = cuts[slot - 1];
        cuts[slot] = t;
    }
    for (size_t k = starts ? 0 : 1; k < count; k++) {
        const double t = cuts[backwards ? count - 1 - k : k];
        (k == 0 ? cairo_move_to : cairo_line_to)(canvas->cairo,
                                                 fmin(high[0], fmax(low[0], near[0] + t * (far[0] - near[0]))),
                                                 fmin(high[1], fmax(low[1], near[1] + t * (far[1] - near[1]))));
    }
}

static void add_path(const xgi_canvas *canvas, const xgi_polyline *line) {
    double from[2] = {0, 0}, to[2];
    size_t run = 0;
    for (size_t p = 0; p < line->count; p++) {
        run = to_page(canvas, line->points[p], to) ? run + 1 : 0;
        if (run > 1)
            line_within(canvas, from, to, run == 2);
        from[0] = to[0];
        from[1] = to[1];
    }
}

static void stroke_trace(cairo_t *cairo, const xgi_trace *trace) {
    cairo_set_source_rgba(cairo, trace->colour.red, trace->colour.green, trace->colour.blue, trace->opacity);
    cairo_set_line_width(cairo, trace->width);
    cairo_set_dash(cairo, DASHES, trace->dashed ? 2 : 0, 0);
    cairo_stroke(cairo);
    cairo_set_dash(cairo, NULL, 0, 0);
}

static void paint_mark(cairo_t *cairo, const xgi_trace *trace, double x, double y) {
    cairo_new_path(cairo);
    cairo_arc(cairo, x, y, MARK_RADIUS, 0, 2 * M_PI);
    cairo_set_source_rgb(cairo, 1, 1, 1);
    cairo_fill_preserve(cairo);
    cairo_set_source_rgb(cairo, trace->colour.red, trace->colour.green, trace->colour.blue);
    cairo_set_line_width(cairo, 0.8);
    (trace->marks == XGI_RINGS ? cairo_stroke : cairo_fill)(cairo);
}

void xgi_paint_sample(cairo_t *cairo, const xgi_trace *trace, double x, double y, double length) {
    cairo_move_to(cairo, x, y);
    cairo_line_to(cairo, x + length, y);
    stroke_trace(cairo, trace);
    if (trace->marks)
        paint_mark(cairo, trace, x + length / 2, y);
}

static void paint_trace(const xgi_canvas *canvas, const xgi_trace *trace) {
    if (trace->width > 0) {
        add_path(canvas, &trace->line);
        stroke_trace(canvas->cairo, trace);
    }
    double page[2];
    for (size_t p = 0; trace->marks && p < trace->line.count; p++)
        if (to_page(canvas, trace->line.points[p], page) && fabs(page[0]) + fabs(page[1]) < 1e5)
            paint_mark(canvas->cairo, trace, page[0], page[1]);
}

static uint32_t pixel_of(xgi_colour colour) {
    return 0xFF000000U | (uint32_t)lround(255 * colour.red) << 16 | (uint32_t)lround(255 * colour.green) << 8 |
           (uint32_t)lround(255 * colour.blue);
}

/* Stretches a raster over a box, in the colours of the range. Where it has no value it is grey. */
static void paint_raster(const xgi_canvas *canvas, const xgi_raster *raster, const xgi_axis *range, xgi_box box) {
    cairo_t *cairo = canvas->cairo;
    cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)raster->columns, (int)raster->rows);
    unsigned char *data = cairo_image_surface_get_data(image);
    uint32_t ramp[RAMP_STEPS];
    for (size_t k = 0; k < RAMP_STEPS; k++)
        ramp[k] = pixel_of(xgi_map_colour((double)k / (RAMP_STEPS - 1), canvas->panel->diverging));
    for (size_t row = 0; data && row < raster->rows; row++) {
        uint32_t *pixels =
            (uint32_t *)(data + (raster->rows - 1 - row) * (size_t)cairo_image_surface_get_stride(image));
        for (size_t column = 0; column < raster->columns; column++) {
            const double t = xgi_fraction(range, xgi_nearby_value(raster, column, row));
            pixels[column] = isnan(t) ? 0xFFD8D8D8U : ramp[lround(fmin(1, fmax(0, t)) * (RAMP_STEPS - 1))];
        }
    }
    cairo_surface_mark_dirty(image);
    cairo_save(cairo);
    cairo_translate(cairo, box.x, box.y);
    cairo_scale(cairo, box.width / (double)raster->columns, box.height / (double)raster->rows);
    cairo_rectangle(cairo, 0, 0, (double)raster->columns, (double)raster->rows);
    cairo_clip(cairo);
    cairo_set_source_surface(cairo, image, 0, 0);
    cairo_pattern_set_extend(cairo_get_source(cairo), CAIRO_EXTEND_PAD);
    cairo_pattern_set_filter(cairo_get_source(cairo), CAIRO_FILTER_BILINEAR);
    cairo_paint(cairo);
    cairo_restore(cairo);
    cairo_surface_destroy(image);
}

void xgi_paint_ramp(const xgi_canvas *canvas, xgi_box box) {
    double values[RAMP_STEPS];
    for (size_t k = 0; k < RAMP_STEPS; k++)
        values[k] = (double)k;
    paint_raster(canvas, &(xgi_raster){1, RAMP_STEPS, values}, &(xgi_axis){.high = RAMP_STEPS - 1}, box);
}

void xgi_paint_contents(const xgi_canvas *canvas) {
    cairo_t *cairo = canvas->cairo;
    const xgi_panel *panel = canvas->panel;
    cairo_save(cairo);
    cairo_rectangle(cairo, canvas->box.x, canvas->box.y, canvas->box.width, canvas->box.height);
    cairo_clip(cairo);
    if (panel->raster.values) {
        cairo_save(cairo);
        add_path(canvas, &panel->outline);
        if (panel->outline.count > 0)
            cairo_clip(cairo);
        paint_raster(canvas, &panel->raster, &panel->bar, canvas->box);
        cairo_restore(cairo);
    }
    paint_trace(canvas, &(xgi_trace){panel->outline, .width = 0.9, .opacity = 1});
    for (size_t k = 0; k < panel->trace_count; k++)
        paint_trace(canvas, &panel->traces[k]);
    cairo_restore(cairo);
}
