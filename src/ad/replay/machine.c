/* Replay. Points are taken in blocks whose rows fit in the second-level cache, and a run of steps over arrays is done a
 * few entries at a time, so that what it passes from step to step stays in the first. Vectors lie along the points;
 * for a single point they lie along the entries. */
#include "ad/replay/machine.h"

#include "ad/support/threads.h"

enum {
    LINE = 8, /* numbers in a cache line */
    LONGEST_BLOCK = 256,
    FIRST_CACHE = 3072,       /* the numbers that tiles may take */
    SECOND_CACHE = 64 * 1024, /* those that rows should */
    MOST_ROW_NUMBERS = 4 * 1024 * 1024
};

/* A step's tile, and how far its results and operands move from one tile to the next. */
struct xgi_cursor {
    xgi_tile_work tile;
    size_t advances[4];
    bool along_entries;
};

static double *aligned_numbers(xgi_arena *arena, size_t count) {
    double *numbers = XGI_NEW(arena, double, count + LINE);
    return numbers ? numbers + (LINE - (uintptr_t)numbers / sizeof *numbers % LINE) % LINE : NULL;
}

static size_t block_for(size_t rows) {
    size_t block = LONGEST_BLOCK;
    while (block > 32 && rows * block > SECOND_CACHE)
        block /= 2;
    while (block > LINE && rows * block > MOST_ROW_NUMBERS)
        block /= 2;
    return rows * block > MOST_ROW_NUMBERS ? 1 : block;
}

static xgi_machine *new_machine(xgi_arena *arena, const xgi_plan *plan, size_t block) {
    xgi_machine *m = XGI_NEW(arena, xgi_machine, 1);
    if (!m)
        return NULL;
    m->plan = plan;
    m->block = block;
    m->single = true;
    m->count = m->row_stride = 1;
    m->tile_size = 1024;
    while (m->tile_size > LONGEST_BLOCK && m->tile_size * plan->tile_count > FIRST_CACHE)
        m->tile_size /= 2;
    m->numbers = aligned_numbers(arena, plan->end);
    m->rows = aligned_numbers(arena, m->block > 1 ? (plan->end - plan->rows) * m->block : 0);
    m->tiles = aligned_numbers(arena, plan->tile_count * m->tile_size);
    m->wide = XGI_NEW(arena, double, xgi_rescue_size(plan));
    m->cursors = XGI_NEW(arena, struct xgi_cursor, plan->longest_run);
    m->external = XGI_NEW(arena, xgi_view, plan->uniform);
    m->loops = XGI_NEW(arena, xgi_machine *, plan->loop_count);
    for (size_t k = 0; m->loops && k < plan->loop_count; k++)
        if (!(m->loops[k] = new_machine(arena, plan->loops[k].step, 1)))
            return NULL;
    if (!m->loops || !m->numbers || !m->rows || !m->tiles || !m->wide || !m->cursors || !m->external)
        return NULL;
    memcpy(m->numbers + plan->constants, plan->constant_values, (plan->totals - plan->constants) * sizeof(double));
    return m;
}

xgi_machine *xgi_machine_new(xgi_arena *arena, const xgi_plan *plan) {
    return new_machine(arena, plan, block_for(plan->end - plan->rows));
}

void xgi_set_uniform(xgi_machine *machine, const double *const *uniform) {
    for (size_t k = 0; uniform && k < machine->plan->uniform_count; k++) {
        const xgi_port port = machine->plan->uniform_ports[k];
        if (port.needed)
            memcpy(machine->numbers + port.address, uniform[k], port.size * sizeof(double));
    }
}

XGI_INLINE void tile_of(const xgi_machine *m, const xgi_step *step, xgi_tile_work *tile) {
    unsigned moving = 0;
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

static void start_cursor(const xgi_machine *m, const xgi_step *step, size_t entries, struct xgi_cursor *cursor) {
    xgi_tile_work *tile = &cursor->tile;
    tile_of(m, step, tile);
    cursor->advances[3] = step->out >= XGI_TILE || step->op == XGI_SUM ? 0 : entries * tile->out.stride;
    for (unsigned k = 0; k < 3; k++)
        cursor->advances[k] = step->in[k] >= XGI_TILE ? 0 : entries * tile->in[k].stride;
    cursor->along_entries = m->single && step->op != XGI_SUM;
    if (cursor->along_entries)
        tile->moving = step->arrays;
    if (m->single && step->op == XGI_TOTAL) {
        tile->op = XGI_MUL_ADD;
        tile->in[2] = tile->out;
        tile->moving |= 4;
        cursor->advances[2] = cursor->advances[3];
    }
}

static void advance(struct xgi_cursor *cursor) {
    xgi_tile_work *tile = &cursor->tile;
    tile->out.data += cursor->advances[3];
    for (unsigned k = 0; k < 3; k++)
        tile->in[k].data += cursor->advances[k];
    if (tile->op == XGI_SUM) { /* it starts from 0, and goes on from its own result */
        tile->in[2] = tile->out;
        tile->moving |= 4;
    }
}

static void replay_arrays(const xgi_machine *m, const xgi_run_of_steps *run) {
    const size_t at_once = m->tile_size / m->row_stride;
    for (size_t i = 0; i < run->count; i++)
        start_cursor(m, &run->steps[i], at_once, &m->cursors[i]);
    for (size_t done = 0; done < run->entries; done += at_once) {
        const size_t left = run->entries - done;
        for (struct xgi_cursor *cursor = m->cursors; cursor < m->cursors + run->count; cursor++) {
            *(cursor->along_entries ? &cursor->tile.length : &cursor->tile.rows) = left < at_once ? left : at_once;
            m->plan->kernels->tile(&cursor->tile);
            if (left > at_once)
                advance(cursor);
        }
    }
}

static void replay_scalars(const xgi_machine *m, const xgi_run_of_steps *run) {
    if (m->single) {
        m->plan->kernels->scalars(run->count, run->steps, m->numbers);
        return;
    }
    for (size_t i = 0; i < run->count; i++) {
        xgi_tile_work tile;
        tile_of(m, &run->steps[i], &tile);
        m->plan->kernels->tile(&tile);
    }
}

void xgi_replay_phase(const xgi_machine *m, xgi_phase phase) {
    for (size_t r = 0; r < m->plan->run_counts[phase]; r++) {
        const xgi_run_of_steps *run = &m->plan->runs[phase][r];
        if (run->whole)
            xgi_replay_whole(m, run->whole);
        else if (run->entries > 1)
            replay_arrays(m, run);
        else
            replay_scalars(m, run);
    }
    if (phase == XGI_POINTS)
        xgi_rescue(m);
}

void xgi_replay_single(xgi_machine *machine, xgi_phase phase) {
    machine->single = true;
    machine->count = machine->row_stride = 1;
    if (machine->plan->uses_blas)
        xgi_serial_blas_begin();
    xgi_replay_phase(machine, phase);
    if (machine->plan->uses_blas)
        xgi_serial_blas_end();
}

static void replay_point(xgi_machine *m, size_t point) {
    for (uint32_t address = 0; address < m->plan->outputs; address++)
        if (m->external[address].data)
            m->numbers[address] = m->external[address].data[point];
    xgi_replay_single(m, XGI_POINTS);
    for (uint32_t address = m->plan->outputs; address < m->plan->uniform; address++)
        m->external[address].data[point] = m->numbers[address];
}

void xgi_replay_points(xgi_machine *machine, size_t count) {
    if (count == 1 || machine->block == 1) {
        for (size_t point = 0; point < count; point++)
            replay_point(machine, point);
        return;
    }
    if (machine->plan->uses_blas)
        xgi_serial_blas_begin();
    machine->single = false;
    for (machine->first = 0; machine->first < count; machine->first += machine->block) {
        machine->count = count - machine->first < machine->block ? count - machine->first : machine->block;
        machine->row_stride = (machine->count + LINE - 1) / LINE * LINE;
        xgi_replay_phase(machine, XGI_POINTS);
    }
    if (machine->plan->uses_blas)
        xgi_serial_blas_end();
}
