/* Gauss-Jordan elimination, roots as eigenvalues of the companion matrix, and modified Gram-Schmidt. */
#include "pde/singular/dense.h"

#include <lapacke.h>

static inline void swap(size_t count, size_t stride, double complex *a, double complex *b) {
    for (size_t k = 0; k < count * stride; k += stride) {
        const double complex kept = a[k];
        a[k] = b[k];
        b[k] = kept;
    }
}

static inline double equilibrate(size_t size, double complex *matrix, double *factors) {
    double product = 1;
    for (size_t i = 0; i < size; i++) {
        double sum = 0;
        for (size_t j = 0; j < size; j++)
            sum += xgi_magnitude(matrix[i * size + j]);
        product *= sum;
        factors[i] = sum > 0 ? 1 / sum : 0;
        for (size_t j = 0; j < size; j++)
            matrix[i * size + j] *= factors[i];
    }
    return product;
}

static inline void eliminate(size_t size, double complex *matrix, size_t k) {
    double complex *row = matrix + k * size;
    const double complex reciprocal = xgi_reciprocal(row[k]);
    row[k] = 1;
    for (size_t j = 0; j < size; j++)
        row[j] = xgi_times(row[j], reciprocal);
    for (size_t i = 0; i < size; i++) {
        const double complex factor = matrix[i * size + k];
        if (i == k)
            continue;
        matrix[i * size + k] = 0;
        for (size_t j = 0; j < size; j++)
            matrix[i * size + j] -= xgi_times(factor, row[j]);
    }
}

static double complex invert_pair(double complex *matrix, const double *factors) {
    const double complex a = matrix[0], b = matrix[1], c = matrix[2], d = matrix[3];
    const double complex determinant = xgi_times(a, d) - xgi_times(b, c);
    if (!(xgi_magnitude(determinant) > 0))
        return 0;
    const double complex reciprocal = xgi_reciprocal(determinant);
    matrix[0] = xgi_times(d, reciprocal) * factors[0];
    matrix[1] = xgi_times(b, reciprocal) * -factors[1];
    matrix[2] = xgi_times(c, reciprocal) * -factors[0];
    matrix[3] = xgi_times(a, reciprocal) * factors[1];
    return determinant;
}

__attribute__((always_inline)) static inline double complex invert(size_t size, double complex *matrix, double *scale) {
    double factors[XGI_MAX_SYSTEM];
    size_t pivots[XGI_MAX_SYSTEM];
    const double product = equilibrate(size, matrix, factors);
    if (scale)
        *scale = product;
    if (size == 2)
        return invert_pair(matrix, factors);
    double complex determinant = 1;
    for (size_t k = 0; k < size; k++) {
        size_t best = k;
        for (size_t i = k + 1; i < size; i++)
            if (xgi_magnitude(matrix[i * size + k]) > xgi_magnitude(matrix[best * size + k]))
                best = i;
        pivots[k] = best;
        if (best != k)
            swap(size, 1, matrix + k * size, matrix + best * size);
        determinant = xgi_times(determinant, best == k ? matrix[k * size + k] : -matrix[k * size + k]);
        if (!(xgi_magnitude(determinant) > 0))
            return 0;
        eliminate(size, matrix, k);
    }
    for (size_t k = size; k-- > 0;)
        if (pivots[k] != k)
            swap(size, size, matrix + k, matrix + pivots[k]);
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++)
            matrix[i * size + j] *= factors[j];
    return determinant;
}

/* The sizes of scalar problems, and of elasticity and flow, are compiled with their loops unrolled. */
double complex xgi_invert(size_t size, double complex *matrix, double *scale) {
    return size == 2 ? invert(2, matrix, scale) : size == 4 ? invert(4, matrix, scale) : invert(size, matrix, scale);
}

bool xgi_polynomial_roots(xgi_error *error, size_t degree, const double complex *coefficients, double complex *roots) {
    double complex companion[XGI_MAX_SYSTEM * XGI_MAX_SYSTEM], work[XGI_MAX_SYSTEM];
    for (size_t column = 0; column < degree; column++)
        for (size_t row = 0; row < degree; row++)
            companion[column * degree + row] = row == 0 ? -coefficients[degree - 1 - column] : row == column + 1;
    const lapack_int n = (lapack_int)degree;
    if (LAPACKE_zhseqr_work(LAPACK_COL_MAJOR, 'E', 'N', n, 1, n, companion, n, roots, NULL, 1, work, n) != 0)
        return XGI_FAIL(error, "corner analysis: the roots of a polynomial of degree %zu did not converge", degree);
    return true;
}

static double complex inner_product(const double complex *a, const double complex *b, size_t first, size_t end) {
    double complex sum = 0;
    for (size_t k = first; k < end; k++)
        sum += conj(a[k]) * b[k];
    return sum;
}

static void project_out(xgi_vectors vectors, size_t pivot, size_t first, size_t end) {
    const double complex *unit = xgi_vector_at(vectors, pivot);
    for (size_t v = 0; v < vectors.count; v++) {
        double complex *vector = xgi_vector_at(vectors, v);
        const double complex share = v == pivot ? 0 : inner_product(unit, vector, first, end);
        for (size_t k = 0; share != 0 && k < vectors.length; k++)
            vector[k] -= share * unit[k];
    }
}

size_t xgi_orthogonalise(xgi_vectors vectors, size_t done, size_t limit, size_t first, size_t end, double tolerance) {
    for (; done < xgi_smaller(limit, vectors.count); done++) {
        size_t best = done;
        double longest = 0;
        for (size_t v = done; v < vectors.count; v++) {
            const double complex *vector = xgi_vector_at(vectors, v);
            const double length = sqrt(creal(inner_product(vector, vector, first, end)));
            if (length > 1.001 * longest) /* so that rounding does not decide a tie */
                longest = length, best = v;
        }
        if (!(longest > tolerance))
            break;
        double complex *unit = xgi_vector_at(vectors, done);
        swap(vectors.length, 1, unit, xgi_vector_at(vectors, best));
        for (size_t k = 0; k < vectors.length; k++)
            unit[k] /= longest;
        project_out(vectors, done, first, end);
    }
    return done;
}
