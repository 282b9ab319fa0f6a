/* Drawing one panel with cairo. Lengths are in points, and y runs down the page. */
#ifndef XGNN_IO_PICTURE_CANVAS_H
#define XGNN_IO_PICTURE_CANVAS_H

#include "io/picture/figure.h"

#include <cairo.h>

#define XGI_FONT_SIZE 9.0

typedef struct {
    double x, y, width, height;
} xgi_box;

/* A panel, and the box within its axes. */
typedef struct {
    cairo_t *cairo;
    const xgi_panel *panel;
    xgi_box box;
} xgi_canvas;

/* paint.c */

/* Where a value lies along an axis, from 0 to 1. */
static inline double xgi_fraction(const xgi_axis *axis, double value) {
    return (value - axis->low) / (axis->high - axis->low);
}

/* The raster, the traces and the outline. */
void xgi_paint_contents(const xgi_canvas *canvas);
/* The colours of the bar, from the bottom of a box to its top. */
void xgi_paint_ramp(const xgi_canvas *canvas, xgi_box box);
/* A short piece of a trace from a point rightwards, as in a legend. */
void xgi_paint_sample(cairo_t *cairo, const xgi_trace *trace, double x, double y, double length);

/* frame.c */

/* The size of the box, and the room that the labels need around it. */
typedef struct {
    double width, height, left, right, top, bottom;
} xgi_extent;

xgi_extent xgi_measure_panel(cairo_t *cairo, const xgi_panel *panel);
/* All of the panel: contents, axes, labels, bar and legend. */
void xgi_draw_panel(const xgi_canvas *canvas);

#endif
