/* A tile of the product stays in registers while it gathers all its terms. This file is compiled for each instruction
 * set. */
#include "solver/lsq/products.h"

#include "ad/replay/vector.h"

/* A tile's vectors in each column, and its columns. */
enum { TALL = WIDTH == 8 ? 4 : 2, WIDE = 6 };

typedef struct {
    const double *a, *b;
    double *c;
    size_t rows, columns;
} tile;

/* A tile that is narrower than `wide` computes its last column several times. */
XGI_INLINE void form_tile(size_t tall, size_t wide, const xgi_product *product, tile part, size_t stride) {
    const size_t last = part.rows - (tall - 1) * WIDTH;
    const size_t down = product->transposed ? product->b.stride : 1,
                 across = product->transposed ? 1 : product->b.stride;
    vector sums[WIDE][TALL];
    size_t offsets[WIDE];
#pragma GCC unroll 6
    for (size_t j = 0; j < wide; j++) {
        offsets[j] = (j < part.columns ? j : part.columns - 1) * across;
#pragma GCC unroll 4
        for (size_t i = 0; i < tall; i++)
            sums[j][i] = splat(0);
    }
    for (size_t k = product->a.columns; k > 0; k--, part.a += product->a.stride, part.b += down) {
        vector column[TALL];
#pragma GCC unroll 4
        for (size_t i = 0; i < tall; i++)
            column[i] = i + 1 < tall ? load(part.a + i * WIDTH, WIDTH) : load_some(part.a + i * WIDTH, last);
#pragma GCC unroll 6
        for (size_t j = 0; j < wide; j++)
#pragma GCC unroll 4
            for (size_t i = 0; i < tall; i++)
                sums[j][i] = mul_add(column[i], splat(part.b[offsets[j]]), sums[j][i]);
    }
    const vector factor = splat(product->factor);
    const bool adds = product->adds;
#pragma GCC unroll 6
    for (size_t j = 0; j < wide; j++)
#pragma GCC unroll 4
        for (size_t i = 0; i < tall; i++) {
            double *to = part.c + j * stride + i * WIDTH;
            const size_t count = i + 1 < tall ? WIDTH : last;
            if (j < part.columns)
                store(to, count, mul_add(factor, sums[j][i], adds ? load(to, count) : splat(0)));
        }
}

XGI_INLINE void form_strip(size_t tall, const xgi_product *product, size_t first, size_t rows, xgi_matrix c) {
    for (size_t j = 0; j < c.columns; j += WIDE) {
        const tile part = {product->a.data + first, product->b.data + j * (product->transposed ? 1 : product->b.stride),
                           xgi_column(c, j) + first, rows, c.columns - j};
        if (part.columns > 4)
            form_tile(tall, WIDE, product, part, c.stride);
        else if (part.columns > 2)
            form_tile(tall, 4, product, part, c.stride);
        else
            form_tile(tall, 2, product, part, c.stride);
    }
}

void XGI_THIS_VERSION(xgi_form_small_product)(const xgi_product *product, xgi_matrix c) {
    for (size_t first = 0, rows; first < c.rows; first += rows) {
        const size_t vectors = (c.rows - first + WIDTH - 1) / WIDTH;
        const size_t tall = vectors <= TALL ? vectors : TALL - (TALL > 2 && vectors <= TALL + 2);
        rows = tall < vectors ? tall * WIDTH : c.rows - first;
        if (tall == TALL)
            form_strip(TALL, product, first, rows, c);
        else if (tall == 1)
            form_strip(1, product, first, rows, c);
        else if (tall == 2)
            form_strip(2, product, first, rows, c);
        else
            form_strip(TALL - 1, product, first, rows, c);
    }
}

/* Interleaves the low halves of two vectors, or the high ones. Doing so log2(WIDTH) times transposes a square. */
XGI_INLINE vector interleave(vector a, vector b, bool high) {
#if WIDTH == 8
    return _mm512_permutex2var_pd(
        a, high ? _mm512_setr_epi64(4, 12, 5, 13, 6, 14, 7, 15) : _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11), b);
#elif WIDTH == 4
    return high ? (vector){a[2], b[2], a[3], b[3]} : (vector){a[0], b[0], a[1], b[1]};
#else
    return (vector){a[high], b[high]};
#endif
}

XGI_INLINE void transpose_square(xgi_matrix from, xgi_matrix to) {
    vector square[WIDTH], mixed[WIDTH];
#pragma GCC unroll 8
    for (size_t k = 0; k < WIDTH; k++)
        square[k] = k < from.columns ? load(xgi_column(from, k), from.rows) : splat(0);
#pragma GCC unroll 3
    for (size_t done = 1; done < WIDTH; done *= 2) {
#pragma GCC unroll 8
        for (size_t k = 0; k < WIDTH; k++)
            mixed[k] = interleave(square[k / 2], square[k / 2 + WIDTH / 2], k % 2);
        memcpy(square, mixed, sizeof square);
    }
#pragma GCC unroll 8
    for (size_t k = 0; k < WIDTH; k++)
        if (k < from.rows)
            store(xgi_column(to, k), from.columns, square[k]);
}

void XGI_THIS_VERSION(xgi_transpose)(xgi_matrix from, xgi_matrix to) {
    for (size_t j = 0; j < from.columns; j += WIDTH)
        for (size_t i = 0; i < from.rows; i += WIDTH) {
            const size_t rows = from.rows - i < WIDTH ? from.rows - i : WIDTH;
            const size_t columns = from.columns - j < WIDTH ? from.columns - j : WIDTH;
            double *source = xgi_column(from, j) + i, *target = xgi_column(to, i) + j;
            if (rows == WIDTH && columns == WIDTH) /* which then has no branches */
                transpose_square((xgi_matrix){WIDTH, WIDTH, from.stride, source},
                                 (xgi_matrix){WIDTH, WIDTH, to.stride, target});
            else
                transpose_square((xgi_matrix){rows, columns, from.stride, source},
                                 (xgi_matrix){columns, rows, to.stride, target});
        }
}
