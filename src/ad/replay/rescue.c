/* A derivative may be in range while a number on the way to it is not, as in exp(-e^x) at 800, where 0 meets infinity.
 * So a point at which a derivative comes out as NaN or infinite is replayed in wide numbers. One that does not exist
 * comes out the same again. Values stay what doubles make of them. */
#include "ad/replay/machine.h"
#include "ad/replay/wide.h"

#include <math.h>

/* Three arrays by address. Each tile is one number, after the others. */
typedef struct {
    const xgi_machine *machine;
    double *mantissas, *exponents, *narrow;
} memory;

static size_t size_of_array(const xgi_plan *plan) {
    return plan->end + plan->tile_count;
}

size_t xgi_rescue_size(const xgi_plan *plan) {
    return plan->derived_count > 0 ? 3 * size_of_array(plan) : 0;
}

static size_t slot(const memory *m, uint32_t address, size_t entry) {
    return address >= XGI_TILE ? m->machine->plan->end + (address - XGI_TILE) : address + entry;
}

static xgi_wide get(const memory *m, size_t at) {
    return (xgi_wide){m->mantissas[at], m->exponents[at]};
}

static void set(const memory *m, size_t at, xgi_wide value) {
    m->mantissas[at] = value.mantissa;
    m->exponents[at] = value.exponent;
}

static void replay_step(const memory *m, const xgi_step *step, size_t entry) {
    if (step->op == XGI_STRIDED) {
        const size_t source = xgi_strided_entry(m->machine->plan->strides[step->strides], entry);
        set(m, slot(m, step->out, entry), get(m, step->in[0] + source));
        return;
    }
    xgi_wide in[3];
    for (size_t k = 0; k < 3; k++)
        in[k] = get(m, slot(m, step->in[k], step->arrays >> k & 1 ? entry : 0));
    const size_t out = slot(m, step->out, step->op == XGI_SUM ? 0 : entry);
    if (step->op == XGI_SUM) {
        set(m, out, xgi_wide_value(XGI_MUL_ADD, in[0], in[1], entry > 0 ? get(m, out) : in[2]));
    } else if (step->op == XGI_SIN_COS || step->op == XGI_TANH_AND_SLOPE) {
        const bool sine = step->op == XGI_SIN_COS;
        set(m, out, xgi_wide_value(sine ? XGI_SIN : XGI_TANH, in[0], in[0], in[0]));
        set(m, slot(m, step->in[2], entry), xgi_wide_value(sine ? XGI_COS : XGI_TANH_SLOPE, in[0], in[0], in[0]));
    } else {
        set(m, out, xgi_wide_value(step->op, in[0], in[1], in[2]));
    }
}

static void replay_whole_on(const memory *m, const xgi_whole *whole, double *array) {
    xgi_machine single = *m->machine;
    single.single = true;
    single.count = single.row_stride = 1;
    single.numbers = array;
    single.loans = NULL;
    xgi_replay_whole(&single, whole);
}

/* An operation that only moves entries moves both of their parts. Any other works in doubles. */
static void replay_whole(const memory *m, const xgi_whole *whole) {
    if (whole->op == XGI_JOIN || whole->op == XGI_JOIN_BESIDE || whole->op == XGI_TRANSPOSE) {
        replay_whole_on(m, whole, m->mantissas);
        replay_whole_on(m, whole, m->exponents);
        return;
    }
    for (const xgi_place *in = whole->in; in < whole->in + whole->arity; in++)
        for (size_t at = in->address; at < in->address + xgi_entries(in->shape); at++)
            m->narrow[at] = xgi_narrow(get(m, at));
    replay_whole_on(m, whole, m->narrow);
    for (size_t at = whole->out.address; at < whole->out.address + xgi_entries(whole->out.shape); at++)
        set(m, at, xgi_widen(m->narrow[at]));
}

static void replay_phase(const memory *m, xgi_phase phase) {
    const xgi_plan *plan = m->machine->plan;
    for (size_t r = 0; r < plan->run_counts[phase]; r++) {
        const xgi_run_of_steps *run = &plan->runs[phase][r];
        if (run->whole)
            replay_whole(m, run->whole);
        for (size_t entry = 0; !run->whole && entry < run->entries; entry++)
            for (size_t i = 0; i < run->count; i++)
                replay_step(m, &run->steps[i], entry);
    }
}

static double *number_at(const xgi_machine *machine, uint32_t address, size_t point) {
    return xgi_view_of(machine, address).data + point;
}

/* Whether the derivatives are finite at `count` points: whether 0 times them adds up to 0. */
static bool are_finite(const xgi_machine *machine, size_t first, size_t count) {
    const xgi_plan *plan = machine->plan;
    double sum = 0;
    const xgi_view zero = {machine->numbers + plan->constants, 0};
    for (const xgi_port *port = plan->derived; port < plan->derived + plan->derived_count; port++)
        for (uint32_t e = 0; e < (machine->single ? 1 : port->size); e++) {
            const xgi_view row = {number_at(machine, port->address + e, first), 0};
            const size_t length = machine->single ? port->size : count;
            if (length == 1)
                sum += *row.data * 0;
            else
                plan->kernels->tile(&(xgi_tile_work){XGI_TOTAL, 1, 1, length, {&sum, 0}, {row, zero, zero}});
        }
    return sum == 0;
}

/* False if one is NaN, which no range can mend. */
static bool take_leaves(const memory *m, size_t point) {
    const xgi_plan *plan = m->machine->plan;
    for (const xgi_port *port = plan->varying_ports; port < plan->varying_ports + plan->varying_count; port++)
        for (uint32_t at = port->address; port->needed && at < port->address + port->size; at++) {
            set(m, at, xgi_widen(*number_at(m->machine, at, point)));
            if (isnan(m->mantissas[at]))
                return false;
        }
    return true;
}

static void mend_outputs(const memory *m, size_t point) {
    const xgi_plan *plan = m->machine->plan;
    for (const xgi_port *port = plan->derived; port < plan->derived + plan->derived_count; port++)
        for (uint32_t at = port->address; at < port->address + port->size; at++)
            if (!isfinite(*number_at(m->machine, at, point)))
                *number_at(m->machine, at, point) = xgi_narrow(get(m, at));
}

void xgi_rescue(const xgi_machine *machine) {
    const xgi_plan *plan = machine->plan;
    if (plan->derived_count == 0 || are_finite(machine, 0, machine->count))
        return;
    const size_t size = size_of_array(plan);
    const memory m = {machine, machine->wide, machine->wide + size, machine->wide + 2 * size};
    for (size_t at = plan->uniform; at < plan->totals; at++)
        set(&m, at, xgi_widen(machine->numbers[at]));
    replay_phase(&m, XGI_BIND);
    for (size_t point = 0; point < machine->count; point++)
        if (!are_finite(machine, point, 1) && take_leaves(&m, point)) {
            replay_phase(&m, XGI_POINTS);
            mend_outputs(&m, point);
        }
}
