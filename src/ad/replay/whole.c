/* Operations that need whole arrays: joins, transposes, matrix products, tables and users' primitives.
 *
 * A block holds a varying vector as a matrix of entries by points, so a uniform matrix times it is one product of
 * matrices, and so is the total over the points of an outer product. */
#include "ad/replay/machine.h"

#include <cblas.h>
#include <math.h>

enum { CHUNK = 256 };

static xgi_view rows_from(xgi_view view, size_t first, size_t step) {
    return (xgi_view){view.data + first * view.stride, step * view.stride};
}

static void copy_rows(const xgi_machine *m, size_t rows, xgi_view to, xgi_view from, bool varies) {
    if (m->single && to.stride == 1 && from.stride == 1) {
        memcpy(to.data, from.data, rows * sizeof *to.data);
    } else if (m->single) {
        for (size_t r = 0; r < rows; r++)
            to.data[r * to.stride] = from.data[r * from.stride];
    } else {
        m->plan->kernels->tile(&(xgi_tile_work){XGI_FILL, varies, rows, m->count, to, {from, from, from}});
    }
}

static void join(const xgi_machine *m, const xgi_whole *w) {
    const xgi_view out = xgi_view_of(m, w->out.address);
    for (size_t k = 0, first = 0; k < w->arity; first += xgi_entries(w->in[k++].shape))
        copy_rows(m, xgi_entries(w->in[k].shape), rows_from(out, first, 1), xgi_view_of(m, w->in[k].address),
                  xgi_varies(m, w->in[k].address));
}

static void transpose(const xgi_machine *m, const xgi_whole *w) {
    const xgi_view out = xgi_view_of(m, w->out.address), in = xgi_view_of(m, w->in[0].address);
    const xgi_shape shape = w->out.shape;
    for (size_t r = 0; r < shape.rows; r++)
        copy_rows(m, shape.columns, rows_from(out, r * shape.columns, 1), rows_from(in, r, shape.rows), true);
}

/* C = op(A) op(B) + keep C, for matrices stored row by row. A single row may come with any stride. */
static void gemm(size_t rows, size_t columns, size_t inner, xgi_view a, bool turn_a, xgi_view b, bool turn_b,
                 double keep, xgi_view c) {
    const size_t a_width = turn_a ? rows : inner, b_width = turn_b ? inner : columns;
    cblas_dgemm(CblasRowMajor, turn_a ? CblasTrans : CblasNoTrans, turn_b ? CblasTrans : CblasNoTrans, (blasint)rows,
                (blasint)columns, (blasint)inner, 1, a.data, (blasint)(a.stride > a_width ? a.stride : a_width), b.data,
                (blasint)(b.stride > b_width ? b.stride : b_width), keep, c.data,
                (blasint)(c.stride > columns ? c.stride : columns));
}

static void product(const xgi_machine *m, const xgi_whole *w) {
    const size_t rows = w->out.shape.rows, columns = w->out.shape.columns, inner = w->in[0].shape.columns;
    const xgi_view a = xgi_view_of(m, w->in[0].address), b = xgi_view_of(m, w->in[1].address);
    const xgi_view c = xgi_view_of(m, w->out.address), zero = {m->numbers + m->plan->constants, 0};
    if (m->single && columns == 1) {
        memset(c.data, 0, rows * sizeof *c.data); /* some versions scale what is there by 0, and keep its NaN */
        cblas_dgemv(CblasRowMajor, CblasNoTrans, (blasint)rows, (blasint)inner, 1, a.data, (blasint)inner, b.data, 1, 1,
                    c.data, 1);
    } else if (m->single) {
        gemm(rows, columns, inner, a, false, b, false, 0, c);
    } else if (!xgi_varies(m, w->in[0].address)) {
        for (size_t j = 0; j < columns; j++)
            gemm(rows, m->count, inner, a, false, rows_from(b, j, columns), false, 0, rows_from(c, j, columns));
    } else if (!xgi_varies(m, w->in[1].address)) {
        for (size_t i = 0; i < rows; i++)
            gemm(columns, m->count, inner, b, true, rows_from(a, i * inner, 1), false, 0, rows_from(c, i * columns, 1));
    } else {
        for (size_t e = 0; e < rows * columns; e++) {
            const xgi_view left = rows_from(a, e / columns * inner, 1), right = rows_from(b, e % columns, columns);
            m->plan->kernels->tile(
                &(xgi_tile_work){XGI_SUM, 3, inner, m->count, rows_from(c, e, 1), {left, right, zero}});
        }
    }
}

static void total_outer_product(const xgi_machine *m, const xgi_whole *w) {
    gemm(w->out.shape.rows, w->out.shape.columns, m->count, xgi_view_of(m, w->in[0].address), false,
         xgi_view_of(m, w->in[1].address), true, 1, xgi_view_of(m, w->out.address));
}

static void lookup(const xgi_machine *m, const xgi_whole *w) {
    const double *table = m->numbers + w->in[0].address, size = (double)xgi_entries(w->in[0].shape);
    const xgi_view out = xgi_view_of(m, w->out.address), indices = xgi_view_of(m, w->in[1].address);
    for (size_t e = 0; e < xgi_entries(w->out.shape); e++)
        for (size_t p = 0; p < m->count; p++) {
            const double index = indices.data[e * indices.stride + p];
            out.data[e * out.stride + p] = index >= 0 && index < size ? table[(size_t)index] : NAN;
        }
}

/* One call of a user's primitive, from entry e on: along the entries of a single point, or else along the points. */
static void call_user(const xgi_machine *m, const xgi_whole *w, size_t e, size_t count) {
    double repeated[XG_MAX_ARITY][CHUNK];
    const double *arguments[XG_MAX_ARITY];
    for (size_t k = 0; k < w->arity; k++) {
        const bool array = xgi_entries(w->in[k].shape) > 1;
        arguments[k] = rows_from(xgi_view_of(m, w->in[k].address), array ? e : 0, 1).data;
        if (m->single ? array : xgi_varies(m, w->in[k].address))
            continue;
        for (size_t i = 0; i < count; i++)
            repeated[k][i] = *arguments[k];
        arguments[k] = repeated[k];
    }
    w->user.evaluate(count, arguments, rows_from(xgi_view_of(m, w->out.address), e, 1).data, w->user.context);
}

static void apply_user(const xgi_machine *m, const xgi_whole *w) {
    const size_t size = xgi_entries(w->out.shape);
    for (size_t e = 0; e < size; e += m->single ? CHUNK : 1)
        call_user(m, w, e, !m->single ? m->count : size - e < CHUNK ? size - e : CHUNK);
}

void xgi_replay_whole(const xgi_machine *machine, const xgi_whole *whole) {
    static void (*const operations[])(const xgi_machine *,
                                      const xgi_whole *) = {[XGI_JOIN] = join,       [XGI_TRANSPOSE] = transpose,
                                                            [XGI_PRODUCT] = product, [XGI_TOTAL] = total_outer_product,
                                                            [XGI_USER] = apply_user, [XGI_LOOKUP] = lookup};
    operations[whole->op](machine, whole);
}
