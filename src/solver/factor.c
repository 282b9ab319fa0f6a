#include "solver/factor.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

/* The width of a panel of reflectors. */
enum { PANEL = 32 };

bool xgi_factor_new(xgi_arena *arena, size_t size, xgi_factor *factor) {
    *factor = (xgi_factor){.size = size,
                           .r = XGI_NEW(arena, double, size *size),
                           .reflectors = XGI_NEW(arena, double, PANEL *size),
                           .work = XGI_NEW(arena, double, PANEL *size)};
    return factor->r && factor->reflectors && factor->work;
}

static void keep_status(xgi_factor *factor, lapack_int status) {
    if (factor->status == 0)
        factor->status = status;
}

/* The last `triangular` rows are upper trapezoidal. */
static void take_in(xgi_factor *factor, size_t count, size_t triangular, double *rows, size_t stride) {
    const lapack_int size = (lapack_int)factor->size, panel = size < PANEL ? size : PANEL;
    keep_status(factor,
                LAPACKE_dtpqrt_work(LAPACK_COL_MAJOR, (lapack_int)count, size, (lapack_int)triangular, panel, factor->r,
                                    size, rows, (lapack_int)stride, factor->reflectors, panel, factor->work));
}

void xgi_factor_add_rows(xgi_factor *factor, size_t count, double *rows, size_t stride) {
    take_in(factor, count, 0, rows, stride);
}

void xgi_factor_merge(xgi_factor *factor, xgi_factor *other) {
    keep_status(factor, other->status);
    take_in(factor, factor->size, factor->size, other->r, factor->size);
}

void xgi_factor_add_diagonal(xgi_factor *factor, size_t count, const double *diagonal, xgi_factor *spare) {
    const size_t size = factor->size;
    memset(spare->r, 0, size * size * sizeof(double));
    for (size_t k = 0; k < count; k++)
        spare->r[k * size + k] = diagonal[k];
    take_in(factor, count, count, spare->r, size);
}

double xgi_factor_column_norm(const xgi_factor *factor, size_t column) {
    return cblas_dnrm2((blasint)column + 1, factor->r + column * factor->size, 1);
}

double xgi_factor_solve(xgi_factor *factor, size_t count, double *solution) {
    const lapack_int size = (lapack_int)factor->size;
    const double *right = factor->r + (factor->size - 1) * factor->size;
    memcpy(solution, right, count * sizeof(double));
    keep_status(factor, LAPACKE_dtrtrs_work(LAPACK_COL_MAJOR, 'U', 'N', 'N', (lapack_int)count, 1, factor->r, size,
                                            solution, size));
    return cblas_dnrm2((blasint)(factor->size - count), right + count, 1);
}

bool xgi_factor_check(const xgi_factor *factor, xgi_error *error) {
    return factor->status == 0 || XGI_FAIL(error, "xg_solve: LAPACK's QR failed with status %d", factor->status);
}
