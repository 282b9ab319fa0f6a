/* What the two halves of the compiler share: schedule.c chooses the steps and their order, layout.c their addresses. */
#ifndef XGNN_AD_REPLAY_SCHEDULE_H
#define XGNN_AD_REPLAY_SCHEDULE_H

#include "ad/replay/plan.h"

typedef enum {
    XGI_SOURCE, /* a leaf or a constant */
    XGI_VIEW,   /* a slice, which is an address within its operand */
    XGI_FUSED,  /* done by its users */
    XGI_STEP,
    XGI_WHOLE
} xgi_task_kind;

/* Tasks are numbered like the places of the walk. Those that copy a value to an output come after. */
typedef struct {
    uint8_t kind, op, phase; /* the phase of the value; a total is summed in the one before */
    bool pinned;             /* its memory is never used again */
    bool escapes;            /* it is read outside its run, or through a view */
    bool shifted;            /* some step reads other entries of it than the one that it makes */
    bool placed;
    uint8_t turned; /* as in xgi_whole */
    uint32_t arity, size;
    uint32_t *in;     /* tasks */
    uint32_t partner; /* the other result of a pair, or 0 */
    uint32_t uses, stage, run, address;
} xgi_task;

typedef struct {
    xgi_arena *scratch;
    xg_tape *tape;
    const xgi_plan_request *request;
    xgi_walk walk; /* from 0 and 1, which so are tasks 0 and 1, the leaves, and the pieces of the outputs */
    const uint32_t *varying, *uniform, *pieces;
    size_t piece_count, strided_count, task_count, order_count, run_count;
    xgi_task *tasks;
    uint32_t *writers; /* for each piece of the outputs, the task that writes it */
    uint32_t *order;   /* the steps and the operations on whole arrays, run by run */
} xgi_schedule;

bool xgi_schedule_tasks(xgi_schedule *schedule);

/* The task whose memory holds the value of this one. */
static inline xgi_task *xgi_owner(const xgi_schedule *schedule, uint32_t task) {
    xgi_task *tasks = schedule->tasks;
    return tasks[task].kind == XGI_VIEW ? &tasks[tasks[task].in[0]] : &tasks[task];
}

static inline xgi_phase xgi_phase_of_work(const xgi_task *task) {
    return task->op == XGI_TOTAL ? XGI_POINTS : (xgi_phase)task->phase;
}

/* The number of entries that a step goes over. */
static inline uint32_t xgi_extent(const xgi_schedule *schedule, const xgi_task *task) {
    if (task->op != XGI_SUM)
        return task->size;
    const uint32_t a = schedule->tasks[task->in[0]].size, b = schedule->tasks[task->in[1]].size;
    return a > b ? a : b;
}

#endif
