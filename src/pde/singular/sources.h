/* Points at which the data themselves go as a power of the distance, and so force that power on the solution. */
#ifndef XGNN_PDE_SINGULAR_SOURCES_H
#define XGNN_PDE_SINGULAR_SOURCES_H

#include "pde/system/system.h"

typedef struct {
    double at[2];
    size_t vertex; /* or XGI_NO_CORNER, inside the domain */
    double degree; /* of the fields of the top order */
} xgi_singular_source;

/* In a plane domain, finds vertices where the data have a leading power that is not a whole number, and points inside
 * where the source is unbounded. The list belongs to the arena. */
bool xgi_find_singular_sources(xgi_arena *arena, const xgi_system *system, size_t *count,
                               xgi_singular_source **sources);

#endif
