/* Points of the boundary, or of an interval, at which the data, or one of their first derivatives, jump. */
#ifndef XGNN_PDE_SINGULAR_BREAKS_H
#define XGNN_PDE_SINGULAR_BREAKS_H

#include "pde/model/peaks.h"
#include "pde/system/system.h"

typedef struct {
    size_t edge;
    double fraction; /* as for xgi_edge_place */
    bool jump;       /* whether the data of an essential condition themselves jump */
} xgi_break;

/* In a plane domain. The list belongs to the arena. */
bool xgi_find_breaks(xgi_arena *arena, const xgi_system *system, size_t *count, xgi_break **breaks);

/* Ascending fractions of an interval, the first 0 and the last 1. */
typedef struct {
    size_t count;
    double *fractions;
} xgi_interval_breaks;

/* Those of some expressions of the place. Their peaks show where else to look, and a break that only samples can find
 * counts if it is above the tolerance. The list belongs to the arena. */
bool xgi_find_interval_breaks(xgi_arena *arena, const xg_problem *problem, size_t count, const xg_expr *data,
                              size_t peak_count, const xgi_peak *peaks, double tolerance, xgi_interval_breaks *breaks);

/* Sets, for each vertex, whether the essential data of its two edges contradict one another there. */
bool xgi_find_jumps(const xgi_system *system, bool *jumps);

#endif
