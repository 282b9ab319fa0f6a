/* The memory in which one thread replays a plan. */
#ifndef XGNN_AD_REPLAY_MACHINE_H
#define XGNN_AD_REPLAY_MACHINE_H

#include "ad/replay/plan.h"

/* A step's tile, and how far its results and operands move from one tile to the next. */
typedef struct {
    xgi_tile_work tile;
    size_t advances[4];
    size_t *extent; /* the side of the tile that counts entries; NULL for a strided copy or a long sum */
} xgi_cursor;

/* The caller's memory for the next `size` addresses of a single point's varying leaves and outputs. It holds whole
 * ports, and that of leaves is only read. */
typedef struct {
    const double *data;
    size_t size;
} xgi_loan;

typedef struct xgi_machine {
    const xgi_plan *plan;
    size_t block;     /* the most points that are replayed at once */
    size_t tile_size; /* in numbers */
    double *numbers;  /* by address, for a single point and for what is uniform */
    double *rows, *tiles, *partial_sums;
    double *wide; /* for xgi_rescue */
    xgi_cursor *cursors;
    struct xgi_machine **loops; /* one for the step of each */
    xgi_view *external;         /* by address, for varying leaves and outputs: point 0 of the caller's array */
    /* The block in hand. With `single` set it is the one point in `numbers`. */
    bool single;
    const xgi_loan *loans; /* NULL, or where that point's leaves and outputs are instead */
    size_t first, count, row_stride;
} xgi_machine;

/* It belongs to the arena; NULL on failure. */
xgi_machine *xgi_machine_new(xgi_arena *arena, const xgi_plan *plan);

/* Copies in the entries of the uniform leaves that are needed. */
void xgi_set_uniform(xgi_machine *machine, const double *const *uniform);

/* Replays a phase on `numbers`. */
void xgi_replay_single(xgi_machine *machine, xgi_phase phase);

/* The same for a caller that keeps BLAS to one thread. */
void xgi_replay_phase(const xgi_machine *machine, xgi_phase phase);

/* Whether a point is better replayed on loans. They save copying its leaves and outputs, but slow scalar steps. */
static inline bool xgi_borrows(const xgi_plan *plan) {
    return plan->uniform > 64 * (plan->scalar_steps + 1);
}

/* Replays the points of the external arrays. */
void xgi_replay_points(xgi_machine *machine, size_t count);

/* Whether the value at an address has a number for each point of the block. */
static inline bool xgi_varies(const xgi_machine *machine, uint32_t address) {
    return !machine->single && (address < machine->plan->uniform || address >= machine->plan->rows);
}

/* One kind of view serves for reading and writing, so the const of inputs is dropped here. */
static inline double *xgi_writable(const double *numbers) {
    const union {
        const double *read;
        double *write;
    } pointer = {numbers};
    return pointer.write;
}

/* Where a single point, or what is uniform, has an address. */
static inline double *xgi_locate(const xgi_machine *machine, size_t address) {
    if (!machine->loans || address >= machine->plan->uniform)
        return machine->numbers + address;
    const xgi_loan *loan = machine->loans;
    for (; address >= loan->size; loan++)
        address -= loan->size;
    return xgi_writable(loan->data) + address;
}

static inline xgi_view xgi_rows_from(xgi_view view, size_t first, size_t step) {
    return (xgi_view){view.data + first * view.stride, step * view.stride};
}

/* The entries from an address on, one to a row, at the points of the block. */
static inline xgi_view xgi_view_of(const xgi_machine *machine, uint32_t address) {
    if (address >= XGI_TILE)
        return (xgi_view){machine->tiles + (address - XGI_TILE) * machine->tile_size, machine->row_stride};
    if (!xgi_varies(machine, address))
        return (xgi_view){xgi_locate(machine, address), 1};
    if (address >= machine->plan->rows)
        return (xgi_view){machine->rows + (address - machine->plan->rows) * machine->row_stride, machine->row_stride};
    return (xgi_view){machine->external[address].data + machine->first, machine->external[address].stride};
}

/* Mends the derivatives of the block in hand that have left the range of doubles on their way, in xgi_rescue_size
 * numbers of memory. (rescue.c) */
void xgi_rescue(const xgi_machine *machine);
size_t xgi_rescue_size(const xgi_plan *plan);

/* (tiles.c) */
void xgi_replay_steps(const xgi_machine *machine, const xgi_run_of_steps *run);
/* (whole.c) */
void xgi_replay_whole(const xgi_machine *machine, const xgi_whole *whole);

#endif
