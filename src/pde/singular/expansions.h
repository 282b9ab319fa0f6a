/* The singular terms of a solution about a point, as series in the problem's own coordinates and units. */
#ifndef XGNN_PDE_SINGULAR_EXPANSIONS_H
#define XGNN_PDE_SINGULAR_EXPANSIONS_H

#include "pde/singular/analysis.h"

/* Those of a corner or a break, up to `height` above the energy degree, with their further powers up to `depth` above
 * it. The monomials belong to the arena. */
bool xgi_corner_series(xgi_arena *arena, const xgi_analysis *analysis, xgi_pencil *pencil, const double *at,
                       double height, double depth, xgi_series *series);

/* The multipoles up to an order about a point outside the domain, where the equations have this general solution. */
bool xgi_multipole_series(xgi_arena *arena, const xgi_analysis *analysis, const xgi_general *general, const double *at,
                          unsigned order, xgi_series *series);

/* Those that singular data force. */
bool xgi_forced_series(xgi_arena *arena, const xgi_analysis *analysis, const xgi_singular_source *source,
                       xgi_series *series);

/* From a frame about this point, and its units, to the problem's. */
void xgi_place_series(const xgi_analysis *analysis, const double *at, xgi_series *series);

#endif
