/* A domain with the hole centres that another release chose. */
#ifndef XGNN_PDE_GEOMETRY_RECENTRE_H
#define XGNN_PDE_GEOMETRY_RECENTRE_H

#include "pde/geometry/domain.h"

/* The domain with these centres, x, y for each hole and within it; NULL on failure. It shares the old one's arrays. */
const xgi_domain *xgi_with_hole_centres(xgi_arena *arena, const xgi_domain *domain, const double *centres);

#endif
