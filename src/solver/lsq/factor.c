#include "solver/lsq/factor.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

/* The widest panel of reflectors, and the widest that is not halved. */
enum { PANEL = 64, LEAF = 4 };

bool xgi_factor_new(xgi_arena *arena, size_t size, xgi_factor *factor) {
    *factor = (xgi_factor){.size = size,
                           .r = XGI_NEW(arena, double, size *size),
                           .reflectors = XGI_NEW(arena, double, (size_t)PANEL *PANEL),
                           .work = XGI_NEW(arena, double, PANEL *size)};
    return factor->r && factor->reflectors && factor->work;
}

static void keep_status(xgi_factor *factor, lapack_int status) {
    if (factor->status == 0)
        factor->status = status;
}

/* Rows stored by columns, and their place in the work at hand. */
typedef struct {
    xgi_factor *factor;
    lapack_int count, stride;
    double *rows;
} batch;

static double *r_at(const batch *self, lapack_int row, lapack_int column) {
    return self->factor->r + (size_t)column * self->factor->size + (size_t)row;
}

static double *rows_at(const batch *self, lapack_int column) {
    return self->rows + (size_t)column * (size_t)self->stride;
}

/* Applies the `width` reflectors from column `first`, whose triangular factor is t, to the `more` columns after them.
 */
static void reflect(const batch *self, lapack_int first, lapack_int width, const double *t, lapack_int more) {
    keep_status(self->factor,
                LAPACKE_dtprfb_work(LAPACK_COL_MAJOR, 'L', 'T', 'F', 'C', self->count, more, width, 0,
                                    rows_at(self, first), self->stride, t, PANEL, r_at(self, first, first + width),
                                    (lapack_int)self->factor->size, rows_at(self, first + width), self->stride,
                                    self->factor->work, width));
}

/* LAPACK's dtpqrt factors a panel one column at a time. Halving it instead puts most of that work into matrix
 * products (Elmroth and Gustavson): the factor of the two halves' reflectors is [t1, -t1 V1^T V2 t2; 0, t2]. */
static void factor_panel(const batch *self, lapack_int first, lapack_int width, double *t) {
    if (width <= LEAF) {
        keep_status(self->factor,
                    LAPACKE_dtpqrt2_work(LAPACK_COL_MAJOR, self->count, width, 0, r_at(self, first, first),
                                         (lapack_int)self->factor->size, rows_at(self, first), self->stride, t, PANEL));
        return;
    }
    const lapack_int left = width / 2, right = width - left;
    double *corner = t + (size_t)left * PANEL, *second = corner + left;
    factor_panel(self, first, left, t);
    reflect(self, first, left, t, right);
    factor_panel(self, first + left, right, second);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, left, right, self->count, 1, rows_at(self, first),
                self->stride, rows_at(self, first + left), self->stride, 0, corner, PANEL);
    cblas_dtrmm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, left, right, -1, t, PANEL, corner,
                PANEL);
    cblas_dtrmm(CblasColMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit, left, right, 1, second, PANEL,
                corner, PANEL);
}

/* Of triangular rows, each panel meets only those that have begun. */
static void take_in(xgi_factor *factor, size_t count, bool triangular, double *rows, size_t stride) {
    const lapack_int size = (lapack_int)factor->size, panel = size > 1000 ? PANEL : PANEL / 2;
    batch self = {.factor = factor, .stride = (lapack_int)stride};
    self.rows = rows;
    for (lapack_int first = 0; count > 0 && first < size; first += panel) {
        const lapack_int width = size - first < panel ? size - first : panel;
        self.count = triangular && first + width < (lapack_int)count ? first + width : (lapack_int)count;
        factor_panel(&self, first, width, factor->reflectors);
        if (first + width < size)
            reflect(&self, first, width, factor->reflectors, size - first - width);
    }
}

void xgi_factor_add_rows(xgi_factor *factor, size_t count, double *rows, size_t stride) {
    take_in(factor, count, false, rows, stride);
}

void xgi_factor_merge(xgi_factor *factor, xgi_factor *other) {
    keep_status(factor, other->status);
    take_in(factor, factor->size, true, other->r, factor->size);
}

void xgi_factor_add_diagonal(xgi_factor *factor, size_t count, const double *diagonal, xgi_factor *spare) {
    const size_t size = factor->size;
    memset(spare->r, 0, size * size * sizeof(double));
    for (size_t k = 0; k < count; k++)
        spare->r[k * size + k] = diagonal[k];
    take_in(factor, count, true, spare->r, size);
}

double xgi_factor_column_norm(const xgi_factor *factor, size_t column) {
    return cblas_dnrm2((blasint)column + 1, factor->r + column * factor->size, 1);
}

/* It is 1 / |R^-T e|. A column that is zero cancels nothing. */
double xgi_factor_independent_norm(const xgi_factor *factor, size_t count, size_t column) {
    double *x = factor->work;
    for (size_t c = column; c < count; c++) {
        const double *above = factor->r + c * factor->size + column;
        const double load = c == column ? 1 : -cblas_ddot((blasint)(c - column), above, 1, x, 1);
        x[c - column] = load != 0 ? load / above[c - column] : 0;
        if (!isfinite(x[c - column]))
            return 0;
    }
    return 1 / cblas_dnrm2((blasint)(count - column), x, 1);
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
