/* Replay. Points are taken in blocks whose rows fit in the second-level cache. */
#include "ad/replay/machine.h"

#include "ad/support/threads.h"

enum {
    LINE = 8, /* numbers in a cache line */
    LONGEST_BLOCK = 256,
    FIRST_CACHE = 3072,       /* the numbers that tiles may take */
    SECOND_CACHE = 64 * 1024, /* those that rows should */
    MOST_ROW_NUMBERS = 4 * 1024 * 1024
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
    m->partial_sums = aligned_numbers(arena, plan->most_long_sums * XGI_PARTIAL_SUMS * block);
    m->wide = XGI_NEW(arena, double, xgi_rescue_size(plan));
    m->cursors = XGI_NEW(arena, xgi_cursor, plan->longest_run);
    m->external = XGI_NEW(arena, xgi_view, plan->uniform);
    m->loops = XGI_NEW(arena, xgi_machine *, plan->loop_count);
    for (size_t k = 0; m->loops && k < plan->loop_count; k++)
        if (!(m->loops[k] = new_machine(arena, plan->loops[k].step, 1)))
            return NULL;
    if (!m->loops || !m->numbers || !m->rows || !m->tiles || !m->partial_sums || !m->wide || !m->cursors ||
        !m->external)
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

void xgi_replay_phase(const xgi_machine *m, xgi_phase phase) {
    for (size_t r = 0; r < m->plan->run_counts[phase]; r++) {
        const xgi_run_of_steps *run = &m->plan->runs[phase][r];
        if (run->whole)
            xgi_replay_whole(m, run->whole);
        else
            xgi_replay_steps(m, run);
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
