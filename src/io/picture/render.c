/* A figure's panels in a grid, as PNG or SVG. Cairo writes text as the outlines of its glyphs, so no label can be taken
 * for markup, and a picture looks the same without the font. */
#include "io/picture/canvas.h"

#include <cairo-svg.h>
#include <math.h>

static const double MARGIN = 4, PIXELS_PER_POINT = 2;

typedef struct {
    double width, height;
    xgi_box boxes[XGI_MAX_PANELS];
} layout;

bool xgi_can_render(xgi_error *error) {
    (void)error;
    return true;
}

static cairo_t *new_context(cairo_surface_t *surface) {
    cairo_t *cairo = cairo_create(surface);
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(cairo, options);
    cairo_font_options_destroy(options);
    cairo_select_font_face(cairo, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(cairo, XGI_FONT_SIZE);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
    return cairo;
}

/* Rows of up to three panels, or of more where there are many; narrow panels share one row. */
static size_t count_columns(size_t count, const xgi_extent *extents) {
    double total = 0;
    for (size_t k = 0; k < count; k++)
        total += extents[k].left + extents[k].width + extents[k].right;
    return count <= 3 || total < 1200 ? count : (size_t)ceil(sqrt((double)count));
}

static layout arrange(cairo_t *cairo, const xg_figure *figure) {
    xgi_extent extents[XGI_MAX_PANELS] = {0}, columns[XGI_MAX_PANELS] = {0}, rows[XGI_MAX_PANELS] = {0};
    for (size_t k = 0; k < figure->panel_count; k++)
        extents[k] = xgi_measure_panel(cairo, &figure->panels[k]);
    const size_t across = count_columns(figure->panel_count, extents);
    for (size_t k = 0; k < figure->panel_count; k++) {
        xgi_extent *column = &columns[k % across], *row = &rows[k / across];
        column->left = fmax(column->left, extents[k].left);
        column->right = fmax(column->right, extents[k].width + extents[k].right);
        row->top = fmax(row->top, extents[k].top);
        row->bottom = fmax(row->bottom, extents[k].height + extents[k].bottom);
    }
    layout page = {0};
    double x = 0;
    for (size_t k = 0, row = 0; k < figure->panel_count; row = ++k / across) {
        if (k % across == 0) {
            x = 0;
            page.height += rows[row].top + rows[row].bottom + 2 * MARGIN;
        }
        x += MARGIN + columns[k % across].left;
        page.boxes[k] = (xgi_box){x, page.height - MARGIN - rows[row].bottom, extents[k].width, extents[k].height};
        x += columns[k % across].right + MARGIN;
        page.width = fmax(page.width, x);
    }
    return page;
}

/* The stream keeps its own error, which is reported with its cause when the file is committed. */
static cairo_status_t write_bytes(void *stream, const unsigned char *bytes, unsigned size) {
    fwrite(bytes, 1, size, stream);
    return CAIRO_STATUS_SUCCESS;
}

static cairo_status_t finish(cairo_t *cairo) {
    const cairo_status_t status = cairo_status(cairo);
    cairo_destroy(cairo);
    return status;
}

static cairo_status_t draw(cairo_surface_t *surface, const xg_figure *figure, const layout *page, double scale) {
    cairo_t *cairo = new_context(surface);
    cairo_scale(cairo, scale, scale);
    cairo_set_source_rgb(cairo, 1, 1, 1);
    cairo_paint(cairo);
    for (size_t k = 0; k < figure->panel_count; k++)
        xgi_draw_panel(&(xgi_canvas){cairo, &figure->panels[k], page->boxes[k]});
    return finish(cairo);
}

static cairo_status_t write_picture(const xg_figure *figure, const layout *page, bool svg, FILE *stream) {
    cairo_surface_t *surface =
        svg ? cairo_svg_surface_create_for_stream(write_bytes, stream, page->width, page->height)
            : cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)ceil(PIXELS_PER_POINT * page->width),
                                         (int)ceil(PIXELS_PER_POINT * page->height));
    cairo_status_t status = draw(surface, figure, page, svg ? 1 : PIXELS_PER_POINT);
    if (!svg && status == CAIRO_STATUS_SUCCESS)
        status = cairo_surface_write_to_png_stream(surface, write_bytes, stream);
    cairo_surface_finish(surface);
    status = status == CAIRO_STATUS_SUCCESS ? cairo_surface_status(surface) : status;
    cairo_surface_destroy(surface);
    return status;
}

bool xgi_render(xg_figure *figure, bool svg, FILE *stream) {
    cairo_surface_t *scrap = cairo_image_surface_create(CAIRO_FORMAT_RGB24, 1, 1);
    cairo_t *measurer = new_context(scrap);
    const layout page = arrange(measurer, figure);
    cairo_status_t status = finish(measurer);
    cairo_surface_destroy(scrap);
    if (status == CAIRO_STATUS_SUCCESS)
        status = write_picture(figure, &page, svg, stream);
    return status == CAIRO_STATUS_SUCCESS ||
           XGI_FAIL(&figure->error, "cannot draw: %s", cairo_status_to_string(status));
}
