/* Threads that share a loop, each with scratch memory and an error of its own, and that can be told to stop. */
#ifndef XGNN_AD_SUPPORT_TEAM_H
#define XGNN_AD_SUPPORT_TEAM_H

#include "ad/replay/dispatch.h"
#include "ad/support/arena.h"

#include <stdatomic.h>

/* Memory that is handed out from the bottom up, and taken back by restoring `used`. */
typedef struct {
    size_t index, last_task;
    xgi_instruction_set set;
    xgi_error error;
    xgi_arena arena;
    char *block;
    size_t size, used;
} xgi_worker;

/* Memory on a cache line's boundary, not zeroed; NULL on failure. It lasts until the present task ends. */
void *xgi_take(xgi_worker *worker, size_t count, size_t size);
#define XGI_TAKE(worker, type, count) ((type *)xgi_take(worker, count, sizeof(type)))
double *xgi_take_zeros(xgi_worker *worker, size_t count);

typedef struct {
    size_t count;
    xgi_worker *workers;
    xgi_error *error;
    double deadline;                   /* on the clock of omp_get_wtime */
    int (*interrupted)(void *context); /* or NULL; asked on the calling thread alone */
    void *context;
    atomic_bool halted; /* by the deadline or an interrupt, for good */
    bool was_interrupted;
} xgi_team;

/* A team without a deadline. It belongs to the arena; NULL on failure. */
xgi_team *xgi_team_new(xgi_arena *arena, size_t count);

/* Whether the team must halt. Worker 0 looks at the clock and asks for an interrupt. */
bool xgi_team_halts(xgi_team *team, const xgi_worker *worker);

typedef bool xgi_task_function(void *context, xgi_worker *worker, size_t index);

/* Runs tasks 0 to count - 1. False if the team has halted, or a task has failed: the error is then that of the first.
 */
bool xgi_team_run(xgi_team *team, size_t count, xgi_task_function *task, void *context);

#endif
