/* A panel that shows a rectangle of a domain, and a solution sampled over it. */
#ifndef XGNN_IO_PICTURE_VIEW_H
#define XGNN_IO_PICTURE_VIEW_H

#include "io/picture/figure.h"
#include "solver/export.h"

/* The rectangle, and the panel's coordinates, are relative to the origin. */
typedef struct {
    double origin[3], low[2], high[2];
} xgi_window;

/* The bounding box; in 3D, its slice at the middle z. */
xgi_window xgi_whole_window(const xgi_domain *domain);

/* A panel to scale, with the domain's outline, and with the Euclidean norm of f as its raster, or f itself if it is a
 * scalar and `keep_sign`. `*entries` gets a raster's worth of values for each entry of f. NULL on failure. */
xgi_panel *xgi_add_view(xg_figure *figure, const xg_solution *solution, xg_expr f, bool keep_sign,
                        const xgi_window *window, const char *title, const double **entries);

/* Of the entries at [e * count + p]. */
double xgi_sample_norm(const double *values, size_t entries, size_t count, size_t p);

/* Adds streamlines of the field whose components are two rasters like the panel's. (streamlines.c) */
void xgi_add_streamlines(xg_figure *figure, xgi_panel *panel, const double *components);

#endif
