/* The general solution of an elliptic principal part with constant coefficients. */
#ifndef XGNN_PDE_SINGULAR_GENERAL_H
#define XGNN_PDE_SINGULAR_GENERAL_H

#include "ad/closed/series.h"
#include "pde/singular/symbol.h"
#include "xgnn/ad.h"

typedef struct xgi_general xgi_general;

/* NULL without an error if the principal part is not square and elliptic. */
const xgi_general *xgi_general_new(xgi_arena *arena, const xgi_symbol *interior);

/* Half the order of the system: the number of free holomorphic functions, and of conditions on an edge. */
size_t xgi_general_branches(const xgi_general *general);

/* The step that the branches' variables see, on average, as a unit normal of an edge that has this one. It is the
 * normal itself for an isotropic operator. */
void xgi_general_conormal(const xgi_general *general, const double *normal, double *conormal);

/* Branch k's variable maps the unit circle to an ellipse. Writes the point that it maps to a focus, and returns the
 * factor by which each further pole between the foci cuts the error of a function outside; 0 past the last branch. */
double xgi_general_focus(const xgi_general *general, size_t k, double *focus);

/* `count` real functions side by side: fields[j] is a vector of that length, or the scalar 0. */
typedef struct {
    size_t count;
    xg_expr *fields;
} xgi_family;

/* Families of solutions of the principal part. `x` and `y` are the tape's coordinates up to a shift and one positive
 * factor, and `along_x` is the input that moves x, for xg_diff: dx/d(along_x) = 1 / `scale`. */
typedef struct {
    xg_tape *tape;
    xg_expr x, y, along_x;
    double scale;
} xgi_frame;

/* The polynomial solutions with degrees from `first` to `last`. */
bool xgi_general_polynomials(xgi_arena *arena, const xgi_general *general, const xgi_frame *frame, unsigned first,
                             unsigned last, xgi_family *family);

/* The solutions with a simple pole at each of some points, two for each branch and pole. The poles' coordinates in
 * the frame are vectors of one length, and may be inputs. */
bool xgi_general_poles(xgi_arena *arena, const xgi_general *general, const xgi_frame *frame, xg_expr pole_x,
                       xg_expr pole_y, xgi_family *family);

/* The single-valued solutions that are singular at the frame's origin only, as a hole needs: poles of orders from
 * `first` to `last`, where order 0 stands for all the logarithmic ones. */
bool xgi_general_multipoles(xgi_arena *arena, const xgi_general *general, const xgi_frame *frame, unsigned first,
                            unsigned last, xgi_family *family);

/* Those up to the order `last` as a series, each with the further powers that the symbol's other terms add to it. */
bool xgi_general_series(xgi_arena *arena, const xgi_general *general, unsigned last, xgi_series *series);

#endif
