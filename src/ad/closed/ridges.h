/* Ridge functions tanh(slopes . s + bias) of affine coordinates s. */
#ifndef XGNN_AD_CLOSED_RIDGES_H
#define XGNN_AD_CLOSED_RIDGES_H

#include "ad/closed/polynomials.h"

typedef struct {
    size_t count;
    const double *weights; /* for each, a slope along each axis and then the bias */
} xgi_ridges;

/* Applies the operator to the ridges, taken as functions in one field; with weights, to their sum. */
void xgi_apply_to_ridges(const xgi_ridges *ridges, const xgi_affine_frame *frame, size_t field, const double *weights,
                         const xgi_points *points, xgi_operator operation, xgi_matrix matrix);

/* For a ridge of any profile, the jet is a factor times its derivative of the same total order in the bias. Writes that
 * factor, times `scale`, for each row of slopes. */
void xgi_ridge_factors(xgi_matrix slopes, const xgi_jet *jet, double scale, double *factors);

#endif
