/* Operations that need whole arrays: joins, transposes, matrix products, tables, users' primitives and loops.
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

static void run_loop(const xgi_machine *m, const xgi_whole *w) {
    const xgi_machine *step = m->loops[w->loop];
    const xgi_plan *plan = step->plan;
    for (size_t k = 0; k < plan->uniform_count; k++)
        memcpy(step->numbers + plan->uniform_ports[k].address, m->numbers + w->in[1 + k].address,
               plan->uniform_ports[k].size * sizeof(double));
    xgi_replay_phase(step, XGI_BIND);
    const size_t size = w->out.shape.columns, steps = m->plan->loops[w->loop].steps;
    const double *state = m->numbers + w->in[0].address;
    double *row = m->numbers + w->out.address;
    for (size_t i = 0; i < steps; i++, state = step->numbers + plan->outputs) {
        if (w->out.shape.rows > 1) {
            memcpy(row, state, size * sizeof *row);
            row += size;
        }
        memcpy(step->numbers + plan->varying_ports[0].address, state, size * sizeof *state);
        step->numbers[plan->varying_ports[1].address] = (double)i;
        xgi_replay_phase(step, XGI_POINTS);
    }
    memcpy(row, state, size * sizeof *row);
}

/* An operation on the one point in `numbers`. */
static void on_numbers(const xgi_machine *m, const xgi_whole *w) {
    if (w->op == XGI_LOOP) {
        run_loop(m, w);
        return;
    }
    xgi_array_argument arguments[2];
    for (size_t k = 0; k < w->arity; k++)
        arguments[k] = (xgi_array_argument){m->numbers + w->in[k].address, w->in[k].shape};
    xgi_primitives[w->op].of_arrays(arguments, w->out.shape, m->numbers + w->out.address);
}

/* The addresses of what varies are free in `numbers` while a block is replayed, so each point can pass through there.
 */
static void point_by_point(const xgi_machine *m, const xgi_whole *w) {
    for (size_t p = 0; p < m->count; p++) {
        for (const xgi_place *in = w->in; in < w->in + w->arity; in++) {
            const xgi_view view = xgi_view_of(m, in->address);
            for (size_t e = 0; xgi_varies(m, in->address) && e < xgi_entries(in->shape); e++)
                m->numbers[in->address + e] = view.data[e * view.stride + p];
        }
        on_numbers(m, w);
        const xgi_view out = xgi_view_of(m, w->out.address);
        for (size_t e = 0; !m->single && e < xgi_entries(w->out.shape); e++)
            out.data[e * out.stride + p] = m->numbers[w->out.address + e];
    }
}

void xgi_replay_whole(const xgi_machine *machine, const xgi_whole *whole) {
    static void (*const on_blocks[XGI_LOOKUP + 1])(const xgi_machine *, const xgi_whole *) = {
        [XGI_JOIN] = join,       [XGI_TRANSPOSE] = transpose,
        [XGI_PRODUCT] = product, [XGI_TOTAL] = total_outer_product,
        [XGI_USER] = apply_user, [XGI_LOOKUP] = lookup};
    (on_blocks[whole->op] ? on_blocks[whole->op] : point_by_point)(machine, whole);
}
