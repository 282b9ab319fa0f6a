/* The expressions from which all families but the poles are combined: w^a conj(z)^k log^l w / l! in each branch, where
 * w = z, or w = z / (1 - z / centre) at the corner of a hole. */
#ifndef XGNN_PDE_SINGULAR_ATOMS_H
#define XGNN_PDE_SINGULAR_ATOMS_H

#include "pde/singular/branches.h"

/* The variables of the branches with Im p > 0. A polynomial chart has z alone, and any other the logarithms. */
typedef struct {
    const xgi_general *general;
    xg_tape *tape;
    bool polynomial, on_hole;
    struct {
        xg_complex z, log_z, log_w;
        double complex inverse_centre;
    } branches[XGI_MAX_SYSTEM / 2];
} xgi_chart;

/* The variable z of a branch at the given coordinates, which may be arrays. */
xg_complex xgi_branch_variable(const xgi_branch *branch, xg_expr x, xg_expr y);

void xgi_chart_polynomial(const xgi_general *general, const xgi_frame *frame, xgi_chart *chart);

/* `angle` is the argument of w in the plane of x + iy, from the axis x'. `centre` is NULL except at a hole. */
void xgi_chart_polar(const xgi_general *general, const xgi_frame *frame, xg_expr angle, const double *centre,
                     xgi_chart *chart);

typedef struct {
    double complex exponent;
    size_t branch, power, log;
    size_t places[2]; /* of its real and imaginary parts among the values */
} xgi_atom;

/* The atoms' 2 * count real values, as `part_count` vectors end to end; sets their places. NULL on failure. */
xg_expr *xgi_atoms_record(xgi_arena *arena, const xgi_chart *chart, size_t count, xgi_atom *atoms, size_t *part_count);

#endif
