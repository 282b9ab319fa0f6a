/* The exponents and singular functions of a corner, from its equations alone. */
#ifndef XGNN_PDE_SINGULAR_PENCIL_H
#define XGNN_PDE_SINGULAR_PENCIL_H

#include "pde/singular/general.h"

/* A corner at the origin. Side 0 leaves it in `direction` with the domain on its left; side 1 leaves it `opening`
 * further counterclockwise. A side's curvature is positive if it bends counterclockwise on the way out. */
typedef struct {
    xgi_symbol interior, sides[2];
    double direction[2], opening, curvatures[2];
    bool data_jump; /* whether the data of the two sides contradict one another at the corner itself */
} xgi_wedge;

typedef struct xgi_pencil xgi_pencil;

/* Copies the wedge. NULL without an error if the operator is not elliptic, or if a side's conditions are not the
 * right number or do not complement it. The pencil belongs to `owner`, and finds exponents as they are asked for. */
xgi_pencil *xgi_pencil_new(xgi_arena *owner, const xgi_wedge *wedge);

/* Pencils share nothing but their owner's error, so threads can each work on one that reports to an error of the
 * thread's own. Returns the error before, to be put back. */
xgi_error *xgi_pencil_report_to(xgi_pencil *pencil, xgi_error *error);

/* The degree of the first field at which the energy is scale-invariant: 0 for second order, 1 for fourth. */
double xgi_pencil_energy_degree(const xgi_pencil *pencil);

/* The first `count` exponents of the first field with a positive real part, smallest first: one of each conjugate
 * pair, repeated ones as often as they have independent modes, and none whose mode leaves that field zero. */
bool xgi_pencil_exponents(xgi_pencil *pencil, size_t count, double *real, double *imag);

/* A frame with the corner as its origin. With z = x + iy, `angle` is arg(z / direction), continued through the domain
 * from [0, opening], and so of any size. At a corner of a hole it is arg(w / direction), w = z / (1 - z / centre). */
typedef struct {
    xgi_frame frame;
    xg_expr angle;
    bool on_hole;
    double centre[2];
} xgi_corner_frame;

/* Functions that, with smooth ones, span the terms of degree in (low, high] of the expansion at the corner of any
 * solution with data smooth on each side: modes, logarithmic terms, and the terms that data force. Each carries the
 * further powers that lower-order terms, variable coefficients and curved sides add to it, up to degree `depth`. The
 * first call for a corner has low = -1. If the interior operator is its own principal part, they solve it exactly.
 * At a hole they match the functions of an ordinary corner up to the larger of `high` and `depth`. */
bool xgi_pencil_ladder(xgi_arena *arena, xgi_pencil *pencil, const xgi_corner_frame *frame, double low, double high,
                       double depth, xgi_family *family);

/* The same functions from the lowest degree on, as a series about the origin of the symbol's coordinates. Its axis is
 * the corner's bisector. */
bool xgi_pencil_series(xgi_arena *arena, xgi_pencil *pencil, double high, double depth, xgi_series *series);

/* What a homogeneous solution at a corner is. */
typedef struct {
    double real, imag; /* its exponent */
    size_t index;      /* its place in xgi_pencil_exponents, or SIZE_MAX if it has none */
    bool imaginary;    /* whether it is the imaginary part of a complex mode, rather than the real part */
} xgi_mode;

#endif
