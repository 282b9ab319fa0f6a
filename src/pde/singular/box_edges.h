/* The edges of a box in 3D. Across one, the equations are those of a plane corner, to leading order. */
#ifndef XGNN_PDE_SINGULAR_BOX_EDGES_H
#define XGNN_PDE_SINGULAR_BOX_EDGES_H

#include "pde/singular/analysis.h"

enum { XGI_BOX_EDGES = 12 };

/* The plane across an edge has the next two axes after `along`, in cyclic order. */
typedef struct {
    size_t along;
    double at[2];
    xgi_pencil *pencil; /* of the coefficients in the middle of the edge; NULL as for any corner */
} xgi_box_edge;

/* The pencil belongs to the arena. */
bool xgi_analyse_box_edge(xgi_arena *arena, const xgi_analysis *analysis, size_t index, xgi_box_edge *edge);

#endif
