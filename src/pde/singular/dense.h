/* Small dense complex matrices, stored row by row. They are too small and too many for calls of LAPACK to pay. */
#ifndef XGNN_PDE_SINGULAR_DENSE_H
#define XGNN_PDE_SINGULAR_DENSE_H

#include "ad/support/arena.h"

#include <complex.h>
#include <math.h>

/* The most fields, and the highest total order, of a system. */
enum { XGI_MAX_SYSTEM = 24 };

/* |Re z| + |Im z| */
static inline double xgi_magnitude(double complex z) {
    return fabs(creal(z)) + fabs(cimag(z));
}

static inline double complex xgi_complex(double real, double imag) {
    const union {
        double parts[2];
        double complex whole;
    } z = {{real, imag}};
    return z.whole;
}

/* a b, without C's test for infinities, which doubles the cost of an inner loop. */
static inline double complex xgi_times(double complex a, double complex b) {
    return xgi_complex(creal(a) * creal(b) - cimag(a) * cimag(b), creal(a) * cimag(b) + cimag(a) * creal(b));
}

static inline double complex xgi_reciprocal(double complex z) {
    const double scale = 1 / xgi_magnitude(z), re = creal(z) * scale, im = cimag(z) * scale;
    return conj(z) * scale * (scale / (re * re + im * im));
}

static inline size_t xgi_larger(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline size_t xgi_smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

/* Inverts in place. Returns the determinant that the matrix has once each row is scaled to size 1, and sets `scale`,
 * unless NULL, to the product of the rows' sizes. If it returns 0, the matrix is left undefined. */
double complex xgi_invert(size_t size, double complex *matrix, double *scale);

/* The roots of z^degree + sum_k coefficients[k] z^k, with a degree up to XGI_MAX_SYSTEM. */
bool xgi_polynomial_roots(xgi_error *error, size_t degree, const double complex *coefficients, double complex *roots);

/* `count` vectors, one after another. */
typedef struct {
    size_t count, length;
    double complex *entries;
} xgi_vectors;

static inline double complex *xgi_vector_at(xgi_vectors vectors, size_t index) {
    return vectors.entries + index * vectors.length;
}

static inline xgi_vectors xgi_vectors_between(xgi_vectors vectors, size_t first, size_t end) {
    return (xgi_vectors){end - first, vectors.length, xgi_vector_at(vectors, first)};
}

/* Gram-Schmidt with pivoting, in the inner product of the entries [first, end). Pivots come from the vectors from
 * `done` on, are put there, and are projected out of all others, until `limit` vectors are done or none longer than
 * `tolerance` is left. Returns the number done. Combinations are real if the inner products are. */
size_t xgi_orthogonalise(xgi_vectors vectors, size_t done, size_t limit, size_t first, size_t end, double tolerance);

#endif
