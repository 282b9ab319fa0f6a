/* Multiple zeros and tight clusters of zeros of an analytic function that is real on the real axis. */
#ifndef XGNN_PDE_SINGULAR_CLUSTER_H
#define XGNN_PDE_SINGULAR_CLUSTER_H

#include "pde/singular/dense.h"

typedef struct {
    double complex value;
    size_t multiplicity;
} xgi_zero;

typedef struct {
    size_t count;
    xgi_zero zeros[XGI_MAX_SYSTEM];
    double error, resolution; /* bounds for the error of their mean, and for the spread that goes unseen */
} xgi_cluster;

/* The logarithmic derivative of the function. */
typedef double complex xgi_slope(const void *context, double complex place);

/* The distinct zeros of the `count` that are near `centre`. False, and without an error unless LAPACK fails, if no
 * circle with a radius up to `radius` holds just that many. */
bool xgi_cluster_resolve(xgi_error *error, xgi_slope *slope, const void *context, double complex centre, double radius,
                         size_t count, xgi_cluster *cluster);

#endif
