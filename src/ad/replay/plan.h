/* A compiled graph: steps on addresses, gathered in runs, in three phases.
 *
 * Addresses count entries, and their range tells where an entry lives while a block of points is replayed:
 *
 *   [0, outputs)        varying leaves, in the caller's arrays
 *   [outputs, uniform)  outputs, likewise
 *   [uniform, rows)     one number for all points: uniform leaves, constants, what depends on them alone, totals
 *   [rows, end)         a row of the workspace, with a number for each point
 *   XGI_TILE + k        tile k, which holds a few entries of an array that never leaves its run
 *
 * For a single point, all but the tiles are places in one array of numbers. */
#ifndef XGNN_AD_REPLAY_PLAN_H
#define XGNN_AD_REPLAY_PLAN_H

#include "ad/graph/walk.h"
#include "ad/replay/kernels.h"

#define XGI_TILE 0x80000000U

typedef enum {
    XGI_BIND,   /* what depends on uniform leaves alone */
    XGI_POINTS, /* what differs between points, and the sums of totals */
    XGI_FINISH, /* what depends on totals */
    XGI_PHASES
} xgi_phase;

typedef struct {
    uint32_t address;
    xgi_shape shape;
} xgi_place;

/* An operation on whole arrays. XGI_TOTAL here is the total of the outer product of two vectors. */
typedef struct {
    xgi_op op;
    size_t arity;
    xgi_place out, *in;
    unsigned turned; /* bit k: factor k of a product is the transpose of in[k] */
    xg_primitive user;
    size_t loop; /* its place among the plan's loops */
} xgi_whole;

/* Entry (r, c) of a strided copy is entry r row_step + c column_step of its source. */
typedef struct {
    uint32_t width, row_step, column_step;
} xgi_strides;

static inline size_t xgi_strided_entry(xgi_strides strides, size_t entry) {
    return entry / strides.width * strides.row_step + entry % strides.width * strides.column_step;
}

enum { XGI_PARTIAL_SUMS = 32 };

/* Whether a step keeps that many sums side by side. For a short one, adding them up would cost more than it saves. */
static inline bool xgi_is_long_sum(xgi_op op, size_t entries) {
    return op == XGI_SUM && entries >= 1024;
}

/* Steps over the same number of entries, which are done tile by tile; or else one operation on whole arrays. */
typedef struct {
    size_t entries, count;
    const xgi_step *steps;
    const xgi_whole *whole;
} xgi_run_of_steps;

typedef struct {
    uint32_t address, size;
    bool needed;
} xgi_port;

/* The plan of a step takes the state and the index as varying leaves, and the captures as uniform ones. */
typedef struct {
    const struct xgi_plan *step;
    size_t steps;
} xgi_loop_plan;

typedef struct xgi_plan {
    const xgi_kernels *kernels;
    size_t run_counts[XGI_PHASES];
    const xgi_run_of_steps *runs[XGI_PHASES];
    size_t varying_count, uniform_count, output_count;
    xgi_port *varying_ports, *uniform_ports, *output_ports;
    size_t derived_count;
    xgi_port *derived; /* the stretches of the outputs that hold derivatives */
    uint32_t outputs, uniform, rows, end;
    uint32_t constants, totals, totals_end; /* ranges of addresses; the constants end where the totals start */
    double *constant_values;                /* the first are 0 and 1 */
    size_t tile_count, longest_run, most_long_sums, loop_count, strides_count;
    xgi_strides *strides;
    xgi_loop_plan *loops;
    size_t scalar_steps, work; /* for one point; the second is roughly the operations on numbers */
    bool uses_blas;
} xgi_plan;

typedef struct {
    xgi_ids varying, uniform, outputs;
    bool totals;   /* whether the outputs are totals, to be read from the workspace, rather than values at points */
    bool reorders; /* whether sums and products of arrays may be rearranged even where they were written */
    bool is_step;  /* whether this is the step of a loop, whose derivatives are not mended one step at a time */
    bool reversed; /* whether reverse mode keeps most values to the end, so that no order of steps saves memory */
} xgi_plan_request;

/* The plan belongs to the arena, which takes any error; NULL on failure. */
const xgi_plan *xgi_plan_new(xgi_arena *arena, xg_tape *tape, const xgi_plan_request *request,
                             const xgi_kernels *kernels);

/* Rewrites a copy of the request's outputs in the forms that are cheapest to replay. (lower.c) */
void xgi_lower(xg_tape *tape, const xgi_plan_request *request, xgi_id *outputs);
/* The part of that which keeps the primitives as they are. False if there are no arrays for it to work on. (factor.c)
 */
bool xgi_factor_arrays(xg_tape *tape, const xgi_plan_request *request, xgi_id *outputs);

/* The kernels that XGNN_KERNELS names, or else the fastest; NULL, with an error, if it names none that can run. */
const xgi_kernels *xgi_kernels_choose(xgi_error *error);

#endif
