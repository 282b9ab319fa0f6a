/* LU and Cholesky factors. LAPACK reads a matrix by columns, so it factors A^T = P L U. Read by rows again, that is
 * A = U^T L^T P^T, with U^T in the lower triangle. One more row holds the interchanges that make up P. */
#include "ad/graph/array_values.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

void xgi_lu_value(const xgi_array_argument *a, xgi_shape shape, double *out) {
    const size_t n = shape.columns;
    memcpy(out, a->entries, n * n * sizeof *out);
    void *last_row = out + n * n;
    LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, (lapack_int)n, (lapack_int)n, out, (lapack_int)n, last_row);
    for (size_t k = n; k-- > 0;) { /* from the end, as doubles are no narrower than the integers that they replace */
        lapack_int pivot;
        memcpy(&pivot, (char *)last_row + k * sizeof pivot, sizeof pivot);
        out[n * n + k] = pivot - 1;
    }
}

static void interchange(const double *factors, size_t k, xgi_shape shape, double *x) {
    const double pivot = factors[(size_t)shape.rows * shape.rows + k];
    if (pivot != (double)k && xgi_is_index(pivot, shape.rows))
        cblas_dswap((blasint)shape.columns, x + k * shape.columns, 1, x + (size_t)pivot * shape.columns, 1);
}

static void substitute(const double *factors, CBLAS_UPLO triangle, CBLAS_TRANSPOSE turn, xgi_shape shape, double *x) {
    const blasint n = (blasint)shape.rows, width = (blasint)shape.columns;
    const CBLAS_DIAG diagonal = triangle == CblasLower ? CblasNonUnit : CblasUnit;
    if (width == 1)
        cblas_dtrsv(CblasRowMajor, triangle, turn, diagonal, n, factors, n, x, 1);
    else
        cblas_dtrsm(CblasRowMajor, CblasLeft, triangle, turn, diagonal, n, width, 1, factors, n, x, width);
}

void xgi_lu_solve_value(const xgi_array_argument *a, xgi_shape shape, double *out) {
    memcpy(out, a[1].entries, xgi_entries(shape) * sizeof *out);
    substitute(a[0].entries, CblasLower, CblasNoTrans, shape, out);
    substitute(a[0].entries, CblasUpper, CblasNoTrans, shape, out);
    for (size_t k = shape.rows; k-- > 0;)
        interchange(a[0].entries, k, shape, out);
}

void xgi_lu_solve_transposed_value(const xgi_array_argument *a, xgi_shape shape, double *out) {
    memcpy(out, a[1].entries, xgi_entries(shape) * sizeof *out);
    for (size_t k = 0; k < shape.rows; k++)
        interchange(a[0].entries, k, shape, out);
    substitute(a[0].entries, CblasUpper, CblasTrans, shape, out);
    substitute(a[0].entries, CblasLower, CblasTrans, shape, out);
}

void xgi_cholesky_value(const xgi_array_argument *a, xgi_shape shape, double *out) {
    const size_t n = shape.rows;
    memcpy(out, a->entries, n * n * sizeof *out);
    const bool definite = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', (lapack_int)n, out, (lapack_int)n) == 0;
    for (size_t r = 0; r < n; r++)
        for (size_t c = definite ? r + 1 : 0; c < n; c++)
            out[r * n + c] = definite ? 0 : NAN;
}
