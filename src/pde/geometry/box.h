/* Intervals and boxes in 3D: the domains that have no tiling. */
#ifndef XGNN_PDE_GEOMETRY_BOX_H
#define XGNN_PDE_GEOMETRY_BOX_H

#include "pde/geometry/domain.h"

bool xgi_box_locate(const xgi_domain *domain, const double *point, xgi_place *place);
double xgi_box_distance(const xgi_domain *domain, const double *point);

/* The place at fractions of the axes along which a part extends, in their order, and the lengths of those axes. */
xgi_place xgi_box_place(const xgi_domain *domain, size_t part, const double *fractions, double *lengths);

#endif
