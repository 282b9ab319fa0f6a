#include "ad/support/team.h"

#include <math.h>
#include <omp.h>
#include <stdint.h>
#include <string.h>

enum { LINE = 64, FIRST_BLOCK = 1 << 16 };

/* A full block stays where it is, since its memory is in use; the next has room for all of that too. */
void *xgi_take(xgi_worker *worker, size_t count, size_t size) {
    const size_t bytes = (count * size + LINE - 1) / LINE * LINE;
    if (!worker->block || worker->used + bytes > worker->size) {
        const size_t wanted = 2 * (worker->used + bytes) + FIRST_BLOCK;
        char *block = XGI_NEW(&worker->arena, char, wanted + LINE);
        if (!block)
            return NULL;
        worker->block = block + (LINE - (uintptr_t)block % LINE);
        worker->size = wanted;
    }
    worker->used += bytes;
    return worker->block + worker->used - bytes;
}

double *xgi_take_zeros(xgi_worker *worker, size_t count) {
    double *numbers = XGI_TAKE(worker, double, count);
    return numbers ? memset(numbers, 0, count * sizeof *numbers) : NULL;
}

static void release_workers(void *object) {
    const xgi_team *team = object;
    for (size_t k = 0; k < team->count; k++)
        xgi_arena_clear(&team->workers[k].arena);
}

xgi_team *xgi_team_new(xgi_arena *arena, size_t count) {
    xgi_team *team = XGI_NEW(arena, xgi_team, 1);
    xgi_worker *workers = XGI_NEW(arena, xgi_worker, count);
    if (!team || !workers)
        return NULL;
    const xgi_instruction_set set = xgi_choose_instruction_set(arena->error);
    for (size_t k = 0; k < count; k++)
        workers[k] = (xgi_worker){.index = k, .set = set, .arena.error = &workers[k].error};
    team->count = count;
    team->workers = workers;
    team->error = arena->error;
    team->deadline = INFINITY;
    return xgi_adopt(arena, team, release_workers);
}

bool xgi_team_halts(xgi_team *team, const xgi_worker *worker) {
    if (worker->index == 0 && !team->halted) {
        team->was_interrupted = team->interrupted && team->interrupted(team->context);
        team->halted = team->was_interrupted || omp_get_wtime() > team->deadline;
    }
    return team->halted;
}

bool xgi_team_run(xgi_team *team, size_t count, xgi_task_function *task, void *context) {
    atomic_size_t next = 0;
    atomic_bool failing = false;
#pragma omp parallel num_threads((int)team->count) if (count > 1)
    {
        xgi_worker *worker = &team->workers[omp_get_thread_num()];
        const size_t used = worker->used;
        for (size_t index; !failing && !xgi_team_halts(team, worker) && (index = next++) < count;) {
            const bool done = task(context, worker, index);
            worker->used = used;
            worker->last_task = index;
            if (!done)
                failing = true;
        }
    }
    const xgi_worker *culprit = NULL;
    for (const xgi_worker *worker = team->workers; worker < team->workers + team->count; worker++)
        if (worker->error.failed && (!culprit || worker->last_task < culprit->last_task))
            culprit = worker;
    if (culprit)
        xgi_error_set(team->error, "%s", culprit->error.message);
    return !failing && !team->halted;
}
