/* A panel that shows a rectangle of a domain, and a solution sampled over it. */
#ifndef XGNN_IO_PICTURE_VIEW_H
#define XGNN_IO_PICTURE_VIEW_H

#include "io/picture/figure.h"
#include "solver/solution/export.h"

/* Coarse rasters are for what is costly to evaluate, or comes in many panels. */
#define XGI_FINE_CELLS 70000
#define XGI_COARSE_CELLS 25000

/* The rectangle, and the panel's coordinates, are relative to the origin. */
typedef struct {
    double origin[3], low[2], high[2];
} xgi_window;

/* The bounding box; in 3D, its slice at the middle z. */
xgi_window xgi_whole_window(const xgi_domain *domain);

/* A panel to scale, with the domain's outline, and with a raster of about so many cells, all zero. NULL on failure. */
xgi_panel *xgi_add_map(xg_figure *figure, const xgi_domain *domain, const xgi_window *window, double cells,
                       const char *title);

/* The place at the centre of a raster's cell; false outside the domain. */
bool xgi_locate_cell(const xgi_domain *domain, const xgi_window *window, const xgi_raster *raster, size_t cell,
                     xgi_place *place);

/* Expressions of a solution, and about how many cells their raster has. */
typedef struct {
    xgi_quantity quantity;
    bool keep_sign; /* of a scalar */
    double cells;
} xgi_shown_field;

/* Such a panel, with the Euclidean norm of the field as its raster. `samples` gets
 * the entries at each cell. NULL on failure. */
xgi_panel *xgi_add_view(xg_figure *figure, const xgi_shown_field *field, const xgi_window *window, const char *title,
                        xgi_samples *samples);

/* The field over the whole domain, in any dimension. */
void xgi_add_field(xg_figure *figure, const xgi_shown_field *field, xg_plot_scale scale, const char *title);

double xgi_sample_norm(const xgi_samples *samples, size_t p);

/* Adds streamlines of the field whose components are two rasters like the panel's. (streamlines.c) */
void xgi_add_streamlines(xg_figure *figure, xgi_panel *panel, const double *components);

#endif
