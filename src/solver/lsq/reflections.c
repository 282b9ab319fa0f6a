/* This file is compiled for each instruction set. */
#include "solver/lsq/reflections.h"

#include "ad/replay/vector.h"

/* Columns that are reflected together, so that one load of v serves all. */
enum { TOGETHER = 8 };

XGI_INLINE void reflect_some(size_t count, const double *v, size_t first, size_t end, double *columns, size_t stride) {
    vector sums[TOGETHER];
    for (size_t c = 0; c < TOGETHER; c++)
        sums[c] = splat(0);
    for (size_t p = first; p < end; p += WIDTH)
        for (size_t c = 0; c < count; c++)
            sums[c] = mul_add(load(v + p, WIDTH), load(columns + c * stride + p, WIDTH), sums[c]);
    double products[TOGETHER];
    for (size_t c = 0; c < count; c += WIDTH)
        store(products + c, WIDTH, lane_sums(sums + c));
    for (size_t p = first; p < end; p += WIDTH) {
        const vector part = -load(v + p, WIDTH);
        for (size_t c = 0; c < count; c++)
            store(columns + c * stride + p, WIDTH,
                  mul_add(part, splat(products[c]), load(columns + c * stride + p, WIDTH)));
    }
}

/* v is zero above the row. */
static void reflect(const double *v, size_t row, xgi_matrix matrix) {
    const size_t first = row / WIDTH * WIDTH;
    size_t c = 0;
    for (; c + TOGETHER <= matrix.columns; c += TOGETHER)
        reflect_some(TOGETHER, v, first, matrix.rows, xgi_column(matrix, c), matrix.stride);
    for (; c + 2 <= matrix.columns; c += 2)
        reflect_some(2, v, first, matrix.rows, xgi_column(matrix, c), matrix.stride);
    if (c < matrix.columns)
        reflect_some(1, v, first, matrix.rows, xgi_column(matrix, c), matrix.stride);
}

/* The norm of a column from a row on. */
static double tail_norm(const double *column, size_t row, size_t rows) {
    double head = 0;
    vector sum = splat(0);
    for (; row < rows && row % WIDTH != 0; row++)
        head += column[row] * column[row];
    for (; row < rows; row += WIDTH)
        sum = mul_add(load(column + row, WIDTH), load(column + row, WIDTH), sum);
    return sqrt(head + lane_sum(sum));
}

static void swap_columns(xgi_matrix matrix, size_t *order, size_t a, size_t b) {
    for (size_t p = 0; a != b && p < matrix.rows; p += WIDTH) {
        const vector kept = load(xgi_column(matrix, a) + p, WIDTH);
        store(xgi_column(matrix, a) + p, WIDTH, load(xgi_column(matrix, b) + p, WIDTH));
        store(xgi_column(matrix, b) + p, WIDTH, kept);
    }
    const size_t index = order[a];
    order[a] = order[b];
    order[b] = index;
}

/* The next pivot among the columns from `rank` on, or `candidates`. Those that are tried in turn have not moved when
 * their turn comes. */
static size_t next_pivot(xgi_matrix matrix, const xgi_pivoting *pivoting, size_t rank, size_t *turn, double *norm) {
    while (*turn < pivoting->ordered) {
        const size_t c = (*turn)++;
        if ((*norm = tail_norm(xgi_column(matrix, c), rank, matrix.rows)) > pivoting->floors[c])
            return c;
    }
    size_t best = pivoting->candidates;
    double margin = 1;
    for (size_t c = rank; c < pivoting->candidates; c++) {
        const double distance = tail_norm(xgi_column(matrix, c), rank, matrix.rows);
        if (distance > margin * pivoting->floors[pivoting->order[c]]) {
            margin = distance / pivoting->floors[pivoting->order[c]];
            *norm = distance;
            best = c;
        }
    }
    return best;
}

size_t XGI_THIS_VERSION(xgi_triangularise)(xgi_matrix matrix, const xgi_pivoting *pivoting, double *v) {
    const size_t padded = xgi_padded(matrix.rows);
    for (size_t c = 0; c < pivoting->candidates; c++)
        pivoting->order[c] = c;
    size_t rank = 0;
    for (size_t turn = 0; rank < matrix.rows; rank++) {
        double norm = 0;
        const size_t pivot = next_pivot(matrix, pivoting, rank, &turn, &norm);
        if (pivot == pivoting->candidates)
            break;
        swap_columns(matrix, pivoting->order, rank, pivot);
        double *column = xgi_column(matrix, rank);
        const double diagonal = -copysign(norm, column[rank]);
        const double scale = 1 / (sqrt(norm) * sqrt(norm + fabs(column[rank])));
        for (size_t p = rank / WIDTH * WIDTH; p < rank; p++)
            v[p] = 0;
        column[rank] -= diagonal;
        for (size_t p = rank; p < padded; p++) {
            v[p] = scale * column[p];
            column[p] = 0;
        }
        column[rank] = diagonal;
        reflect(v, rank, xgi_columns_of(matrix, rank + 1, matrix.columns - rank - 1));
    }
    return rank;
}
