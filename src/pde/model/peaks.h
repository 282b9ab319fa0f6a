/* Features of the data that are too narrow for a scan to hit, found from their formulas. */
#ifndef XGNN_PDE_MODEL_PEAKS_H
#define XGNN_PDE_MODEL_PEAKS_H

#include "pde/geometry/mesh.h"
#include "pde/model/problem.h"

typedef struct {
    xgi_place place;
    double width;
    bool extends[XGI_MAX_DIMENSION]; /* the coordinates along which it is a straight ridge */
} xgi_peak;

/* Adds to a list in the arena the peaks that an expression of the place has on a mesh, if narrower than `widest`. */
bool xgi_find_peaks(xgi_arena *arena, const xg_problem *problem, xg_expr data, const xgi_mesh *mesh, double widest,
                    size_t *count, xgi_peak **peaks);

/* Whether one of a function's xgi_breaks has a zero off the boundary, or one on it at which the function has a pole.
 * The mesh covers the inside. */
bool xgi_is_broken_by(const xg_problem *problem, xg_expr function, xg_expr scalar, const xgi_mesh *mesh);

#endif
