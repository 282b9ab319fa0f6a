/* What meshes and rules need to know of a cell's patch, whatever the domain and part. */
#ifndef XGNN_PDE_GEOMETRY_CELL_H
#define XGNN_PDE_GEOMETRY_CELL_H

#include "pde/geometry/mesh.h"

typedef struct {
    size_t dimension;
    bool pointed;  /* whether the side where coordinate 0 vanishes is a vertex, or an end of an interval */
    size_t vertex; /* which vertex, or SIZE_MAX */
    size_t first_child, child_count; /* pointed and other patches that together replace this one */
} xgi_patch_kind;

xgi_patch_kind xgi_cell_kind(const xgi_domain *domain, const xgi_cell *cell);

/* The cell that is all of a patch. */
xgi_cell xgi_cell_whole(size_t part, size_t patch);

/* A point of a cell, with the sizes of the derivatives in the cell's own coordinates, and the Jacobian. */
typedef struct {
    xgi_place place;
    double speeds[3], jacobian;
} xgi_sample;

xgi_sample xgi_cell_sample(const xgi_domain *domain, const xgi_cell *cell, const double *coordinates);

/* The greatest length of the cell along one of its axes. */
double xgi_cell_length(const xgi_domain *domain, const xgi_cell *cell, size_t axis);

#endif
