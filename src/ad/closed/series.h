/* Sums of power-log monomials Re(c z^a conj(z)^b log^l z / l!) about a point of the plane, where z is a complex linear
 * function of the position: a branch. The derivative of such a sum is another. */
#ifndef XGNN_AD_CLOSED_SERIES_H
#define XGNN_AD_CLOSED_SERIES_H

#include "ad/closed/operator.h"
#include "ad/replay/dispatch.h"

#include <complex.h>
#include <stdint.h>

enum { XGI_MAX_BRANCHES = 12, XGI_MAX_SERIES_LOGS = 24, XGI_MAX_SERIES_POWER = 1000, XGI_MAX_MONOMIALS = 200000 };

typedef struct {
    size_t column, field, branch, log;
    double complex coefficient, exponent;
    double conjugate_exponent;
} xgi_monomial;

/* Functions side by side, whose monomials are listed column by column. */
typedef struct {
    double origin[2];
    size_t branch_count, column_count, monomial_count;
    double complex gradients[XGI_MAX_BRANCHES][2]; /* dz/dx and dz/dy */
    double axis; /* the angle of the ray on which each z is positive, and its argument 0 */
    xgi_monomial *monomials;
} xgi_series;

bool xgi_series_add(xgi_arena *arena, xgi_series *series, xgi_monomial monomial);

/* The monomials of some jets of a series. Those whose exponents differ by whole numbers share one exponential. */
typedef struct {
    const xgi_series *series;
    size_t stem_count, slot_count, atom_count, jet_count;
    int lowest, highest; /* of the whole powers */
    struct xgi_stem {
        size_t branch, logs, first_slot; /* a slot holds the stem times one power of the logarithm */
        double complex exponent;
        double conjugate_exponent;
    } * stems;
    struct xgi_atom_recipe {
        uint32_t slot, power, conjugate_power; /* the last two are places among all branches' whole powers */
    } * atoms;
    struct xgi_jet_table {
        xgi_jet jet;
        size_t atoms_needed, *first_term; /* by column */
        struct xgi_series_term {
            size_t atom;
            double real, imag;
        } * terms;
    } * jets;
} xgi_series_plan;

/* The jets may repeat. The plan belongs to the arena, and refers to the series; NULL on failure. */
const xgi_series_plan *xgi_plan_series(xgi_arena *arena, const xgi_series *series, size_t count, const xgi_jet *jets);

/* The numbers that applying an operator needs as scratch. */
size_t xgi_series_scratch(const xgi_series_plan *plan);

/* The first functions of a series; with weights, the one function that is their sum. The points are within half a turn
 * of the ray at `angle` from the origin, which tells the branch of the logarithm. */
typedef struct {
    const xgi_series_plan *plan;
    size_t count;
    double angle;
    const double *weights;
} xgi_series_functions;

/* All the operator's jets are planned. The scratch lies on a cache line's boundary. */
typedef void xgi_series_kernel(const xgi_series_functions *functions, const xgi_points *points, xgi_operator operation,
                               double *scratch, xgi_matrix matrix);
XGI_VERSIONS(xgi_series_kernel, xgi_apply_to_series);

#endif
