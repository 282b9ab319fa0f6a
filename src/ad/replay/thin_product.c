/* A product of matrices with two short sides. BLAS spends as long on packing such factors as on multiplying them. Here
 * they are read where they lie, while a few rows of the result stay in registers. */
#include "ad/replay/kernels.h"
#include "ad/replay/vector.h"

enum { ROWS = 6, VECTORS = 2, COLUMNS = VECTORS * WIDTH, DEPTH = 64 };

XGI_INLINE size_t lesser(size_t a, size_t b) {
    return a < b ? a : b;
}

/* Adds the terms from `first` on to a block of the result. Rows past the last one repeat it, and are not stored. */
XGI_INLINE void add_terms(const xgi_product_work *p, size_t row, size_t rows, size_t column, size_t width,
                          size_t first) {
    const size_t vectors = width > WIDTH ? 2 : 1, lanes[VECTORS] = {lesser(width, WIDTH), width - WIDTH};
    const size_t depth = lesser(p->inner - first, DEPTH), stride = p->columns;
    const double *a[ROWS], *b = p->b + first * stride + column;
    double *c = p->c + row * stride + column;
    vector sums[ROWS][VECTORS];
#pragma GCC unroll 6
    for (size_t i = 0; i < ROWS; i++) {
        a[i] = p->a + (row + lesser(i, rows - 1)) * p->a_row_step + first * p->a_column_step;
#pragma GCC unroll 2
        for (size_t j = 0; j < VECTORS; j++)
            sums[i][j] = first > 0 && i < rows && j < vectors ? load(c + i * stride + j * WIDTH, lanes[j]) : splat(0);
    }
#pragma GCC unroll 2
    for (size_t k = 0, at = 0; k < depth; k++, at += p->a_column_step, b += stride) {
        const vector left = load(b, lanes[0]), right = vectors > 1 ? load(b + WIDTH, lanes[1]) : left;
#pragma GCC unroll 6
        for (size_t i = 0; i < ROWS; i++) {
            sums[i][0] = mul_add(splat(a[i][at]), left, sums[i][0]);
            sums[i][1] = mul_add(splat(a[i][at]), right, sums[i][1]);
        }
    }
#pragma GCC unroll 6
    for (size_t i = 0; i < ROWS; i++)
#pragma GCC unroll 2
        for (size_t j = 0; j < VECTORS; j++)
            if (i < rows && j < vectors)
                store(c + i * stride + j * WIDTH, lanes[j], sums[i][j]);
}

XGI_INLINE void add_to_rows(const xgi_product_work *p, size_t row, size_t rows, size_t first) {
    const size_t whole = p->columns / COLUMNS * COLUMNS;
    for (size_t column = 0; column < whole; column += COLUMNS)
        add_terms(p, row, rows, column, COLUMNS, first);
    if (p->columns > whole + WIDTH)
        add_terms(p, row, rows, whole, p->columns - whole, first);
    else if (p->columns > whole)
        add_terms(p, row, rows, whole, lesser(p->columns - whole, WIDTH), first);
}

void XGI_THIS_VERSION(xgi_thin_product)(const xgi_product_work *product) {
    const xgi_product_work p = *product; /* which no store to the result can change */
    const size_t whole = p.rows / ROWS * ROWS;
    for (size_t first = 0; first < p.inner; first += DEPTH) {
        for (size_t row = 0; row < whole; row += ROWS)
            add_to_rows(&p, row, ROWS, first);
        if (p.rows > whole)
            add_to_rows(&p, whole, p.rows - whole, first);
    }
}
