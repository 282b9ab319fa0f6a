/* Operations that need whole arrays: joins, transposes, matrix products, tables, users' primitives and loops.
 *
 * A block holds a varying vector as a matrix of entries by points, so a uniform matrix times it is one product of
 * matrices, and so is the total over the points of an outer product. */
#include "ad/replay/machine.h"

#include <cblas.h>
#include <math.h>

enum { CHUNK = 256, BAND = 8 };

static void copy_rows(const xgi_machine *m, size_t rows, xgi_view to, xgi_view from, bool varies) {
    if (m->single && to.stride == 1 && from.stride == 1 && rows > 1) {
        m->plan->kernels->tile(&(xgi_tile_work){XGI_FILL, 1, 1, rows, to, {from, from, from}});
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
        if (w->in[k].address != w->out.address + first)
            copy_rows(m, xgi_entries(w->in[k].shape), xgi_rows_from(out, first, 1), xgi_view_of(m, w->in[k].address),
                      xgi_varies(m, w->in[k].address));
}

/* The transpose of a join of whole rows, whose pieces go straight to their columns. */
static void join_beside(const xgi_machine *m, const xgi_whole *w) {
    const xgi_view out = xgi_view_of(m, w->out.address);
    const size_t rows = w->out.shape.rows, columns = w->out.shape.columns;
    for (size_t k = 0, first = 0; k < w->arity; k++) {
        const xgi_view in = xgi_view_of(m, w->in[k].address);
        const size_t width = xgi_entries(w->in[k].shape) / rows;
        const bool varies = xgi_varies(m, w->in[k].address);
        if (width == 1)
            copy_rows(m, rows, xgi_rows_from(out, first, columns), in, varies);
        for (size_t r = 0; width > 1 && r < rows; r++)
            copy_rows(m, width, xgi_rows_from(out, r * columns + first, 1), xgi_rows_from(in, r * width, 1), varies);
        first += width;
    }
}

/* A single point reads a band of rows at a time, and so writes whole lines of the cache. */
static void transpose(const xgi_machine *m, const xgi_whole *w) {
    const xgi_view out = xgi_view_of(m, w->out.address), in = xgi_view_of(m, w->in[0].address);
    const size_t rows = w->out.shape.rows, columns = w->out.shape.columns,
                 banded = m->single ? columns / BAND * BAND : 0;
    for (size_t c = 0; c < banded; c += BAND)
        for (size_t r = 0; r < rows; r++)
            for (size_t k = c; k < c + BAND; k++)
                out.data[r * columns + k] = in.data[k * rows + r];
    for (size_t c = banded; c < columns; c++)
        copy_rows(m, rows, xgi_rows_from(out, c, columns), xgi_rows_from(in, c * rows, 1), true);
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

/* Row `index` of a matrix, or that column. */
static xgi_view line_of(xgi_view matrix, xgi_shape shape, bool column, size_t index) {
    return column ? xgi_rows_from(matrix, index, shape.columns) : xgi_rows_from(matrix, index * shape.columns, 1);
}

static void gemv(const double *matrix, xgi_shape shape, bool turned, const double *vector, double *out) {
    /* Some versions scale what is there by 0, and keep its NaN. */
    memset(out, 0, (turned ? shape.columns : shape.rows) * sizeof *out);
    cblas_dgemv(CblasRowMajor, turned ? CblasTrans : CblasNoTrans, (blasint)shape.rows, (blasint)shape.columns, 1,
                matrix, (blasint)shape.columns, vector, 1, 1, out, 1);
}

static void product(const xgi_machine *m, const xgi_whole *w) {
    const bool turn_a = w->turned & 1, turn_b = w->turned & 2;
    const xgi_shape left = w->in[0].shape, right = w->in[1].shape;
    const size_t rows = w->out.shape.rows, columns = w->out.shape.columns, inner = turn_a ? left.rows : left.columns;
    const xgi_view a = xgi_view_of(m, w->in[0].address), b = xgi_view_of(m, w->in[1].address);
    const xgi_view c = xgi_view_of(m, w->out.address), zero = {m->numbers + m->plan->constants, 0};
    if (m->single && columns == 1) {
        gemv(a.data, left, turn_a, b.data, c.data);
    } else if (m->single && rows == 1) {
        gemv(b.data, right, !turn_b, a.data, c.data);
    } else if (m->single && !turn_b && xgi_is_thin_product(rows, columns, inner)) {
        m->plan->kernels->thin_product(
            &(xgi_product_work){rows, columns, inner, a.data, b.data, turn_a ? 1 : inner, turn_a ? rows : 1, c.data});
    } else if (m->single) {
        gemm(rows, columns, inner, a, turn_a, b, turn_b, 0, c);
    } else if (!xgi_varies(m, w->in[0].address)) {
        for (size_t j = 0; j < columns; j++)
            gemm(rows, m->count, inner, a, turn_a, line_of(b, right, !turn_b, j), false, 0,
                 xgi_rows_from(c, j, columns));
    } else if (!xgi_varies(m, w->in[1].address)) {
        for (size_t i = 0; i < rows; i++)
            gemm(columns, m->count, inner, b, !turn_b, line_of(a, left, turn_a, i), false, 0,
                 xgi_rows_from(c, i * columns, 1));
    } else {
        for (size_t e = 0; e < rows * columns; e++) {
            const xgi_view row = line_of(a, left, turn_a, e / columns),
                           column = line_of(b, right, !turn_b, e % columns);
            m->plan->kernels->tile(
                &(xgi_tile_work){XGI_SUM, 3, inner, m->count, xgi_rows_from(c, e, 1), {row, column, zero}});
        }
    }
}

static void total_outer_product(const xgi_machine *m, const xgi_whole *w) {
    gemm(w->out.shape.rows, w->out.shape.columns, m->count, xgi_view_of(m, w->in[0].address), false,
         xgi_view_of(m, w->in[1].address), true, 1, xgi_view_of(m, w->out.address));
}

static void lookup(const xgi_machine *m, const xgi_whole *w) {
    const double *table = xgi_locate(m, w->in[0].address), size = (double)xgi_entries(w->in[0].shape);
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
        arguments[k] = xgi_rows_from(xgi_view_of(m, w->in[k].address), array ? e : 0, 1).data;
        if (m->single ? array : xgi_varies(m, w->in[k].address))
            continue;
        for (size_t i = 0; i < count; i++)
            repeated[k][i] = *arguments[k];
        arguments[k] = repeated[k];
    }
    w->user.evaluate(count, arguments, xgi_rows_from(xgi_view_of(m, w->out.address), e, 1).data, w->user.context);
}

static void apply_user(const xgi_machine *m, const xgi_whole *w) {
    const size_t size = xgi_entries(w->out.shape);
    for (size_t e = 0; e < size; e += m->single ? CHUNK : 1)
        call_user(m, w, e, !m->single ? m->count : size - e < CHUNK ? size - e : CHUNK);
}

static void run_step(xgi_machine *step, const double *state, double index, double *next, size_t size) {
    const xgi_loan loans[] = {{state, size}, {&index, 1}, {next, size}};
    if (xgi_borrows(step->plan)) {
        step->loans = loans;
        xgi_replay_phase(step, XGI_POINTS);
        step->loans = NULL;
        return;
    }
    memmove(step->numbers, state, size * sizeof *state);
    step->numbers[size] = index;
    xgi_replay_phase(step, XGI_POINTS);
    memcpy(next, step->numbers + step->plan->outputs, size * sizeof *next);
}

/* If only the last state is kept, the result and the step's own leaf take turns at holding it. */
static void run_loop(const xgi_machine *m, const xgi_whole *w) {
    xgi_machine *step = m->loops[w->loop];
    const xgi_plan *plan = step->plan;
    for (size_t k = 0; k < plan->uniform_count; k++)
        memcpy(step->numbers + plan->uniform_ports[k].address, xgi_locate(m, w->in[1 + k].address),
               plan->uniform_ports[k].size * sizeof(double));
    xgi_replay_phase(step, XGI_BIND);
    const size_t size = w->out.shape.columns, steps = m->plan->loops[w->loop].steps;
    const double *state = xgi_locate(m, w->in[0].address);
    double *out = xgi_locate(m, w->out.address);
    const bool all_states = w->out.shape.rows > 1;
    if (all_states)
        memcpy(out, state, size * sizeof *out);
    for (size_t i = 0; i < steps; i++) {
        double *next = all_states ? out + (i + 1) * size : (steps - i) % 2 ? out : step->numbers;
        run_step(step, state, (double)i, next, size);
        state = next;
    }
}

/* Columns are added up a band of rows at a time, which stays in the cache while each vector of it takes its turn. */
static void axis_sum(const xgi_machine *m, const xgi_whole *w) {
    const size_t rows = w->in[0].shape.rows, columns = w->in[0].shape.columns, band = columns > 64 ? BAND : 64;
    const xgi_view in = {xgi_locate(m, w->in[0].address), columns};
    double *sums = xgi_locate(m, w->out.address);
    memset(sums, 0, xgi_entries(w->out.shape) * sizeof *sums);
    const xgi_view out = {sums, 1}, one = {m->numbers + m->plan->constants + 1, 0};
    if (w->out.shape.rows > 1)
        m->plan->kernels->tile(&(xgi_tile_work){XGI_TOTAL, 1, rows, columns, out, {in, one, one}});
    for (size_t r = 0; w->out.shape.rows == 1 && r < rows; r += band)
        m->plan->kernels->tile(&(xgi_tile_work){
            XGI_SUM, 5, rows - r < band ? rows - r : band, columns, out, {xgi_rows_from(in, r, 1), one, out}});
}

/* An operation on the one point in `numbers`. */
static void on_numbers(const xgi_machine *m, const xgi_whole *w) {
    if (w->op == XGI_LOOP || w->op == XGI_AXIS_SUM) {
        (w->op == XGI_LOOP ? run_loop : axis_sum)(m, w);
        return;
    }
    xgi_array_argument arguments[2];
    for (size_t k = 0; k < w->arity; k++)
        arguments[k] = (xgi_array_argument){xgi_locate(m, w->in[k].address), w->in[k].shape};
    xgi_primitives[w->op].of_arrays(arguments, w->out.shape, xgi_locate(m, w->out.address));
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
    static void (*const on_blocks[XGI_OP_COUNT])(const xgi_machine *, const xgi_whole *) = {
        [XGI_JOIN] = join,       [XGI_JOIN_BESIDE] = join_beside,   [XGI_TRANSPOSE] = transpose,
        [XGI_PRODUCT] = product, [XGI_TOTAL] = total_outer_product, [XGI_USER] = apply_user,
        [XGI_LOOKUP] = lookup};
    (on_blocks[whole->op] ? on_blocks[whole->op] : point_by_point)(machine, whole);
}
