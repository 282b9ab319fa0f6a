/* A plane domain while holes are being cut in it: all that a declaration needs to know of it, without the tiles. */
#ifndef XGNN_PDE_GEOMETRY_DRAFT_H
#define XGNN_PDE_GEOMETRY_DRAFT_H

#include "pde/geometry/domain.h"

typedef struct xgi_draft xgi_draft;

/* Belongs to the arena, and keeps it; NULL on failure. The base is needed for as long as holes are cut. */
xgi_draft *xgi_draft_new(xgi_arena *arena, const xgi_domain *base);

/* The domain so far. It has no tiling or hole centres, and its reaches may be too long. */
const xgi_domain *xgi_draft_domain(const xgi_draft *draft);

/* Cuts a hole that is sound and well clear of the other loops. For any other it returns false without an error, and
 * leaves the draft as it was: xgi_domain_planar is the judge of that hole. */
bool xgi_draft_cut(xgi_draft *draft, const xgi_loop *hole);

#endif
