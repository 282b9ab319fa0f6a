/* Each factorisation halves its columns, so that nearly all its work is in products. */
#include "solver/lsq/dense.h"

#include <math.h>

/* From this size of all three dimensions, or this depth, BLAS's copies pay. */
enum { LARGE = 160, DEEP = 400 };

void xgi_form_product(xgi_instruction_set set, const xgi_product *product, xgi_matrix c) {
    const size_t depth = product->a.columns;
    if ((c.rows < LARGE || c.columns < LARGE || depth < LARGE) && (depth < DEEP || c.columns < LARGE / 4)) {
        xgi_product_kernel *const kernel = XGI_PICK(set, xgi_form_small_product);
        kernel(product, c);
        return;
    }
    cblas_dgemm(CblasColMajor, CblasNoTrans, product->transposed ? CblasTrans : CblasNoTrans, (blasint)c.rows,
                (blasint)c.columns, (blasint)depth, product->factor, product->a.data, (blasint)product->a.stride,
                product->b.data, (blasint)product->b.stride, product->adds, c.data, (blasint)c.stride);
}

void xgi_add_inner_products(xgi_instruction_set set, xgi_matrix a, xgi_matrix b, xgi_matrix c) {
    enum { STRIP = 24 };
    if (a.rows > DEEP) {
        xgi_multiply(CblasTrans, a, b, 1, c);
        return;
    }
    double numbers[STRIP * DEEP];
    for (size_t first = 0; first < a.columns; first += STRIP) {
        const size_t count = a.columns - first < STRIP ? a.columns - first : STRIP;
        const xgi_matrix turned = {count, a.rows, STRIP, numbers};
        const size_t width = a.data == b.data ? first + count : b.columns;
        XGI_PICK(set, xgi_transpose)(xgi_columns_of(a, first, count), turned);
        xgi_form_product(set, &(xgi_product){turned, xgi_columns_of(b, 0, width), 1, .adds = true},
                         xgi_rows_of(xgi_columns_of(c, 0, width), first, count));
    }
}

static void subtract(xgi_instruction_set set, xgi_matrix a, xgi_matrix b, xgi_matrix c) {
    if (a.columns > 0)
        xgi_form_product(set, &(xgi_product){a, b, -1, .adds = true}, c);
}

void xgi_divide_by_triangle(xgi_instruction_set set, xgi_matrix x, xgi_matrix triangle) {
    if (x.columns <= 1) {
        if (x.columns == 1)
            cblas_dscal((blasint)x.rows, 1 / *triangle.data, x.data, 1);
        return;
    }
    const size_t left = xgi_left_half(x.columns), right = x.columns - left;
    xgi_divide_by_triangle(set, xgi_columns_of(x, 0, left), triangle);
    subtract(set, xgi_columns_of(x, 0, left), xgi_columns_of(triangle, left, right), xgi_columns_of(x, left, right));
    xgi_divide_by_triangle(set, xgi_columns_of(x, left, right), xgi_below(xgi_columns_of(triangle, left, right), left));
}

typedef struct {
    xgi_instruction_set set;
    xgi_matrix matrix;
    const xgi_row_pivoting *pivoting;
} reduction;

static size_t reduce_column(const reduction *self, size_t rank, size_t index) {
    const xgi_matrix matrix = self->matrix;
    double *column = xgi_column(matrix, index);
    size_t *order = self->pivoting->order;
    if (rank == self->pivoting->candidates)
        return 0;
    const size_t pivot = rank + cblas_idamax((blasint)(self->pivoting->candidates - rank), column + rank, 1);
    if (!(fabs(column[pivot]) > self->pivoting->floor))
        return 0;
    for (double *at = matrix.data; pivot != rank && at < xgi_column(matrix, matrix.columns); at += matrix.stride) {
        const double kept = at[rank];
        at[rank] = at[pivot];
        at[pivot] = kept;
    }
    const size_t kept = order[rank];
    order[rank] = order[pivot];
    order[pivot] = kept;
    cblas_dscal((blasint)(matrix.rows - rank - 1), 1 / column[rank], column + rank + 1, 1);
    return 1;
}

/* Reduces some columns, from which `rank` pivots are eliminated already, and returns how many it has kept. */
static size_t reduce(const reduction *self, size_t rank, size_t first, size_t count) {
    if (count <= 1)
        return count == 1 ? reduce_column(self, rank, first) : 0;
    const size_t half = xgi_left_half(count), early = reduce(self, rank, first, half);
    const xgi_matrix left = xgi_below(xgi_columns_of(self->matrix, first, early), rank + early);
    const xgi_matrix right = xgi_below(xgi_columns_of(self->matrix, first + half, count - half), rank);
    subtract(self->set, left, right, xgi_below(right, early));
    const size_t late = reduce(self, rank + early, first + half, count - half);
    const xgi_matrix kept = xgi_below(xgi_columns_of(right, 0, late), early + late);
    subtract(self->set, kept, left, xgi_below(left, late));
    if (early < half)
        xgi_copy_matrix(kept, xgi_below(xgi_columns_of(self->matrix, first + early, late), rank + early + late));
    return early + late;
}

size_t xgi_reduce_columns(xgi_instruction_set set, xgi_matrix matrix, const xgi_row_pivoting *pivoting) {
    for (size_t k = 0; k < pivoting->candidates; k++)
        pivoting->order[k] = k;
    return reduce(&(reduction){set, matrix, pivoting}, 0, 0, matrix.columns);
}
