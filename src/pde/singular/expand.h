/* The Taylor expansion of the equations' coefficients about places: the input of corner analysis. */
#ifndef XGNN_PDE_SINGULAR_EXPAND_H
#define XGNN_PDE_SINGULAR_EXPAND_H

#include "pde/singular/analysis.h"

#define XGI_TAYLOR_DEGREE 8

/* Compiles an equation's derivatives, up to a degree, when it first meets that equation. */
typedef struct xgi_expander xgi_expander;

/* Belongs to the arena, and keeps it; NULL on failure. Of the analysis it needs the system, scale and units. */
xgi_expander *xgi_expander_new(xgi_arena *arena, const xgi_analysis *analysis, unsigned degree);

/* The equations on a part, expanded about a place in a frame's units; `finite` says whether they could be. */
bool xgi_expand_equations(xgi_arena *arena, xgi_expander *expander, size_t part, const xgi_place *place,
                          xgi_symbol *symbol, bool *finite);

/* The pencil at a vertex; or, at a fraction of the way along an edge, of a vertex that has that edge on both sides.
 * The state may be NULL. NULL without an error if there is none. */
xgi_pencil *xgi_expand_wedge(xgi_arena *arena, xgi_expander *expander, const xgi_vertex *vertex, double fraction,
                             bool data_jump, const xgi_corner_state *state);

#endif
