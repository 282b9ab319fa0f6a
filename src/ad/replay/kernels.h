/* The loops that a replay spends its time in. One source is compiled for each instruction set. */
#ifndef XGNN_AD_REPLAY_KERNELS_H
#define XGNN_AD_REPLAY_KERNELS_H

#include "ad/graph/primitives.h"
#include "ad/replay/dispatch.h"

/* One operation on addresses. An operation with two results writes the second to in[2]. */
typedef struct {
    uint8_t op;
    uint8_t arrays;   /* bit k: operand k has an entry for each entry of the run, rather than one for all */
    uint16_t strides; /* of XGI_STRIDED: their place in the plan */
    uint32_t out, in[3];
} xgi_step;

/* Item i of row r is data[r * stride + i], or data[r * stride] if the operand is not `moving`. */
typedef struct {
    double *data;
    size_t stride;
} xgi_view;

/* A rectangle of items for one operation. XGI_SUM sets the one row of `out` to in[2] plus the sum over the rows of
 * in[0] in[1]; XGI_TOTAL adds the sum along each row of in[0] in[1] to that row's one item of `out`. */
typedef struct {
    xgi_op op;
    unsigned moving; /* bit k for operand k */
    size_t rows, length;
    xgi_view out, in[3];
} xgi_tile_work;

/* c = a b, with b and c stored row by row. */
typedef struct {
    size_t rows, columns, inner;
    const double *a, *b;
    size_t a_row_step, a_column_step;
    double *c;
} xgi_product_work;

typedef void xgi_product_kernel(const xgi_product_work *product);
XGI_VERSIONS(xgi_product_kernel, xgi_thin_product);

/* Whether that kernel beats BLAS: the columns are few, and so are the rows or the terms. */
static inline bool xgi_is_thin_product(size_t rows, size_t columns, size_t inner) {
    return columns <= 128 && (rows <= 128 || inner <= 128);
}

typedef struct xgi_kernels {
    const char *name;
    void (*tile)(const xgi_tile_work *tile);
    /* Steps on single numbers, which give the same bits as tiles do. */
    void (*scalars)(size_t count, const xgi_step *steps, double *memory);
    xgi_product_kernel *thin_product;
} xgi_kernels;

extern const xgi_kernels xgi_kernels_portable, xgi_kernels_avx2, xgi_kernels_avx512;

/* Set `index` of those that this processor can run, fastest first; NULL past the last. */
const xgi_kernels *xgi_kernels_available(size_t index);

#endif
