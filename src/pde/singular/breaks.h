/* Points of the boundary at which the data, or one of their first derivatives, jump. */
#ifndef XGNN_PDE_SINGULAR_BREAKS_H
#define XGNN_PDE_SINGULAR_BREAKS_H

#include "pde/system/system.h"

typedef struct {
    size_t edge;
    double fraction; /* as for xgi_edge_place */
    bool jump;       /* whether the data of an essential condition themselves jump */
} xgi_break;

/* In a plane domain. The list belongs to the arena. */
bool xgi_find_breaks(xgi_arena *arena, const xgi_system *system, size_t *count, xgi_break **breaks);

/* Sets, for each vertex, whether the essential data of its two edges contradict one another there. */
bool xgi_find_jumps(const xgi_system *system, bool *jumps);

#endif
