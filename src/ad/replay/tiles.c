/* Runs of steps. A run over arrays is done a few entries at a time, so that what it passes from step to step stays in
 * the first-level cache. Vectors lie along the points; for a single point they lie along the entries. */
#include "ad/replay/machine.h"

XGI_INLINE void tile_of(const xgi_machine *m, const xgi_step *step, xgi_tile_work *restrict tile) {
    unsigned moving = 0;
#pragma GCC unroll 3
    for (unsigned k = 0; k < 3; k++) {
        const xgi_view view = xgi_view_of(m, step->in[k]);
        tile->in[k] = (xgi_view){view.data, step->arrays >> k & 1 ? view.stride : 0};
        moving |= (unsigned)xgi_varies(m, step->in[k]) << k;
    }
    tile->op = step->op;
    tile->moving = moving;
    tile->rows = 1;
    tile->length = m->count;
    tile->out = xgi_view_of(m, step->out);
}

XGI_INLINE void start_cursor(const xgi_machine *m, const xgi_step *step, size_t entries, size_t at_once,
                             xgi_cursor *cursor) {
    xgi_tile_work *tile = &cursor->tile;
    tile_of(m, step, tile);
    const bool along_entries = m->single && step->op != XGI_SUM;
    if (along_entries)
        tile->moving = step->arrays;
    cursor->extent = along_entries ? &tile->length : &tile->rows;
    if (step->op == XGI_STRIDED || xgi_is_long_sum(step->op, entries))
        cursor->extent = NULL;
    cursor->advances[3] = step->out >= XGI_TILE || step->op == XGI_SUM ? 0 : at_once * tile->out.stride;
    for (unsigned k = 0; entries > at_once && k < 3; k++)
        cursor->advances[k] = step->in[k] >= XGI_TILE || step->op == XGI_STRIDED ? 0 : at_once * tile->in[k].stride;
    if (m->single && step->op == XGI_TOTAL) {
        tile->op = XGI_MUL_ADD;
        tile->in[2] = tile->out;
        tile->moving |= 4;
        cursor->advances[2] = cursor->advances[3];
    }
}

static void advance(xgi_cursor *cursor) {
    xgi_tile_work *tile = &cursor->tile;
    tile->out.data += cursor->advances[3];
    for (unsigned k = 0; k < 3; k++)
        tile->in[k].data += cursor->advances[k];
    if (tile->op == XGI_SUM) { /* it starts from 0, and goes on from its own result */
        tile->in[2] = tile->out;
        tile->moving |= 4;
    }
}

/* The entries from `first` on of a strided copy: part of a row at a time, and for a single point all whole rows. */
static __attribute__((noinline)) void copy_strided(const xgi_machine *m, const xgi_tile_work *tile, xgi_strides strides,
                                                   size_t first, size_t count) {
    for (size_t done = 0; done < count;) {
        const size_t left = count - done, rest = strides.width - (first + done) % strides.width;
        const size_t length = rest < left ? rest : left;
        const size_t rows = m->single && length == strides.width ? left / length : 1;
        const xgi_view to = xgi_rows_from(tile->out, done, m->single ? length : 1);
        const xgi_view from = xgi_rows_from(tile->in[0], xgi_strided_entry(strides, first + done),
                                            m->single ? strides.row_step : strides.column_step);
        m->plan->kernels->tile(
            m->single ? &(xgi_tile_work){XGI_FILL, strides.column_step, rows, length, to, {from, from, from}}
                      : &(xgi_tile_work){XGI_FILL, tile->moving, length, m->count, to, {from, from, from}});
        done += rows * length;
    }
}

/* Term e of a long sum goes to partial sum e mod XGI_PARTIAL_SUMS, so that no addition waits for the last one. */
static void add_to_partial_sums(const xgi_machine *m, const xgi_tile_work *tile, xgi_view sums, size_t first,
                                size_t count) {
    const xgi_view a = tile->in[0], b = tile->in[1];
    for (size_t done = 0; done < count;) {
        const size_t left = count - done, span = !m->single ? 1 : left < XGI_PARTIAL_SUMS ? left : XGI_PARTIAL_SUMS;
        const xgi_view sum = xgi_rows_from(sums, (first + done) % XGI_PARTIAL_SUMS, 1);
        const size_t moving = m->single ? a.stride | b.stride << 1 : tile->moving, rows = m->single ? left / span : 1;
        m->plan->kernels->tile(&(xgi_tile_work){XGI_SUM,
                                                (unsigned)moving | 4,
                                                rows,
                                                m->single ? span : m->count,
                                                sum,
                                                {xgi_rows_from(a, done, span), xgi_rows_from(b, done, span), sum}});
        done += rows * span;
    }
}

static __attribute__((noinline)) void continue_long_sum(const xgi_machine *m, const xgi_tile_work *tile, xgi_view sums,
                                                        size_t first, size_t count, size_t entries) {
    if (first == 0)
        memset(sums.data, 0, XGI_PARTIAL_SUMS * sums.stride * sizeof *sums.data);
    add_to_partial_sums(m, tile, sums, first, count);
    const xgi_view zero = {m->numbers + m->plan->constants, 0}, one = {zero.data + 1, 0};
    if (first + count == entries)
        m->plan->kernels->tile(&(xgi_tile_work){XGI_SUM, 1, XGI_PARTIAL_SUMS, m->count, tile->out, {sums, one, zero}});
}

static void replay_arrays(const xgi_machine *m, const xgi_run_of_steps *run) {
    const size_t at_once = m->tile_size / m->row_stride;
    for (size_t i = 0; i < run->count; i++)
        start_cursor(m, &run->steps[i], run->entries, at_once, &m->cursors[i]);
    for (size_t done = 0; done < run->entries; done += at_once) {
        const size_t left = run->entries - done, count = left < at_once ? left : at_once;
        xgi_view sums = {m->partial_sums, m->row_stride};
        for (xgi_cursor *cursor = m->cursors; cursor < m->cursors + run->count; cursor++) {
            xgi_tile_work *tile = &cursor->tile;
            if (cursor->extent) {
                *cursor->extent = count;
                m->plan->kernels->tile(tile);
            } else if (tile->op == XGI_STRIDED) {
                copy_strided(m, tile, m->plan->strides[run->steps[cursor - m->cursors].strides], done, count);
            } else {
                continue_long_sum(m, tile, sums, done, count, run->entries);
                sums = xgi_rows_from(sums, XGI_PARTIAL_SUMS, 1);
            }
            if (left > at_once)
                advance(cursor);
        }
    }
}

void xgi_replay_steps(const xgi_machine *m, const xgi_run_of_steps *run) {
    if (run->entries > 1) {
        replay_arrays(m, run);
    } else if (m->single && !m->loans) {
        m->plan->kernels->scalars(run->count, run->steps, m->numbers);
    } else {
        for (size_t i = 0; i < run->count; i++) {
            xgi_tile_work tile;
            tile_of(m, &run->steps[i], &tile);
            m->plan->kernels->tile(&tile);
        }
    }
}
