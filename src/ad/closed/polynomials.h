/* Polynomials of a total degree, as products P_i(s_0) P_j(s_1) P_k(s_2) of Legendre's in affine coordinates s. They are
 * listed with i running fastest, and k slowest. */
#ifndef XGNN_AD_CLOSED_POLYNOMIALS_H
#define XGNN_AD_CLOSED_POLYNOMIALS_H

#include "ad/closed/operator.h"
#include "ad/replay/dispatch.h"

enum { XGI_MAX_DEGREE = 24 };

/* s = gradients (x - anchor - centre) */
typedef struct {
    size_t dimension;
    double anchor[XGI_MAX_DIMENSION], centre[XGI_MAX_DIMENSION], gradients[XGI_MAX_DIMENSION][XGI_MAX_DIMENSION];
} xgi_affine_frame;

static inline size_t xgi_polynomial_count(size_t dimension, size_t degree) {
    size_t count = 1;
    for (size_t k = 1; k <= dimension; k++)
        count = count * (degree + k) / k;
    return count;
}

/* The polynomials as functions in one field; with weights, the one function that is their sum. */
typedef struct {
    const xgi_affine_frame *frame;
    size_t degree, field;
    const double *weights;
} xgi_polynomials;

typedef void xgi_polynomial_kernel(const xgi_polynomials *functions, const xgi_points *points, xgi_operator operation,
                                   xgi_matrix matrix);
XGI_VERSIONS(xgi_polynomial_kernel, xgi_apply_to_polynomials);

#endif
