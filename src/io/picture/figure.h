/* A figure as data: panels of curves and rasters, which render.c draws. */
#ifndef XGNN_IO_PICTURE_FIGURE_H
#define XGNN_IO_PICTURE_FIGURE_H

#include "ad/support/arena.h"
#include "xgnn/io.h"

#define XGI_MAX_PANELS 64

typedef struct {
    double red, green, blue;
} xgi_colour;

/* Points x, y with NaN between the runs. */
typedef struct {
    size_t count;
    double (*points)[2];
} xgi_polyline;

typedef enum { XGI_NO_MARKS, XGI_DOTS, XGI_RINGS } xgi_marks;

typedef struct {
    xgi_polyline line;
    xgi_colour colour;
    double width, opacity; /* in points; a width of 0 draws marks alone */
    bool dashed;
    xgi_marks marks;
    const char *label;
} xgi_trace;

/* On a logarithmic axis, the range and all coordinates are powers of ten. */
typedef struct {
    const char *label;
    double low, high;
    bool logarithmic, whole; /* `whole`: ticks stand at whole numbers only */
} xgi_axis;

/* Values at the centres of cells that fill the panel, row by row from the bottom; NaN where there is none. */
typedef struct {
    size_t columns, rows;
    double *values;
} xgi_raster;

typedef struct {
    const char *title;
    xgi_axis axes[2];
    bool fixed;    /* whether the ranges are set; if not, they are fitted to the traces */
    bool to_scale; /* whether both axes have one unit */
    size_t trace_count;
    xgi_trace *traces;

    xgi_raster raster;
    xgi_axis bar;         /* the range of the colours */
    bool diverging;       /* about 0 */
    bool exceeded[2];     /* whether values lie below and above the range */
    xgi_polyline outline; /* clips the raster, if it has points */
} xgi_panel;

struct xg_figure {
    xgi_error error;
    xgi_arena arena; /* of the panels */
    char *folder;
    size_t panel_count;
    xgi_panel panels[XGI_MAX_PANELS];
};

/* figure.c */

/* Whether the figure takes calls. */
static inline bool xgi_figure_usable(const xg_figure *figure) {
    return figure && !figure->error.failed;
}

/* NULL on failure, or if the figure takes no calls. Texts are copied. */
xgi_panel *xgi_add_panel(xg_figure *figure, const char *title, const char *x_label, const char *y_label);
/* The points stay the caller's, in the figure's arena. */
void xgi_add_trace(xg_figure *figure, xgi_panel *panel, xgi_trace trace);
bool xgi_add_point(xgi_arena *arena, xgi_polyline *line, double x, double y);
/* Puts the operation before an error that has arisen since the figure was last known to be usable. */
void xgi_name_failure(xg_figure *figure, const char *operation);

/* colour.c */

/* Colours whose lightness, in Oklab, is linear in t from 0 to 1; if diverging, on each side of a light middle. */
xgi_colour xgi_map_colour(double t, bool diverging);
/* Colours for curves that stay apart under the common kinds of colour blindness. */
xgi_colour xgi_series_colour(size_t k);

/* raster.c */

/* Sets the panel's bar from its raster, whose values become powers of ten if the bar is logarithmic. */
void xgi_fit_colours(xgi_arena *arena, xgi_panel *panel);
/* Adds the level lines of the raster at round values. */
void xgi_add_contours(xg_figure *figure, xgi_panel *panel);
/* The value of a cell, or beside the cells that have one, that of a near one; else NaN. */
double xgi_nearby_value(const xgi_raster *raster, size_t column, size_t row);

/* ticks.c */

#define XGI_MAX_TICKS 16
/* A logarithmic range this long has two ticks at least. */
#define XGI_LEAST_DECADES 0.8

typedef struct {
    size_t count;
    double values[XGI_MAX_TICKS];
    char labels[XGI_MAX_TICKS][48];
    char factor[48]; /* such as "×10⁻⁶", common to the labels; or empty */
} xgi_ticks;

/* The least of 1, 2 or 5 times a power of ten that is at least the length. */
double xgi_round_step(double length);
/* About `wanted` ticks at round values. */
xgi_ticks xgi_choose_ticks(const xgi_axis *axis, double wanted);
/* Sets the ranges of a panel that has none to hold its traces. */
void xgi_fit_axes(xgi_panel *panel);

/* render.c, or no_cairo.c */

/* Whether pictures can be drawn; an error if not. */
bool xgi_can_render(xgi_error *error);
bool xgi_render(xg_figure *figure, bool svg, FILE *stream);

#endif
