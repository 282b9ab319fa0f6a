/* Functions of position as listings that do not depend on how the domain is tiled.
 *
 * The leaves are "x", "anchor_x", "offset_x" and so on. The one thing that a function may read from a tile is the
 * branch of a corner's angle, and that becomes the operation "branch", with the vertex as its index: any number within
 * pi of the continued angle, from which the angle's whole turns are found by rounding. The leaf
 * of a field is the operation "fitted", with the field as its index. */
#ifndef XGNN_PDE_MODEL_PORTABLE_H
#define XGNN_PDE_MODEL_PORTABLE_H

#include "ad/portable.h"
#include "pde/model/problem.h"

/* The most entries and products in the operations of a listing together. */
#define XGI_LISTING_BUDGET ((size_t)1 << 24)

bool xgi_operation_has_index(const xgi_operation *operation);

/* Errors go to the arena. */
bool xgi_list_functions(xgi_arena *arena, const xg_problem *problem, size_t count, const xg_expr *functions,
                        xgi_listing *listing);

/* Writes the scalar roots of a listing as expressions of the problem. Branches are those of `domain`, which has the
 * same loops as the problem's. */
bool xgi_rebuild_functions(xg_problem *problem, const xgi_domain *domain, const xgi_listing *listing,
                           xg_expr *functions);

#endif
