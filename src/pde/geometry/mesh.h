/* Cells for quadrature: images of boxes that cover the inside of a domain, or one part of its boundary. */
#ifndef XGNN_PDE_GEOMETRY_MESH_H
#define XGNN_PDE_GEOMETRY_MESH_H

#include "pde/geometry/domain.h"

/* The most cells in a cover, and points in a rule. */
#define XGI_MAX_CELLS 1000000
#define XGI_MAX_POINTS 20000000

/* A box in the unit cube of one of the domain's smooth patches. */
typedef struct {
    size_t part; /* XGI_INSIDE or an edge */
    size_t patch;
    double low[3], high[3];
} xgi_cell;

typedef struct {
    size_t count;
    xgi_cell *cells;
} xgi_mesh;

/* Few cells that cover the part, none much longer than `size`. Towards vertex k they are graded geometrically, in
 * layers[k] layers that each shrink the radius about four times; `layers` may be NULL. */
bool xgi_mesh_cover(xgi_arena *arena, const xgi_domain *domain, size_t part, double size, const unsigned *layers,
                    xgi_mesh *mesh);

/* Splits a cell into at most 8, and returns how many: 0 for a point, or a cell too small for doubles to split. A cell
 * is cut across its long directions only; one at a vertex loses a geometric layer. */
size_t xgi_cell_split(const xgi_domain *domain, const xgi_cell *cell, xgi_cell children[8]);

/* The same, but along the axes that have a bit. */
size_t xgi_cell_cut(const xgi_domain *domain, const xgi_cell *cell, unsigned axes, xgi_cell children[8]);

/* The cell's longest extent. */
double xgi_cell_size(const xgi_domain *domain, const xgi_cell *cell);

/* The point with coordinates in [0, 1] within the cell. */
xgi_place xgi_cell_place(const xgi_domain *domain, const xgi_cell *cell, const double *coordinates);

#define XGI_MAX_GAUSS_ORDER 512

/* Gauss-Legendre nodes, ascending, and weights on [0, 1]. */
void xgi_gauss_legendre(size_t order, double *nodes, double *weights);

/* A tensor Gauss rule on each cell. The points of cell k are first[k] ... first[k + 1] - 1. */
typedef struct {
    size_t count;
    xgi_place *places;
    double *weights;
    size_t *first;
} xgi_rule;

/* Along each direction of a cell the rule has `order` points, plus `density` points per unit of its length that
 * way, measured through its middle and rounded to the nearest even count. It has at least one, and past the highest
 * Gauss order it uses equal panels. An even order keeps all points off the middle of a cell, where data are apt to be
 * singular or to jump. */
bool xgi_rule_new(xgi_arena *arena, const xgi_domain *domain, const xgi_mesh *mesh, size_t order, double density,
                  xgi_rule *rule);

#endif
